"""A run that is stepped by hand, with commands and faults between the steps."""

import json
import math
import secrets
import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from flight.constants import CYCLE_S, CYCLES_PER_SECOND
from flight.wire.auth import KEY_SIZE
from sim.attachment import Attachment, Summary
from sim.errors import InputError, RunError
from sim.folder import clear_results
from sim.operations.power import PowerLog
from sim.operator.law import LawGiven, read_law
from sim.operator.timeline import Timeline
from sim.run.assembly import assemble
from sim.run.recorder import Recorder
from sim.run.summary import summarise
from sim.scenario import Scenario, parse_scenario
from sim.scenario.dump import to_toml
from sim.scenario.maintenance_checks import is_maintained
from sim.tables.model import MAX_DAYS

if TYPE_CHECKING:
    import polars


class Simulation:
    """With `out` it writes a run folder, which is whole once it is closed. A run that is there
    already is replaced only with `force`. Unless it `remembers`, its memory stays flat.
    """

    def __init__(
        self,
        scenario: Scenario,
        out: str | Path | None = None,
        *,
        law: LawGiven = None,
        attachments: Sequence[Attachment] = (),
        key: bytes | None = None,
        force: bool = False,
        remembers: bool = True,
    ) -> None:
        if not isinstance(scenario, Scenario):
            raise InputError("scenario must be one that load_scenario or parse_scenario returned")
        self._scenario = scenario
        self._added: dict[str, list[Any]] = {"command": [], "fault": []}
        self._law = read_law(law, scenario)
        self._key = key or secrets.token_bytes(KEY_SIZE)
        self._cluster = assemble(scenario, self._key, self._law)
        self._folder = folder = None if out is None else Path(out)
        self._attachments = list(attachments)
        self._timeline: Timeline | None = None
        # A move is planned from all that it has heard, and the stations need it from the start.
        if scenario.command or scenario.keeping.enabled or scenario.flown_radio:
            self._timeline = Timeline(scenario, self._key)
            self._attachments.insert(0, self._timeline)
        if scenario.keeping.enabled:
            from sim.keeping.attachment import FormationKeeping  # late: SciPy is slow to load

            self._attachments.insert(0, FormationKeeping(scenario, folder))
        if is_maintained(scenario):
            from sim.maintenance.attachment import FormationMaintenance

            self._attachments.insert(0, FormationMaintenance(scenario, folder))
        self._attachments[:0] = _working_day(scenario, self._key, folder, self._timeline)
        if folder is not None:
            _prepare(folder, scenario, force)
        self._recorder: Recorder | None = None
        if folder is not None or remembers:
            self._recorder = Recorder(self._cluster, folder, remembers)
            self._attachments.insert(0, self._recorder)
        self._remembers = remembers
        self._attached: ExitStack | None = None
        self._asked_s = 0.0
        self._loop_s = 0.0
        self._status = "complete"
        self._failure: str | None = None
        self._summary: Summary | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is not None and self._status == "complete":
            self._status = "interrupted"
        self.close()

    @property
    def t_s(self) -> float:
        """The time of the last flight cycle."""
        return max(0.0, self._cluster.t_s - CYCLE_S)

    @property
    def truth(self) -> "polars.DataFrame":
        """So far, with the columns of truth.csv."""
        return self._memory().truth()

    @property
    def events(self) -> list[dict[str, Any]]:
        """So far, as in events.jsonl."""
        return list(self._memory().events)

    def step(self, seconds: float = 1.0) -> None:
        """Flies on, even past the scenario's `duration_s`. A step that raises ends the run."""
        self._check_is_open()
        if not 0 <= seconds <= MAX_DAYS * 86_400 - self._asked_s:
            raise InputError(f"cannot step {seconds} s: a run goes forward, for {MAX_DAYS} days")
        self._asked_s += seconds
        started = time.perf_counter()
        try:
            self._attach()
            self._loop(math.floor(self._asked_s * CYCLES_PER_SECOND + 1e-6) + 1)
            if self._recorder is not None:
                self._recorder.catch_up()
        except BaseException as error:  # a cycle may be half done
            self._end_by(error)
            raise
        finally:
            self._loop_s += time.perf_counter() - started

    def command(self, do: str, **keys: Any) -> None:
        """Takes the keys of a [[command]] table. It is sent in the next cycle, or at `at_s`."""
        command = self._add("command", {"do": do, **keys})
        if self._timeline is None:
            self._timeline = Timeline(self._scenario, self._key)
            self._timeline.attach(self._cluster)
            self._attachments.append(self._timeline)
        self._timeline.add(command)

    def fault(self, kind: str, **keys: Any) -> None:
        """Takes the keys of a [[fault]] table. It begins in the next cycle, or at `at_s`."""
        fault = self._add("fault", {"kind": kind, **keys})
        self._cluster.satellites[fault.sat].faults.add(fault)

    def close(self) -> Summary:
        """Ends the run, and returns its summary."""
        if self._summary is None:
            try:
                with self._attach():
                    pass
            except (KeyboardInterrupt, RunError) as error:
                self._end_by(error)
            self._summary = self._summarise()
        return self._summary

    def _attach(self) -> ExitStack:
        """Returns what closes them all."""
        if self._attached is None:
            self._attached = ExitStack()
            for attachment in self._attachments:
                self._attached.callback(attachment.close)
                attachment.attach(self._cluster)
        return self._attached

    def _loop(self, end_cycle: int) -> None:
        cluster, attachments = self._cluster, self._attachments
        packets, events = cluster.observer.telemetry, cluster.observer.events
        for _ in range(end_cycle - cluster.cycle):
            for attachment in attachments:
                attachment.before_cycle(cluster)
            cluster.step()
            if packets:
                for attachment in attachments:
                    attachment.hear(packets, events)
                packets.clear()
                events.clear()

    def _end_by(self, error: BaseException) -> None:
        is_failure = isinstance(error, Exception)
        self._status = "failed" if is_failure else "interrupted"
        self._failure = str(error) if is_failure else None

    def _check_is_open(self) -> None:
        if self._summary is not None or self._status != "complete":
            why = self._failure or ("closed" if self._status == "complete" else self._status)
            raise RunError(f"this simulation has ended ({why}); make a new one")

    def _memory(self) -> Recorder:
        if self._recorder is None or not self._remembers:
            raise InputError("this simulation was made with remembers=False")
        return self._recorder

    def _add(self, name: str, table: dict[str, Any]) -> Any:
        """Checks it as a scenario's own would be."""
        self._check_is_open()
        next_s = self._cluster.t_s
        table = {key: _plain(value) for key, value in table.items()}
        tables = self._scenario.model_dump() | {name: [{"at_s": next_s} | table]}
        (added,) = getattr(parse_scenario(tables), name)
        if added.at_s < self.t_s:
            raise InputError(f"at_s = {added.at_s:g} has passed: it is now {self.t_s:g} s")
        added = added.model_copy(update={"at_s": max(added.at_s, next_s)})
        self._added[name].append(added)
        return added

    def _as_flown(self) -> Scenario:
        """`fly` would repeat the run from it."""
        scenario = self._scenario
        changes: dict[str, Any] = {
            name: getattr(scenario, name) + added for name, added in self._added.items()
        }
        if self._status == "complete" and int(self.t_s) != int(scenario.duration_s):
            changes["duration_s"] = max(1.0, self.t_s)
        return scenario.model_copy(update=changes)

    def _summarise(self) -> Summary:
        scenario, cluster = self._as_flown(), self._cluster
        summary = summarise(scenario, cluster, self._status, self._failure, self._law, self._loop_s)
        for attachment in self._attachments:
            attachment.summarise(summary)
        if self._folder is not None:
            _write_scenario(self._folder, scenario)
            (self._folder / "summary.json").write_text(json.dumps(summary, indent=2) + "\n")
        return summary


def _working_day(
    scenario: Scenario, key: bytes, folder: Path | None, timeline: Timeline | None
) -> list[Attachment]:
    attachments: list[Attachment] = []
    contacts, uploader = [], None
    if scenario.operations is not None:
        from sim.operations.attachment import WorkingDay
        from sim.operator.scheduling.scheduler import plan_day  # late: SciPy is slow to load

        day = plan_day(scenario)
        working_day = WorkingDay(scenario, day, key, folder)
        contacts, uploader = day.contacts, working_day.uploader
        attachments.append(working_day)
    if scenario.flown_radio is not None and timeline is not None:
        from sim.operations.stations import Stations

        attachments.append(Stations(scenario, contacts, key, folder, timeline, uploader))
    if scenario.flown_power is not None:
        attachments.append(PowerLog(scenario, folder))
    return attachments


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _prepare(folder: Path, scenario: Scenario, force: bool) -> None:
    if not force and any((folder / name).exists() for name in ("scenario.toml", "truth.csv")):
        raise InputError(f"{folder} holds a run or a scenario; choose another, or give force=True")
    folder.mkdir(parents=True, exist_ok=True)
    clear_results(folder)
    _write_scenario(folder, scenario)


def _write_scenario(folder: Path, scenario: Scenario) -> None:
    (folder / "scenario.toml").write_text(to_toml(scenario), encoding="utf-8")
