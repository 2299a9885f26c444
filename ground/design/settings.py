"""What a design study takes beyond the scenario. The command line imports it, so it stays light."""

import math
from dataclasses import dataclass

from sim.errors import InputError

FAMILIES = ("general", "free-ellipse", "cross-track-scan", "string-of-pearls")


@dataclass(frozen=True)
class Settings:
    beam_mrad: float = 0.2  # one pixel's field of view
    noise: float = 0.01  # of each look's reflectance, 1σ
    days: float = 3.0  # over which the models are compared

    def __post_init__(self) -> None:
        _check("--beam-mrad", self.beam_mrad, 1e-4, 200)
        _check("--noise", self.noise, 0, 1)
        _check("--days", self.days, 0.1, 60)


@dataclass(frozen=True)
class Limits:
    """What every satellite of an optimised formation must keep to, all the way round."""

    min_altitude_km: float = 400.0
    max_altitude_km: float = 800.0
    max_view_zenith_deg: float = 70.5  # as far as MISR looks
    min_separation_km: float = 10.0
    max_wheel_share: float = 0.5  # of the momentum and of the torque

    def __post_init__(self) -> None:
        _check("--min-altitude", self.min_altitude_km, 200, 100_000)
        _check("--max-altitude", self.max_altitude_km, self.min_altitude_km, 100_000)
        _check("--max-view-zenith", self.max_view_zenith_deg, 1, 85)
        _check("--min-separation", self.min_separation_km, 0, 10_000)
        _check("--max-wheel-share", self.max_wheel_share, 0.001, 1)


def _check(option: str, value: float, low: float, high: float) -> None:
    if math.isnan(value) or not low <= value <= high:
        raise InputError(f"{option} must be from {low:g} to {high:g}, not {value:g}")
