"""What a design study takes beyond the scenario. The command line imports it, so it stays light."""

from dataclasses import dataclass

from sim.errors import InputError, within

FAMILIES = ("general", "free-ellipse", "cross-track-scan", "string-of-pearls", "pendulum")
AZIMUTH_GAP_DEG = 120.0


@dataclass(frozen=True)
class Settings:
    beam_mrad: float = 0.2  # one pixel's field of view
    noise: float = 0.01  # of each look's reflectance, 1σ
    days: float = 3.0  # over which the models are compared

    def __post_init__(self) -> None:
        within("--beam-mrad", self.beam_mrad, 1e-4, 200)
        within("--noise", self.noise, 0, 1)
        within("--days", self.days, 0.1, 60)


@dataclass(frozen=True)
class Limits:
    """What every satellite of an optimised formation must keep to, all the way round."""

    min_altitude_km: float = 400.0
    max_altitude_km: float = 800.0
    max_view_zenith_deg: float = 70.5  # as far as MISR looks
    min_separation_km: float = 10.0
    max_wheel_share: float = 0.5  # of the momentum and of the torque
    max_azimuth_gap_deg: float = AZIMUTH_GAP_DEG  # the one that gives way, if it cannot be met
    max_dv_per_year_m_s: float | None = None

    def __post_init__(self) -> None:
        within("--min-altitude", self.min_altitude_km, 200, 100_000)
        within("--max-altitude", self.max_altitude_km, 200, 100_000)
        if self.min_altitude_km > self.max_altitude_km:
            raise InputError(f"--min-altitude is above --max-altitude, {self.max_altitude_km:g} km")
        within("--max-view-zenith", self.max_view_zenith_deg, 1, 85)
        within("--min-separation", self.min_separation_km, 0, 10_000)
        within("--max-wheel-share", self.max_wheel_share, 0.001, 1)
        within("--max-azimuth-gap", self.max_azimuth_gap_deg, 10, 360)
        if self.max_dv_per_year_m_s is not None:
            within("--max-dv-per-year", self.max_dv_per_year_m_s, 0.001, 1e6)
