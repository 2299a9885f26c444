"""How much the planning tools take on."""

from dataclasses import dataclass

from sim.astro.timescales import DAY_S
from sim.errors import InputError, within

LOWEST_ALTITUDE_KM = 100
HIGHEST_ALTITUDE_KM = 100_000
MAX_DAYS = 366
MAX_ECLIPSE_DAYS = 3660
MAX_STATIONS = 5000
MAX_WALKER_SATELLITES = 5000
MAX_SATELLITE_DAYS = 100_000
MAX_PLANT_SATELLITE_DAYS = 2000  # of paths that are integrated, or held whole
MAX_STATION_SATELLITE_DAYS = 200_000
MAX_PAIRS = 1_000_000  # of a station and a satellite, however short the span
MAX_GLOBE_STEPS = 2.5e7  # satellites × time steps, all held at once
MAX_GLOBE_SAMPLES = 2e10  # cells × satellites × time steps
MAX_EXPORTED_STATES = 5_000_000


@dataclass(frozen=True)
class Workload:
    """What a plan asks of each satellite. It is known before any file is read."""

    asked_s: float | None  # the span, if the user gave one
    default_s: float = DAY_S
    stations: int = 0
    cells: int = 0  # of the globe
    exported: bool = False
    step_s: float = 60.0  # of the globe's samples, or of the export

    def __post_init__(self) -> None:
        if not 1 <= self.duration_s <= MAX_DAYS * DAY_S:
            days = self.duration_s / DAY_S
            raise InputError(
                f"the span must be from a second to {MAX_DAYS} days, not {days:g} days"
            )
        at_most("stations", self.stations, MAX_STATIONS, "plan them in groups")
        if self.exported:
            within("the step in seconds", self.step_s, 0.01, 3600)

    @property
    def duration_s(self) -> float:
        return self.default_s if self.asked_s is None else self.asked_s

    def check(self, satellites: int) -> None:
        seconds = satellites * self.duration_s
        days = seconds / DAY_S
        fewer = "shorten the span, or choose with --sat"
        at_most("satellite-days", days, MAX_SATELLITE_DAYS, fewer)
        at_most("station-satellite-days", self.stations * days, MAX_STATION_SATELLITE_DAYS, fewer)
        at_most("station-satellite pairs", self.stations * satellites, MAX_PAIRS, "plan in groups")
        if self.cells:
            steps = seconds / self.step_s
            at_most("satellite-steps", steps, MAX_GLOBE_STEPS, fewer)
            wider = "shorten the span, or widen --grid"
            at_most("samples", self.cells * steps, MAX_GLOBE_SAMPLES, wider)
        if self.exported:
            at_most("states", seconds / self.step_s, MAX_EXPORTED_STATES, "lengthen --step")


def at_most(what: str, amount: float, limit: float, remedy: str) -> None:
    if amount > limit:
        raise InputError(f"that is {amount:,.0f} {what}, and the limit is {limit:,.0f}; {remedy}")
