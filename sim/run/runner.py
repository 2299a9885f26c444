"""Flies a scenario from start to end."""

import json
import secrets
import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from flight.constants import CYCLES_PER_SECOND
from flight.wire.auth import KEY_SIZE
from sim.attachment import Attachment, Summary
from sim.build import is_compiled
from sim.errors import RunError
from sim.loop.cluster import Cluster
from sim.operator.timeline import Timeline
from sim.run.assembly import assemble
from sim.run.recorder import Recorder
from sim.run.summary import summarise
from sim.scenario import Scenario, scenario_warnings
from sim.scenario.doubts import some
from sim.scenario.dump import to_toml

_SOMETIMES_WRITTEN = ("summary.json", "report.html", "keeping.csv")


def fly(
    scenario: Scenario,
    out: str | Path | None = None,
    *,
    attachments: Sequence[Attachment] = (),
    key: bytes | None = None,
) -> Summary:
    """Flies the scenario and returns its summary. With `out`, writes the run folder there too,
    in place of any run that is there.

    A run that diverges or is interrupted returns as well, with `status` saying so. Without a
    `key` for commands and the crosslink, it makes one; no result depends on it.
    """
    key = key or secrets.token_bytes(KEY_SIZE)
    cluster = assemble(scenario, key)
    if scenario.command:
        attachments = [Timeline(scenario, key), *attachments]
    folder = None if out is None else Path(out)
    if scenario.keeping.enabled:
        from sim.keeping.attachment import FormationKeeping  # late, since SciPy is slow to load

        attachments = [FormationKeeping(scenario, folder), *attachments]
    if folder is not None:
        folder.mkdir(parents=True, exist_ok=True)
        for name in _SOMETIMES_WRITTEN:  # or they would pass for this run's
            (folder / name).unlink(missing_ok=True)
        (folder / "scenario.toml").write_text(to_toml(scenario), encoding="utf-8")
        attachments = [Recorder(folder), *attachments]

    status, failure = "complete", None
    started = time.perf_counter()
    try:
        with ExitStack() as attached:
            for attachment in attachments:
                attached.callback(attachment.close)
                attachment.attach(cluster)
            _loop(cluster, int(scenario.duration_s) * CYCLES_PER_SECOND + 1, attachments)
    except KeyboardInterrupt:
        status = "interrupted"
    except RunError as error:
        status, failure = "failed", str(error)
    loop_us = (time.perf_counter() - started) * 1e6

    summary = summarise(scenario, cluster, status, failure)
    summary["warnings"] = scenario_warnings(scenario) + _run_warnings(scenario, cluster, summary)
    summary["timing"] = {
        "loop_us_per_sat_step": loop_us / max(1, cluster.cycle * len(cluster.satellites)),
        "compiled": is_compiled(),
    }
    for attachment in attachments:
        attachment.summarise(summary)
    if folder is not None:
        (folder / "summary.json").write_text(json.dumps(summary, indent=2) + "\n")
    return summary


def _loop(cluster: Cluster, cycles: int, attachments: Sequence[Attachment]) -> None:
    packets, events = cluster.observer.telemetry, cluster.observer.events
    for _ in range(cycles):
        for attachment in attachments:
            attachment.before_cycle(cluster)
        cluster.step()
        if packets:
            for attachment in attachments:
                attachment.hear(packets, events)
            packets.clear()
            events.clear()


def _run_warnings(scenario: Scenario, cluster: Cluster, summary: Summary) -> list[str]:
    warnings = []
    if summary["duration_s"] < scenario.settle_s:
        warnings.append(f"nothing was scored: scores start at settle_s = {scenario.settle_s:g} s")
    elif summary["pointing"]["in_view"]["max_arcmin"] is None:
        warnings.append("the target was never in view, so the requirement was not tested")
    elif unseen := [
        str(one["sat"])
        for one in summary["satellites"]
        if one["max_arcmin"] is not None and one["in_view"]["max_arcmin"] is None
    ]:
        warnings.append(f"not judged, as it never had the target in view: satellite {some(unseen)}")
    if exception := cluster.observer.first_exception:
        warnings.append(f"the flight code contained an exception: {exception}")
    return warnings
