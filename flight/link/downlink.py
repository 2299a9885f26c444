"""Sends telemetry packets and events to the radio."""

from flight.compat import Message
from flight.link import msgpack
from flight.link.dictionary import EVENT, Packet
from flight.link.packets import PacketMaker
from flight.link.port import Port
from flight.navigation.clock import Clock


class Downlink:
    def __init__(self, port: Port, maker: PacketMaker, clock: Clock) -> None:
        self._port = port
        self._maker = maker
        self._clock = clock

    def send(self, packet: Packet, body: bytes) -> None:
        self._port.write(self._maker.make(packet, self._clock.now_ms, body))

    def event(self, name: str, details: Message) -> None:
        message: Message = {"event": name}
        message.update(details)
        self.send(EVENT, msgpack.pack(message))
