"""Which of a satellite's scheduled faults are in force."""

import math

from flight.compat import Final
from sim.tables.fault import Fault

REBOOT_S: Final = 5.0  # when the scenario gives a reboot no duration


class FaultSchedule:
    """`faults` are a scenario's [[fault]] tables for one satellite. They may overlap."""

    def __init__(self, faults: list[Fault]) -> None:
        self._spans: list[tuple[float, float, Fault]] = []
        self.next_change_s = 0.0
        for fault in faults:
            self.add(fault)

    def add(self, fault: Fault) -> None:
        self._spans.append((fault.at_s, fault.at_s + _duration(fault), fault))
        self.next_change_s = min(self.next_change_s, fault.at_s)

    def in_force(self, t_s: float) -> list[Fault]:
        """Also finds `next_change_s`. However short a fault is, it lasts one cycle."""
        begun = [span for span in self._spans if span[0] <= t_s]
        active = [span for span in begun if span[1] > t_s or span[0] >= self.next_change_s]
        waiting = [span for span in self._spans if span[0] > t_s]
        changes = [max(span[1], t_s + 1e-6) for span in active] + [span[0] for span in waiting]
        self._spans = active + waiting
        self.next_change_s = min(changes, default=math.inf)
        return [span[2] for span in active]


def _duration(fault: Fault) -> float:
    if fault.duration_s is not None:
        return float(fault.duration_s)
    return REBOOT_S if fault.kind == "reboot" else math.inf
