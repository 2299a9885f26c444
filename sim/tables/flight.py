"""[flight]: the settings that the flight code starts with."""

from typing import Literal

from pydantic import Field

from sim.arrays import Array
from sim.tables.inertia import Inertia, inertia_matrix
from sim.tables.section import Section


class Flight(Section):
    bandwidth_rad_s: float = Field(default=0.5, ge=0.02, le=1)
    slew_rate_deg_s: float = Field(default=1.7, ge=0.1, le=4)
    max_wheel_rpm: float = Field(default=10_000.0, ge=100, le=10_000)
    wheel_interface: Literal["speed", "quaternion"] = "speed"
    inertia_kg_m2: Inertia | None = None  # what the flight code believes

    @property
    def inertia_matrix(self) -> Array | None:
        return None if self.inertia_kg_m2 is None else inertia_matrix(self.inertia_kg_m2)
