"""Passes according to skyfield, which shares only SGP4 with Boresight."""

from datetime import datetime

import numpy as np
from scipy.optimize import brentq
from skyfield.api import EarthSatellite, load, wgs84

_TIMES = load.timescale(builtin=True)


class Reference:
    """Times are seconds from the TLE's epoch."""

    def __init__(self, lines, lat_deg, lon_deg, alt_m=0.0):
        self._satellite = EarthSatellite(*lines, ts=_TIMES)
        self._station = wgs84.latlon(lat_deg, lon_deg, alt_m)
        self._epoch = self._satellite.epoch
        self.ut1_minus_utc_s = float(self._epoch.dut1)

    def look(self, t_s):
        """Elevation and azimuth in degrees, and range in km."""
        up, round_, away = (self._satellite - self._station).at(self._epoch + t_s / 86400).altaz()
        return up.degrees, round_.degrees, away.km

    def seconds(self, stamp):
        return (datetime.fromisoformat(stamp) - self._epoch.utc_datetime()).total_seconds()

    def passes(self, hours, mask_deg):
        """(rise, set, peak elevation) of each whole pass.

        Skyfield's search stops within half a second, so its own elevations refine each event.
        """
        times, kinds = self._satellite.find_events(
            self._station, self._epoch, self._epoch + hours / 24, mask_deg
        )
        found, rise_s, peak_deg = [], None, -90.0
        for t_s, kind in zip((times - self._epoch) * 86400, kinds, strict=True):
            if kind == 0:
                rise_s, peak_deg = self._crossing(t_s, mask_deg), -90.0
            elif kind == 1:
                peak_deg = max(peak_deg, self._peak(t_s))
            elif rise_s is not None:
                found.append((rise_s, self._crossing(t_s, mask_deg), peak_deg))
        return np.array(found).reshape(-1, 3)

    def _crossing(self, t_s, mask_deg):
        return brentq(lambda t: self.look(t)[0] - mask_deg, t_s - 0.6, t_s + 0.6, xtol=1e-3)

    def _peak(self, t_s):
        return self.look(t_s + np.linspace(-0.6, 0.6, 25))[0].max()


def errors(reference, passes, hours, mask_deg):
    """Boresight's whole passes less skyfield's. They must be equal in number."""
    ours = [
        (reference.seconds(row["aos"]), reference.seconds(row["los"]), row["max_elevation_deg"])
        for row in passes
        if not row["partial"]
    ]
    theirs = reference.passes(hours, mask_deg)
    assert len(ours) == len(theirs), (ours, theirs)
    return abs(np.array(ours).reshape(-1, 3) - theirs)
