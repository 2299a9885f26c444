"""[power]: the array, the battery and the loads. The defaults are a 6U's, with two wings."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from sim.tables.section import BadKey, Section, Share

Watts = Annotated[float, Field(ge=0, le=100_000)]


class Power(Section):
    array_w: Watts = 24.0  # with the Sun along `panel_axis`, at one astronomical unit
    battery_wh: float = Field(default=40.0, ge=0.01, le=100_000)
    efficiency: float = Field(default=0.9, ge=0.1, le=1)  # of what is put into the battery
    initial_charge: Share = 0.8
    bus_w: Watts = 5.0
    wheel_w: Watts = 0.4  # each, at rest
    wheel_full_speed_w: Watts = 1.2  # more for each, in proportion to its speed
    radio_w: Watts = 8.0  # more, in a contact
    payload_w: Watts = 15.0  # in an observation
    low_charge: Share = 0.35  # below this the flight code skips observations
    resume_charge: Share = 0.5  # until it is back to this
    reserve_charge: Share = 0.45  # the scheduler plans to stay above this

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.resume_charge < self.low_charge:
            raise BadKey("resume_charge", f"must be at least low_charge = {self.low_charge:g}")
        return self
