"""Every bundled scenario under MicroPython, in a 384 KiB heap of which a quarter must stay free.

One satellite of each role flies there, on the scenario's own bundle, and the rest on CPython. A
flight lasts until ten minutes after its last command or fault has ended; a working day, for twelve
hours. Name scenarios to fly only those, and add --whole to fly each to its end.
"""

import sys

from hil.board.code import lean_flight
from hil.board.contents import needed
from hil.board.runtime import MicroPythonRuntime
from sim.operator.configuration import flight_configurations
from sim.run import Simulation
from sim.scenario import load_scenario
from sim.scenario.load import bundled_scenarios

LEAST_FREE_BYTES = 384 * 1024 // 4
AFTERWARDS_S = 600
WORKING_S = 12 * 3600  # for its busiest contacts, in which one satellite relays for several


class LeastFree(MicroPythonRuntime):
    def __init__(self, sats):
        super().__init__(sats)
        self.least = dict.fromkeys(sats, sys.maxsize)

    def before_cycle(self, cluster):
        for sat, computer in zip(self.least, self.computers, strict=True):
            if computer.cycles:
                self.least[sat] = min(self.least[sat], computer.free_heap_bytes)


def roles(scenario):
    """The first satellite to need each set of modules; the leader; and any that a fault strikes."""
    first = {}
    for sat, configuration in enumerate(flight_configurations(scenario, bytes(32))):
        first.setdefault((sat == 0, frozenset(needed(lean_flight(), [configuration]))), sat)
    return sorted({*first.values(), *(fault.sat for fault in scenario.fault)})


def span_s(scenario):
    events = [*scenario.command, *scenario.fault]
    ends_s = [event.at_s + (getattr(event, "duration_s", 0) or 0) for event in events]
    end_s = WORKING_S if scenario.operations else max(ends_s, default=0) + AFTERWARDS_S
    return min(end_s, scenario.duration_s)


def main():
    names = [name for name in sys.argv[1:] if name != "--whole"] or bundled_scenarios()
    has_missed = False
    for name in names:
        scenario = load_scenario(name)
        flown_s = scenario.duration_s if "--whole" in sys.argv else span_s(scenario)
        heap = LeastFree(roles(scenario))
        with Simulation(scenario, attachments=[heap], remembers=False) as simulation:
            simulation.step(flown_s)
        summary = simulation.close()
        problems = [one for one in summary["warnings"] if "exception" in one]
        problems += [summary["failure"]] if summary["status"] == "failed" else []
        problems += ["too little"] if min(heap.least.values()) < LEAST_FREE_BYTES else []
        free = ", ".join(f"satellite {sat}: {least}" for sat, least in heap.least.items())
        verdict = f"MISS: {'; '.join(problems)}" if problems else "ok"
        print(f"{name:<18} {flown_s:>6.0f} s  bytes free on {free}  {verdict}", flush=True)
        has_missed |= bool(problems)
    sys.exit(has_missed)


if __name__ == "__main__":
    main()
