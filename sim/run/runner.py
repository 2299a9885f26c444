"""Flies a scenario from start to end."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from sim.attachment import Attachment, Summary
from sim.errors import RunError
from sim.operator.law import LawGiven
from sim.run.simulation import Simulation
from sim.scenario import Scenario


def fly(
    scenario: Scenario,
    out: str | Path | None = None,
    *,
    attachments: Sequence[Attachment] = (),
    key: bytes | None = None,
    law: LawGiven = None,
) -> Summary:
    """Flies the scenario and returns its summary. With `out`, writes the run folder there too,
    in place of any run that is there.

    A run that diverges or is interrupted returns as well, with `status` saying so. Without a
    `key` for commands and the crosslink, it makes one; no result depends on it.
    """
    simulation = Simulation(
        scenario, out, law=law, attachments=attachments, key=key, force=True, remembers=False
    )
    with simulation, suppress(KeyboardInterrupt, RunError):
        simulation.step(int(scenario.duration_s))
    return simulation.close()
