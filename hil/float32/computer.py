"""Puts the 32-bit flight code in each satellite."""

import msgpack

from flight.compat import Message
from flight.wire.port import Ports
from hil.float32.loader import load
from sim.attachment import Attachment
from sim.devices.computer import Computer
from sim.loop.cluster import Cluster


class SingleComputer(Computer):
    def __init__(self, configuration: Message, ports: Ports) -> None:
        self._packed = msgpack.packb(configuration)  # as a board gets it
        self._ports = ports
        self._medium = load("flight.comms.store").Medium()
        self.reboot()

    def cycle(self, tick_ms: int) -> None:
        self.executive.cycle(tick_ms)

    def reboot(self) -> None:
        configuration = load("flight.wire.msgpack").unpack(self._packed, len(self._packed))
        self.executive = load("flight.executive.schedule").Executive(
            configuration, self._ports, self._medium
        )


class SinglePrecision(Attachment):
    def attach(self, cluster: Cluster) -> None:
        for satellite in cluster.satellites:
            satellite.computer = SingleComputer(satellite.configuration, satellite.ports)
