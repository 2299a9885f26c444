"""[sensors]: noise (1σ) and limits. Any noise may be 0."""

from pydantic import Field

from sim.tables.section import Section


class Sensors(Section):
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
    gnss_position_m: float = Field(default=10.0, ge=0, le=10_000)
    gnss_velocity_m_s: float = Field(default=0.03, ge=0, le=100)
    differential_m: float = Field(default=0.02, ge=0, le=100)
    differential_range_km: float = Field(default=10.0, ge=0, le=1000)
    magnetometer_nt: float = Field(default=100.0, ge=0, le=50_000)
    sun_sensor_deg: float = Field(default=2.0, ge=0, le=45)
