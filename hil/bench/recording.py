"""Records what one satellite's ports bring it in a simulated flight."""

from dataclasses import dataclass

from flight.compat import Message
from flight.wire.port import Ports
from sim.attachment import Attachment
from sim.devices.computer import Computer
from sim.errors import RunError
from sim.loop.cluster import Cluster
from sim.run import fly
from sim.scenario import Scenario

Cycle = tuple[int, list[bytes]]  # the tick, and each port's input


@dataclass(frozen=True)
class Recording:
    configuration: Message
    cycles: list[Cycle]
    outputs: list[list[bytes]]  # of each cycle, for each port
    mode: str  # at the end


class _Tap(Computer):
    def __init__(self, computer: Computer, ports: Ports) -> None:
        self._computer = computer
        self._ports = ports
        self.cycles: list[Cycle] = []
        self.outputs: list[list[bytes]] = []

    def cycle(self, tick_ms: int) -> None:
        inputs = [port.read() for port in self._ports.all]
        self.cycles.append((tick_ms, inputs))
        deliver(self._ports, inputs)
        self._computer.cycle(tick_ms)
        self.outputs.append([port.collect() for port in self._ports.all])
        for port, data in zip(self._ports.all, self.outputs[-1], strict=True):
            port.write(data)

    def reboot(self) -> None:
        raise RunError("a flight with a reboot cannot be replayed")


class _Tapping(Attachment):
    def __init__(self, sat: int) -> None:
        self._sat = sat

    def attach(self, cluster: Cluster) -> None:
        satellite = cluster.satellites[self._sat]
        self.configuration = satellite.configuration
        satellite.computer = self.tap = _Tap(satellite.computer, satellite.ports)


def record(scenario: Scenario, sat: int) -> Recording:
    tapping = _Tapping(sat)
    summary = fly(scenario, attachments=[tapping])
    if summary["status"] == "interrupted":
        raise KeyboardInterrupt
    if summary["status"] == "failed":
        raise RunError(summary["failure"])
    tap, mode = tapping.tap, summary["satellites"][sat]["mode"]
    return Recording(tapping.configuration, tap.cycles, tap.outputs, mode)


def deliver(ports: Ports, inputs: list[bytes]) -> None:
    for port, data in zip(ports.all, inputs, strict=True):
        port.deliver(data)
