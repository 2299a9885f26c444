"""[wheels]: how the simulated MAI-400 departs from an ideal wheel."""

from pydantic import Field

from sim.tables.section import Section


class Wheels(Section):
    torque_limit_mnm: float = Field(default=0.625, ge=0.001, le=100)
    lag_s: float = Field(default=0.2, ge=0, le=10)
    coulomb_friction_mnm: float = Field(default=0.005, ge=0, le=1)
    viscous_friction_mnm: float = Field(default=0.015, ge=0, le=1)  # at full speed
    misalignment_arcmin: float = Field(default=0.0, ge=0, le=600)
