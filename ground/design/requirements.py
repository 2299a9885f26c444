"""The science requirements, and the wheels' limits, each checked against a track."""

from typing import NamedTuple

import numpy as np

from ground.design.sampling import Sampling
from ground.design.track import MAX_SOLAR_ZENITH_DEG, Track
from ground.design.wheels import Load, wheel_limits
from sim.arrays import Array

VIEW_ZENITH_DEG = 60.0
AZIMUTH_GAP_DEG = 120.0
GROUND_SAMPLE_M = 500.0
FOOTPRINT_RATIO = 10.0
ALTITUDE_KM = 400.0, 800.0
_NEAR_NADIR_DEG = 5.0  # a look this steep has no azimuth worth counting
_SAMPLING_SLACK_DEG = 1.0  # the Sun moves between samples, and looks end at the limit itself


class Requirement(NamedTuple):
    name: str
    value: float | None  # None if there are no looks to measure it on
    unit: str
    at_least: bool
    limit: float

    @property
    def met(self) -> bool:
        if self.value is None:
            return False
        value = round(self.value, 6)
        return value >= self.limit if self.at_least else value <= self.limit


def check_requirements(track: Track, load: Load, beam_width: float) -> list[Requirement]:
    looks = Sampling.of(track.looks, track.sun)
    zenith_deg, sun_deg = np.degrees(looks.view_zenith), np.degrees(looks.solar_zenith)
    length_m = track.looks.footprint_m(beam_width)[1]
    sample_m = _largest(length_m[looks.taken & (zenith_deg <= VIEW_ZENITH_DEG)])
    gap_deg = _azimuth_gap_deg(looks, fixed_spot=track.scenario.target.kind == "ground")
    low_sun_deg = MAX_SOLAR_ZENITH_DEG - _SAMPLING_SLACK_DEG
    altitude_km = track.altitude_m / 1e3
    momentum, torque = np.transpose([wheel_limits(one) for one in track.scenario.vehicles])
    return [
        Requirement("view zenith", _largest(zenith_deg[looks.taken]), "°", True, VIEW_ZENITH_DEG),
        Requirement("azimuth gap", gap_deg, "°", False, AZIMUTH_GAP_DEG),
        Requirement("solar zenith", _largest(sun_deg[looks.taken]), "°", True, low_sun_deg),
        Requirement("ground sample", sample_m, "m", False, GROUND_SAMPLE_M),
        Requirement(
            "footprint ratio", _footprint_ratio(looks, length_m), "", False, FOOTPRINT_RATIO
        ),
        Requirement("lowest altitude", float(altitude_km.min()), "km", True, ALTITUDE_KM[0]),
        Requirement("highest altitude", float(altitude_km.max()), "km", False, ALTITUDE_KM[1]),
        _tightest("wheel momentum", load.momentum_mnms.max(axis=0), "mN·m·s", momentum),
        _tightest("wheel torque", load.torque_mnm.max(axis=0), "mN·m", torque),
    ]


def _tightest(name: str, peaks: Array, unit: str, limits: Array) -> Requirement:
    """That of the satellite which comes nearest to its own limit."""
    sat = np.argmax(peaks / limits)
    return Requirement(name, float(peaks[sat]), unit, False, float(limits[sat]))


def _largest(values: Array) -> float | None:
    return float(values.max()) if values.size else None


def _azimuth_gap_deg(looks: Sampling, fixed_spot: bool) -> float | None:
    """The widest arc of azimuth with no look in it, for the median target."""
    slanted = looks.taken & (np.degrees(looks.view_zenith) > _NEAR_NADIR_DEG)
    azimuth = looks.azimuth
    if fixed_spot:
        slanted, azimuth = slanted.reshape(1, -1), azimuth.reshape(1, -1)
    seen = slanted.any(axis=1)
    if not seen.any():
        return None
    first = np.where(slanted, azimuth, np.inf).min(axis=1, keepdims=True)
    azimuth = np.sort(np.where(slanted, azimuth, first)[seen], axis=1)
    gaps = np.diff(azimuth, axis=1, append=azimuth[:, :1] + 2 * np.pi)
    return float(np.degrees(np.median(gaps.max(axis=1))))


def _footprint_ratio(looks: Sampling, length_m: Array) -> float | None:
    """The longest footprint over the shortest of the same instant, at worst."""
    longest = np.where(looks.taken, length_m, 0).max(axis=1)
    shortest = np.where(looks.taken, length_m, np.inf).min(axis=1)
    return _largest((longest / shortest)[looks.taken.any(axis=1)])
