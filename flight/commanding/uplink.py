"""Authenticates commands, runs them now or at their time, and acknowledges each.

A command is a map: `do` names a handler, an optional `at_ms` gives a GPS time to wait for, and the
rest is the handler's. A handler refuses by raising ValueError, before it changes anything.
"""

import struct

from flight.commanding import fields
from flight.commanding.store import Store
from flight.compat import Callable, Final, Message
from flight.link import msgpack, packets
from flight.link.auth import SIGNATURE_SIZE, Signer
from flight.link.deframer import Deframer
from flight.link.dictionary import COMMAND
from flight.link.downlink import Downlink
from flight.link.port import Port
from flight.navigation.clock import Clock

QUEUE_LENGTH: Final = 16


class Uplink:
    def __init__(
        self, sat: int, port: Port, signer: Signer, store: Store, clock: Clock, downlink: Downlink
    ) -> None:
        self._sat = sat
        self._port = port
        self._signer = signer
        self._store = store
        self._clock = clock
        self._downlink = downlink
        self._deframer = Deframer(packets.TELECOMMANDS)
        self.queue: list[Message] = store.state.setdefault("queue", [])
        # With a store that cannot be written, the saved counter may be behind the true one.
        self._counter_is_doubtful = store.failed
        self.handlers: dict[str, Callable[[Message], None]] = {}
        self.counter: int = store.state.get("counter", 0)
        self.rejected = 0

    def poll(self) -> None:
        data = self._port.read()
        # A false header must not hold a command back once the line has gone quiet.
        for frame in self._deframer.feed(data) if data else self._deframer.flush():
            if packets.apid_of(frame) == COMMAND.apid and packets.sat_of(frame) == self._sat:
                self._receive(frame)
        if self.queue and self._clock.is_set and self.queue[0]["at_ms"] <= self._clock.now_ms:
            command = self.queue.pop(0)
            self._answer(command["counter"], self._run(command))

    def _receive(self, frame: bytes) -> None:
        body = packets.body_of(frame)[:-SIGNATURE_SIZE]
        if len(body) < 4 or not packets.is_authentic(frame, self._signer):
            self.rejected += 1
            return
        counter: int = struct.unpack_from(COMMAND.layout, body)[0]
        last_answer = self._store.state.get("answer")
        if last_answer and counter == self.counter:
            self._downlink.event("ack", last_answer)  # a retry: the first answer was lost
        elif counter <= self.counter or self._may_be_from_before_boot(frame):
            self.rejected += 1
        else:
            self.counter = self._store.state["counter"] = counter
            self._answer(counter, self._accept(counter, body[4:]))

    def _may_be_from_before_boot(self, frame: bytes) -> bool:
        clock = self._clock
        return self._counter_is_doubtful and (
            not clock.is_set or packets.time_of(frame) < clock.now_ms - clock.uptime_ms
        )

    def _accept(self, counter: int, body: bytes) -> Message:
        try:
            command = msgpack.unpack(body)
            if not isinstance(command, dict):
                raise ValueError("a command must be a map")
            fields.choice(command, "do", sorted(self.handlers))
            if "at_ms" not in command or fields.gps_ms(command, "at_ms") <= self._clock.now_ms:
                return self._run(command)
            if len(self.queue) >= QUEUE_LENGTH:
                raise ValueError(f"{QUEUE_LENGTH} commands are waiting already")
        except ValueError as error:
            return _refusal(error)
        command["counter"] = counter
        earlier = [waiting for waiting in self.queue if waiting["at_ms"] <= command["at_ms"]]
        self.queue.insert(len(earlier), command)
        return {"status": "queued"}

    def _run(self, command: Message) -> Message:
        try:
            self.handlers[command["do"]](command)
        except ValueError as error:
            return _refusal(error)
        return {"status": "done"}

    def _answer(self, counter: int, answer: Message) -> None:
        """Saves the counter and the command's effect in one write, before anything is sent."""
        answer["counter"] = counter
        if counter == self.counter:
            self._store.state["answer"] = answer
        self._store.save()
        self._downlink.event("ack", answer)


def _refusal(error: ValueError) -> Message:
    return {"status": "refused", "reason": str(error)[:140]}
