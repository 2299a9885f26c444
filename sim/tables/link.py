"""[link]: the crosslink between satellites."""

from pydantic import Field

from sim.tables.section import Section


class Link(Section):
    range_km: float = Field(default=5000.0, gt=0, le=1e6)
    delay_s: float = Field(default=0.0, ge=0, le=2)
    loss: float = Field(default=0.0, ge=0, le=1)
    earth_blocks: bool = True
