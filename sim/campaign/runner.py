"""Flies whichever of a campaign's cases its journal lacks."""

from collections.abc import Callable, Generator
from contextlib import closing, suppress
from functools import partial

from sim.campaign.case import fly_case
from sim.campaign.draw import describe, draw_case
from sim.campaign.journal import Journal, case_file
from sim.campaign.result import Result
from sim.errors import InputError
from sim.scenario import Scenario
from sim.scenario.dump import to_toml

# Yields each case with its result as it ends, or with None if it killed every worker it ran on.
Outcomes = Generator[tuple[int, Result | None], None, None]
Mapper = Callable[[Callable[[int], Result], list[int]], Outcomes]


def fly_cases(
    scenario: Scenario, cases: list[int], journal: Journal, mapper: Mapper
) -> Generator[Result, None, None]:
    """Yields each result once it is saved. Closing the generator stops the workers."""
    if not cases:
        return
    with closing(mapper(partial(fly_case, scenario, law=journal.law), cases)) as outcomes:
        for case, result in outcomes:
            drawn = {}
            with suppress(InputError):  # a draw that cannot be flown has no file; its error says so
                flown = draw_case(scenario, case)
                drawn = describe(flown, scenario)
                case_file(journal.folder, case).write_bytes(to_toml(flown).encode())
            result = result or Result(case, "crashed", "its worker died every time", drawn=drawn)
            journal.add(result)
            yield result
