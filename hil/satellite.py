"""Which satellite the hardware stands in for."""

from sim.errors import InputError
from sim.scenario import Scenario


def check_sat(scenario: Scenario, sat: int) -> None:
    if not 0 <= sat < scenario.satellite_count:
        last = scenario.satellite_count - 1
        raise InputError(f"--sat {sat}: {scenario.name} has satellites 0 to {last}")
