"""What is measured in each case, and the limit that each measure must meet."""

from dataclasses import dataclass

from sim.scenario import Scenario
from sim.scenario.dispersion import Dispersion


@dataclass(frozen=True)
class Measure:
    key: str
    label: str
    unit: str
    limit: float


def dispersion_of(scenario: Scenario) -> Dispersion:
    """With no [dispersion] table, only the noise differs from case to case."""
    return scenario.dispersion or Dispersion()


def measures_of(scenario: Scenario) -> list[Measure]:
    limits, required = dispersion_of(scenario).limits, scenario.requirement_arcmin
    return [
        Measure("quiet_rms_arcmin", "RMS error in quiet tracking", "arcmin", limits.rms_arcmin),
        Measure("quiet_max_arcmin", "Worst error in quiet tracking", "arcmin", limits.max_arcmin),
        Measure("quiet_wheel_rpm", "Fastest wheel in quiet tracking", "rpm", limits.wheel_rpm),
        Measure("outage_max_arcmin", "Worst error through an outage", "arcmin", required),
        Measure("recovery_s", "Time to recover", "s", limits.recovery_s),
        Measure(
            "detumble_orbits", "Time from tumble to tracking", "orbits", limits.detumble_orbits
        ),
        Measure("takeover_s", "Time to replace the leader", "s", limits.takeover_s),
        Measure("holdover_max_arcmin", "Worst error with the leader lost", "arcmin", required),
        Measure("exceptions", "Exceptions in the flight code", "", 0),
    ]
