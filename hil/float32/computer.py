"""Puts the 32-bit flight code in each satellite."""

import msgpack

from flight.compat import Message
from flight.link.port import Ports
from hil.float32.loader import load
from sim.devices.computer import Computer
from sim.loop.cluster import Cluster
from sim.run.attachment import Attachment


class SingleComputer(Computer):
    def __init__(self, configuration: Message, ports: Ports) -> None:
        self._packed = msgpack.packb(configuration)  # as a board gets it
        self._ports = ports
        self._medium = load("flight.commanding.store").Medium()
        self.reboot()

    def cycle(self, tick_ms: int) -> None:
        self.executive.cycle(tick_ms)

    def reboot(self) -> None:
        configuration = load("flight.link.msgpack").unpack(self._packed)
        self.executive = load("flight.executive").Executive(
            configuration, self._ports, self._medium
        )


class SinglePrecision(Attachment):
    def attach(self, cluster: Cluster) -> None:
        for satellite in cluster.satellites:
            satellite.computer = SingleComputer(satellite.configuration, satellite.ports)
