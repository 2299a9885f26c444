"""[target]: what the payloads look at."""

from typing import Literal

from pydantic import Field

from sim.tables.section import Section


class Target(Section):
    kind: Literal["leader-nadir", "ground", "own-nadir"] = "leader-nadir"
    lat_deg: float = Field(default=0.0, ge=-90, le=90)
    lon_deg: float = Field(default=0.0, ge=-180, le=360)
    alt_m: float = Field(default=0.0, ge=-11_000, le=100_000)

    def unused_keys(self) -> set[str]:
        return set() if self.kind == "ground" else {"lat_deg", "lon_deg", "alt_m"}
