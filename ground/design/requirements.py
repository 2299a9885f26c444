"""The science requirements, and the wheels' limits, each checked against a track."""

from typing import NamedTuple

import numpy as np

from ground.design.azimuth import slanted_azimuths, widest_gap
from ground.design.holding import dearest
from ground.design.sampling import Sampling
from ground.design.settings import AZIMUTH_GAP_DEG
from ground.design.track import Track
from ground.design.wheels import Load, wheel_limits
from sim.arrays import Array
from sim.formation.sight import MAX_SOLAR_ZENITH_DEG
from sim.formation.upkeep import Upkeep
from sim.scenario import Scenario

VIEW_ZENITH_DEG = 60.0
GROUND_SAMPLE_M = 500.0
FOOTPRINT_RATIO = 10.0
ALTITUDE_KM = 400.0, 800.0
_SAMPLING_SLACK_DEG = 1.0  # the Sun moves between samples, and looks end at the limit itself
_OF_LOOKS = "view zenith", "azimuth gap", "solar zenith", "ground sample", "footprint ratio"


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


def check_requirements(track: Track, load: Load, length_m: Array) -> list[Requirement]:
    """`length_m` is that of each look's footprint."""
    looks = Sampling.of(track.looks, track.sun)
    zenith_deg, sun_deg = np.degrees(looks.view_zenith), np.degrees(looks.solar_zenith)
    sample_m = _largest(length_m[looks.taken & (zenith_deg <= VIEW_ZENITH_DEG)])
    gap_deg = azimuth_gap_deg(looks, fixed_spot=track.scenario.target.kind == "ground")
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


def fuel_requirements(scenario: Scenario, upkeep: list[Upkeep]) -> list[Requirement]:
    """For a scenario that says how much fuel its thrusters have."""
    if scenario.maintenance is None or scenario.maintenance.method != "thrusters":
        return []
    needed = dearest(upkeep).dv_per_year_m_s
    return [Requirement("Δv a year", needed, "m/s", False, scenario.maintenance.fuel_m_s)]


def unsuited(scenario: Scenario) -> dict[str, str]:
    """The requirements that say nothing about this scenario, each with the reason."""
    if scenario.keeping.enabled or scenario.aperture:
        reason = "a close formation does not measure reflectance"
        return dict.fromkeys([*_OF_LOOKS, "lowest altitude", "highest altitude"], reason)
    if scenario.target.kind == "own-nadir":
        return dict.fromkeys(_OF_LOOKS, "each satellite looks at its own nadir")
    if scenario.target.kind == "ground":
        return {"solar zenith": "the Sun's height over one spot is not the formation's doing"}
    if scenario.duration_s < 0.98 * scenario.leader.period_s:
        return {"solar zenith": "it takes a whole orbit to pass from high Sun to low"}
    return {}


def _tightest(name: str, peaks: Array, unit: str, limits: Array) -> Requirement:
    """That of the satellite which comes nearest to its own limit."""
    sat = np.argmax(peaks / limits)
    return Requirement(name, float(peaks[sat]), unit, False, float(limits[sat]))


def _largest(values: Array) -> float | None:
    return float(values.max()) if values.size else None


def azimuth_gap_deg(looks: Sampling, fixed_spot: bool) -> float | None:
    """The widest arc of azimuth with no look in it, for the median target."""
    azimuths = slanted_azimuths(looks).reshape(1 if fixed_spot else len(looks.taken), -1)
    seen = ~np.isnan(azimuths).all(axis=1)
    return float(np.degrees(np.median(widest_gap(azimuths[seen])))) if seen.any() else None


def _footprint_ratio(looks: Sampling, length_m: Array) -> float | None:
    """The longest footprint over the shortest of the same instant, at worst."""
    longest = np.where(looks.taken, length_m, 0).max(axis=1)
    shortest = np.where(looks.taken, length_m, np.inf).min(axis=1)
    return _largest((longest / shortest)[looks.taken.any(axis=1)])
