"""Sends a scenario's [[command]] tables, as the bytes that a ground station would."""

import itertools
from bisect import insort
from collections import deque
from typing import Any

from flight.clock import LATEST_MS
from flight.wire.dictionary import STATUS
from flight.wire.packets import apid_of, sat_of
from sim import messages
from sim.astro.timescales import utc_after
from sim.attachment import Attachment, Summary
from sim.loop.cluster import Cluster
from sim.operator.keeping.survey import Survey
from sim.operator.sender import RETRY_MS, Order, Sender
from sim.scenario import Scenario
from sim.tables.command import Command

_MOST_WARNINGS = 10
_ANSWER_BYTES = 5000  # an acknowledgement may wait on the air behind this much


class Timeline(Attachment):
    """Retries each command until it is answered. Adds `commands` to the summary.

    With a radio, the stations call `speak` and `receive`. Else it uses each satellite's umbilical.
    """

    def __init__(self, scenario: Scenario, key: bytes) -> None:
        self._scenario = scenario
        radio = scenario.flown_radio
        self._has_umbilical = radio is None
        wait_ms = 0 if radio is None else round(8000 * _ANSWER_BYTES / radio.bit_rate)
        self._sender = Sender(key, itertools.count(1), RETRY_MS + wait_ms)
        self._to_come = deque(sorted(scenario.command, key=lambda command: command.at_s))
        self._sent: list[tuple[Command, Order]] = []
        self._now_ms = 0
        self._survey = Survey(scenario.satellite_count - 1)

    def attach(self, cluster: Cluster) -> None:
        for satellite in cluster.satellites:
            self._sender.assume(satellite.sat, 0, cluster.time_ms, cluster.time_ms)

    def add(self, command: Command) -> None:
        insort(self._to_come, command, key=lambda command: command.at_s)

    def before_cycle(self, cluster: Cluster) -> None:
        self._now_ms = cluster.time_ms
        while self._to_come and self._to_come[0].at_s <= cluster.t_s:
            command = self._to_come.popleft()
            for order in self._orders(command, cluster):
                if command.execute_at_s is not None and command.do != "reconfigure":
                    order.message["at_ms"] = cluster.epoch_ms + round(1000 * command.execute_at_s)
                if order.status != "refused":
                    self._sender.submit(order, self._now_ms)
                self._sent.append((command, order))
        if self._has_umbilical:
            for packet in self._sender.due(self._now_ms):
                cluster.satellites[sat_of(packet)].ports.radio.deliver(packet)

    def speak(self, sat: int, now_ms: int) -> list[bytes]:
        """What is due to go up to a satellite that is in contact."""
        return self._sender.due(now_ms, sat) if self._sent else []

    def _orders(self, command: Command, cluster: Cluster) -> list[Order]:
        """A table may stand for any number of packets, to any satellites."""
        scenario = self._scenario
        t_s = cluster.t_s if command.execute_at_s is None else command.execute_at_s
        match command.do:
            case "time":
                time_ms = cluster.epoch_ms + round(1000 * (t_s + command.offset_s))
                message = messages.time(min(max(0, time_ms), LATEST_MS))
            case "earth":
                epoch = utc_after(scenario.epoch, cluster.t_s)
                message = messages.earth(epoch, scenario.ut1_minus_utc_s)
            case "reconfigure":
                return self._move(command, cluster.t_s)
            case _:
                message = command.message()
        return [Order(command.sat, message)]

    def _move(self, command: Command, t_s: float) -> list[Order]:
        from sim.operator.keeping.proposal import propose
        from sim.operator.keeping.transfer import NoPlan  # SciPy is slow to load

        try:
            proposal = propose(self._scenario, command, self._survey, t_s, command.execute_at_s)
        except NoPlan as refusal:
            return [Order(0, command.message(), "refused", str(refusal))]
        return [Order(0, message) for message in proposal.messages()]

    def hear(self, packets: list[bytes], events: list[dict[str, Any]]) -> None:
        if self._has_umbilical:
            for packet in packets:
                self.receive(packet)

    def receive(self, packet: bytes) -> None:
        if self._has_umbilical or apid_of(packet) != STATUS.apid:  # a recorded one is out of date
            self._sender.hear(packet, self._now_ms)
        if self._scenario.keeping.enabled:
            self._survey.hear(packet)

    def summarise(self, summary: Summary) -> None:
        unsent = [(one, Order(one.sat, {"do": one.do}, "unsent")) for one in self._to_come]
        orders = self._sent + unsent
        if not orders:
            return
        summary["commands"] = [{"at_s": one.at_s, **order.outcome()} for one, order in orders]
        warnings = [_warning(one, order) for one, order in orders if order.status != "done"]
        warnings = list(dict.fromkeys(warnings))  # the parts of a plan fail alike
        summary["warnings"] += warnings[:_MOST_WARNINGS]
        if len(warnings) > _MOST_WARNINGS:
            summary["warnings"].append(
                f"{len(warnings) - _MOST_WARNINGS} more commands were not done; see summary.json"
            )


def _warning(command: Command, order: Order) -> str:
    fates = {
        "unsent": "was not sent: the run ended first",
        "unanswered": "was never answered",
        "queued": "never ran: it was cancelled, or the run ended first",
    }
    fate = fates.get(order.status, f"was refused: {order.reason}")
    return f"the {command.do} command for satellite {order.sat} at {command.at_s:g} s {fate}"
