"""[sensors]: mountings, noise (1σ), delays and limits. Any noise may be 0."""

from pydantic import Field, field_validator

from flight.compat import Vec3
from sim.tables.mounting import Axes, unit_vector
from sim.tables.section import BadKey, Section

# Further sensors that [sensors.added.NAME] can fit, each with the defaults of its data sheet.
# The model of each is sim/devices/sensors/NAME.py.
ADDED: dict[str, dict[str, float]] = {}


class Sensors(Section):
    tracker_axes: Axes = Field(default=[[1.0, 0.0, 0.0]])
    tracker_delay_s: float = Field(default=0.0, ge=0, le=2)
    tracker_cross_arcsec: float = Field(default=30.0, ge=0, le=36_000)
    tracker_roll_arcsec: float = Field(default=150.0, ge=0, le=36_000)
    tracker_max_rate_deg_s: float = Field(default=2.0, gt=0, le=360)
    tracker_misalignment_arcsec: float = Field(default=0.0, ge=0, le=36_000)
    tracker_blinding: bool = False
    sun_exclusion_deg: float = Field(default=30.0, ge=0, le=180)
    earth_exclusion_deg: float = Field(default=20.0, ge=0, le=180)
    gyro_walk_deg_sqrt_h: float = Field(default=0.15, ge=0, le=100)
    gyro_bias_deg_h: float = Field(default=20.0, ge=0, le=3600)  # the bound, on each axis
    gyro_drift_deg_h_sqrt_h: float = Field(default=1.0, ge=0, le=1000)
    gyro_scale_error: float = Field(default=0.0, ge=0, le=0.1)
    gyro_misalignment_deg: float = Field(default=0.0, ge=0, le=5)
    gnss_delay_s: float = Field(default=0.0, ge=0, le=5)
    gnss_position_m: float = Field(default=10.0, ge=0, le=10_000)
    gnss_velocity_m_s: float = Field(default=0.03, ge=0, le=100)
    differential_m: float = Field(default=0.02, ge=0, le=100)
    differential_range_km: float = Field(default=10.0, ge=0, le=1000)
    magnetometer_nt: float = Field(default=100.0, ge=0, le=50_000)
    magnetometer_bias_nt: float = Field(default=0.0, ge=0, le=10_000)
    coil_field_nt: float = Field(default=0.0, ge=0, le=50_000)  # of each coil at its limit
    sun_sensor_deg: float = Field(default=2.0, ge=0, le=45)
    added: dict[str, dict[str, float]] | None = None

    @field_validator("tracker_axes")
    @classmethod
    def _at_most_two(cls, axes: list[list[float]]) -> list[list[float]]:
        if len(axes) > 2:
            raise ValueError(f"must give none, one or two trackers, not {len(axes)}")
        return axes

    @field_validator("added")
    @classmethod
    def _with_defaults(cls, given: dict[str, dict[str, float]]) -> dict[str, dict[str, float]]:
        for name, sheet in given.items():
            if name not in ADDED:
                raise BadKey(
                    name, f"no such sensor is registered ({', '.join(ADDED) or 'none is'})"
                )
            if unknown := sheet.keys() - ADDED[name].keys():
                raise BadKey((name, min(unknown)), f"unknown key; it has {', '.join(ADDED[name])}")
        return {name: ADDED[name] | sheet for name, sheet in given.items()}

    @property
    def trackers(self) -> list[Vec3]:
        return [unit_vector(axis) for axis in self.tracker_axes]
