"""Puts a unit on the bench in place of one satellite's simulated one."""

from collections import Counter

from flight.comms.store import Medium
from flight.drivers.mai400.commands import MAX_DIPOLE
from hil.satellite import check_sat
from hil.wheel.bench import NOT_STOPPED, Bench
from hil.wheel.hearing import Hearing
from hil.wheel.link import WheelLink
from sim.attachment import Attachment, Summary
from sim.devices.computer import LocalComputer
from sim.devices.wheel_unit import WheelUnit
from sim.errors import InputError
from sim.loop.cluster import Cluster
from sim.scenario import Scenario


def check_scenario(scenario: Scenario, sat: int) -> list[str]:
    """Raises InputError if it cannot be flown with a real unit. Returns warnings."""
    check_sat(scenario, sat)
    vehicle = scenario.vehicle(sat)
    if vehicle.wheels.axes:
        raise InputError(f"satellite {sat} has separate wheels, and the bench takes a MAI-400")
    if vehicle.spacecraft.dipole_limit_a_m2 != MAX_DIPOLE:
        raise InputError(f"a MAI-400's coils have dipole_limit_a_m2 = {MAX_DIPOLE:g}, and no other")
    if vehicle.flight.wheel_interface == "quaternion":
        raise InputError(
            'wheel_interface = "quaternion" cannot be flown on a bench: in mode 9 the unit steers '
            "by its own sensors, which never see the simulated body turn, so it would run its "
            'wheels up past any cap. Use "speed" here, or `boresight run`'
        )
    if any(fault.kind == "wheel-failed" and fault.sat == sat for fault in scenario.fault):
        return [f"satellite {sat}'s wheel-failed fault is left out: its wheels are not simulated"]
    return []


class SerialWheelUnit(WheelUnit):
    """The unit's clock is not ours. A cycle uses the newest frame, however many it brought."""

    def __init__(self, link: WheelLink) -> None:
        super().__init__()
        self._link = link
        link.take()
        self._frames = link.frames
        self._hearing = Hearing(link.latest())
        self._is_fresh = False
        self.cycles_by_frames: Counter[int] = Counter()  # 0, 1, or 2 for several

    def transmit(self) -> bytes:
        data, frames = self._link.take(), self._link.frames
        self._is_fresh = frames > self._frames
        self.cycles_by_frames[min(frames - self._frames, 2)] += 1
        self._frames = frames
        return data

    def receive(self, data: bytes) -> None:
        frame, sent = self._link.latest(), self._link.ledger.sent
        self._link.send(data)
        if self._hearing.is_lost(frame, self._is_fresh and self._link.ledger.sent > sent):
            raise self._link.not_accepted(since=self._hearing.answered)

    def step(self) -> None:
        frame = self._link.latest()
        self.rpm, self.dipole = list(map(float, frame.rpm)), frame.dipole_a_m2


class WheelInTheLoop(Attachment):
    """Adds `wheel` to the summary, and two distributions to its `realtime`."""

    def __init__(self, bench: Bench, sat: int) -> None:
        self._bench = bench
        self._sat = sat
        self._unit: SerialWheelUnit | None = None

    def attach(self, cluster: Cluster) -> None:
        satellite = cluster.satellites[self._sat]
        satellite.wheel_unit = self._unit = SerialWheelUnit(self._bench.link)
        # Flight code that did not know of the cap would take a capped wheel for a failed one.
        settings = satellite.configuration
        settings["wheel_cap_rpm"] = self._bench.link.guard.max_rpm
        satellite.computer = LocalComputer(settings, satellite.ports, Medium())
        self._bench.defers_interrupts = True  # so that no cycle is half recorded

    def before_cycle(self, cluster: Cluster) -> None:
        if self._bench.is_interrupted:
            raise KeyboardInterrupt
        self._bench.check_speed(self._bench.link.latest())

    def close(self) -> None:
        self._bench.defers_interrupts = False
        self._bench.release()
        self._bench.link.close()

    def summarise(self, summary: Summary) -> None:
        link, stopped = self._bench.link, self._bench.stop_confirmed
        cycles = self._unit.cycles_by_frames if self._unit else Counter()
        summary["wheel"] = {
            "sat": self._sat,
            **link.figures(),
            "cycles_without_frame": cycles[0],
            "cycles_with_several_frames": cycles[2],
            "stop_confirmed": bool(stopped),
        }
        summary.setdefault("realtime", {}).update(
            latency=link.ledger.latency.figures(), frame_interval=link.frame_interval.figures()
        )
        if summary["status"] == "complete" and not stopped:
            summary.update(status="failed", failure=NOT_STOPPED, passed=False)
