"""Paths in Earth-fixed axes, sampled once and then cheap to ask at any time."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import CubicSpline

from ground.planning.windows import Span
from sim.arrays import Array
from sim.astro.files.orbit import Orbit
from sim.astro.frames import itrf_to_gcrf, itrf_to_geodetic, rotate_back, sun_position
from sim.astro.timescales import DAY_S
from sim.errors import within

Track = Callable[[Array], Array]  # seconds into the span -> (n, 3) ITRF positions

STEP_S = 60.0  # the spline is then good to about a metre in low orbit


class Sky:
    """Earth's orientation over a span, which every satellite's track shares."""

    def __init__(self, span: Span, ut1_minus_utc_s: float = 0.0) -> None:
        within("UT1 − UTC in seconds", ut1_minus_utc_s, -100, 100)
        self.span = span
        self.grid_s = span.grid(STEP_S)
        self._to_gcrf = itrf_to_gcrf(span.start, self.grid_s, ut1_minus_utc_s)

    def track(self, orbit: Orbit) -> Track:
        return self._fit(orbit.states(self.span.start, self.grid_s)[0])

    def sun(self) -> Track:
        return self._fit(sun_position(self.span.start, self.grid_s))

    def _fit(self, r_gcrf: Array) -> Track:
        spline: Track = CubicSpline(self.grid_s, rotate_back(self._to_gcrf, r_gcrf))
        return spline


def ground_track(track: Track, span: Span) -> dict[str, list[float]]:
    """The point under the satellite, each minute of the first day."""
    t_s = np.arange(0.0, min(span.duration_s, DAY_S) + 1e-6, STEP_S)
    lat_deg, lon_deg = np.degrees(itrf_to_geodetic(track(t_s))[:2]).round(4).tolist()
    return {"t_s": t_s.tolist(), "lat_deg": lat_deg, "lon_deg": lon_deg}
