"""[flight]: the settings that the flight code starts with."""

from typing import Any, Literal

from pydantic import Field, field_validator

from flight.wire import msgpack
from sim.arrays import Array
from sim.tables.inertia import Inertia, inertia_matrix
from sim.tables.section import Section

MOST_LAW_BYTES = 4096


class Flight(Section):
    bandwidth_rad_s: float = Field(default=0.5, ge=0.02, le=1)
    slew_rate_deg_s: float = Field(default=1.7, ge=0.1, le=4)
    max_wheel_rpm: float = Field(default=10_000.0, ge=100, le=10_000)
    wheel_interface: Literal["speed", "quaternion"] = "speed"
    inertia_kg_m2: Inertia | None = None  # what the flight code believes
    law: dict[str, Any] | None = None  # the settings of a user's control law

    @field_validator("law")
    @classmethod
    def _can_go_on_board(cls, settings: dict[str, Any]) -> dict[str, Any]:
        try:
            size = len(msgpack.pack([[[settings]]]))  # as deep as it lies on its way to a board
        except ValueError as error:
            raise ValueError(
                f"may hold numbers, text, booleans, lists and tables ({error})"
            ) from None
        if size > MOST_LAW_BYTES:
            raise ValueError(f"takes {size} bytes on board; the limit is {MOST_LAW_BYTES}")
        return settings

    @property
    def inertia_matrix(self) -> Array | None:
        return None if self.inertia_kg_m2 is None else inertia_matrix(self.inertia_kg_m2)
