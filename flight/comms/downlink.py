"""Sends telemetry packets and events to the radio."""

from flight.clock import Clock
from flight.compat import Message
from flight.wire import msgpack
from flight.wire.definition import Packet
from flight.wire.dictionary import EVENT
from flight.wire.packets import PacketMaker
from flight.wire.port import Port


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
