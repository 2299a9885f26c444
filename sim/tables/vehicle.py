"""One satellite's hardware and settings, and [[satellite]]: how it differs from the others."""

from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from sim.tables.flight import Flight
from sim.tables.parts import FIRST_NSP_ADDRESS, Parts, with_other_parts
from sim.tables.section import BadKey, Section
from sim.tables.sensors import Sensors
from sim.tables.spacecraft import Spacecraft
from sim.tables.wheels import Wheels

Table = dict[str, Any]


class Vehicle(Section):
    spacecraft: Spacecraft
    wheels: Wheels
    sensors: Sensors
    parts: Parts
    flight: Flight

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if self.wheels.axes and self.flight.wheel_interface == "quaternion":
            reason = '"quaternion" is a mode of the MAI-400, and wheels.axes gives separate wheels'
            raise BadKey(("flight", "wheel_interface"), reason)
        if 4 * self.wheels.deadband_rpm > self.flight.max_wheel_rpm:
            reason = f"must be at most a quarter of max_wheel_rpm = {self.flight.max_wheel_rpm:g}"
            raise BadKey(("wheels", "deadband_rpm"), reason)
        if self.has_nsp_wheels and len(self.nsp_addresses) != len(self.wheels.names):
            reason = f"must give one for each of the {len(self.wheels.names)} wheels"
            raise BadKey(("parts", "nsp_addresses"), reason)
        return self

    @property
    def has_nsp_wheels(self) -> bool:
        return self.parts.wheels == "nsp" and bool(self.wheels.axes)

    @property
    def nsp_addresses(self) -> list[int]:
        usual = [FIRST_NSP_ADDRESS + k for k in range(len(self.wheels.names))]
        return usual if self.parts.nsp_addresses is None else self.parts.nsp_addresses


class Variation(Section):
    """It keeps only what was given, so that a change to the shared tables still reaches it."""

    sat: int = Field(ge=0)
    spacecraft: Table | None = None
    wheels: Table | None = None
    sensors: Table | None = None
    parts: Table | None = None
    flight: Table | None = None

    @field_validator(*Vehicle.model_fields)
    @classmethod
    def _in_lower_case(cls, given: Table) -> Table:
        table = {key.lower(): value for key, value in given.items()}
        if len(table) < len(given):
            raise ValueError("gives a key twice")
        return table

    def applied_to(self, shared: Vehicle) -> Table:
        tables = shared.model_dump()
        tables["sensors"] = with_other_parts(tables["sensors"], tables["parts"], self.parts or {})
        for name, table in tables.items():
            for key, value in (getattr(self, name) or {}).items():
                both_tables = isinstance(value, dict) and isinstance(table.get(key), dict)
                table[key] = table[key] | value if both_tables else value
        if tables["wheels"].get("axes") == []:  # this one has a MAI-400
            del tables["wheels"]["axes"]
        return tables
