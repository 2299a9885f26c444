"""[[fault]]: one failure, of one satellite, from a set time."""

from typing import Annotated, Literal

from pydantic import Field

from sim.tables.section import Section

FaultKind = Literal[
    "gnss-outage",
    "tracker-outage",
    "link-outage",
    "wheel-silent",
    "wheel-failed",
    "serial-noise",
    "reboot",
    "satellite-lost",
]


class Fault(Section):
    kind: FaultKind
    sat: int = Field(default=0, ge=0)
    at_s: float = Field(default=0.0, ge=0, le=1e9)
    duration_s: Annotated[float, Field(gt=0, le=1e9)] | None = None  # None: for good
    axis: Literal["x", "y", "z"] = "x"
    fraction: float = Field(default=0.1, ge=0, le=1)

    def unused_keys(self) -> set[str]:
        owners = {"axis": "wheel-failed", "fraction": "serial-noise"}
        return {key for key, kind in owners.items() if kind != self.kind}
