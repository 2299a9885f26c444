"""[initial]: how the satellites are turning at the epoch."""

from typing import Literal

from pydantic import Field

from sim.tables.section import Section


class Initial(Section):
    attitude: Literal["aligned", "random"] = "aligned"
    rate_deg_s: float = Field(default=0.0, ge=0, le=90)
