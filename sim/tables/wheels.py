"""[wheels]: a MAI-400, or separate wheels, and how they depart from ideal ones."""

import math
from typing import Annotated

from pydantic import AfterValidator, Field

from flight.compat import Vec3
from flight.constants import FULL_SPEED_RPM
from sim.tables.mounting import Axes, spanning, unit_vector
from sim.tables.section import Section

_BODY_AXES: list[Vec3] = [(1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)]


class Wheels(Section):
    axes: Annotated[Axes, AfterValidator(spanning)] | None = None  # None: a MAI-400
    momentum_mnms: float = Field(default=11.8, ge=0.1, le=100_000)  # at full speed
    torque_limit_mnm: float = Field(default=0.625, ge=0.001, le=100)
    lag_s: float = Field(default=0.2, ge=0, le=10)
    deadband_rpm: float = Field(default=0.0, ge=0, le=1000)
    speed_noise_rpm: float = Field(default=0.0, ge=0, le=100)
    coulomb_friction_mnm: float = Field(default=0.005, ge=0, le=1)
    viscous_friction_mnm: float = Field(default=0.015, ge=0, le=1)  # at full speed
    misalignment_arcmin: float = Field(default=0.0, ge=0, le=600)
    mode_9_lag_s: float = Field(default=2.0, ge=1, le=60)  # a MAI-400's, behind a steady turn

    @property
    def directions(self) -> list[Vec3]:
        return [unit_vector(axis) for axis in self.axes] if self.axes else _BODY_AXES

    @property
    def names(self) -> list[str]:
        """As in columns and events."""
        return list("123456"[: len(self.axes)] if self.axes else "xyz")

    @property
    def momentum_per_rpm(self) -> float:
        """N·m·s"""
        return 1e-3 * self.momentum_mnms / FULL_SPEED_RPM

    @property
    def rotor_inertia_kg_m2(self) -> float:
        return self.momentum_per_rpm * 30 / math.pi
