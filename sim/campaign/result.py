"""What is kept of a case."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Result:
    case: int
    # "missed": it flew to the end, over a limit. "crashed": it did not, and `error` says why.
    status: Literal["passed", "missed", "crashed"]
    error: str = ""
    missed: list[str] = field(default_factory=list)  # keys of the measures that are over
    measures: dict[str, float] = field(default_factory=dict)  # only those that the case tested
    pointing: dict[str, float | None] = field(default_factory=dict)  # as `boresight run` scores it
    drawn: dict[str, float | str] = field(default_factory=dict)
