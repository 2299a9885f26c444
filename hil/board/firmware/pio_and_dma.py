"""The module `rp2`, as far as serial ports use it.

A state machine here does not run its program: it stands for the wire on its pin. DMA does move the
bytes through memory, so a ring that is misaligned, misread or lapped goes wrong as it would.
A channel that sends is busy for as long as its bytes would take.
"""

# mypy: disable-error-code="attr-defined, import-not-found"

import sys
import time

import uctypes

if sys.implementation.name != "micropython":
    from typing import Any

_MACHINES, _CHANNELS = 12, 16


class PIO:
    SHIFT_RIGHT, OUT_HIGH, JOIN_RX = 1, 3, 2


class _StateMachine:
    def __init__(self, number: int, wire: Any, baud: int) -> None:
        self.baud = baud
        self.number = number
        self.wire = wire
        wire.read()  # from before it was switched on

    def active(self, is_on: int) -> None:
        pass

    def tx_fifo(self) -> int:
        return 0


class _Channel:
    def __init__(self, claimed: list["_Channel"]) -> None:
        if len(claimed) == _CHANNELS:
            raise OSError(16)
        self.channel: int = min(set(range(_CHANNELS)) - {one.channel for one in claimed})
        claimed.append(self)
        self._free_us = time.ticks_us()
        self._claimed = claimed
        self._address = self._ring_bytes = 0
        self._source: Any = None

    def pack_ctrl(self, **fields: int) -> dict[str, int]:
        return fields

    def config(
        self, read: Any, write: Any, count: int, ctrl: dict[str, int], trigger: bool
    ) -> None:
        is_sending = isinstance(write, _StateMachine)
        block, machine = divmod((write if is_sending else read).number, 4)
        wanted = {
            "size": 0,
            "inc_read": is_sending,
            "inc_write": not is_sending,
            "ring_sel": not is_sending,
            "ring_size": 0 if is_sending else ctrl["ring_size"],
            "chain_to": self.channel,
            "treq_sel": 8 * block + machine + (0 if is_sending else 4),
        }
        if ctrl != wanted or self.active() or not (is_sending or count >> 28 == 0xF):
            raise ValueError("this transfer would lose or spoil bytes")
        if is_sending:
            write.wire.write(read[:count])
            self._free_us = time.ticks_add(time.ticks_us(), count * 10_000_000 // write.baud)
        else:
            self._source, self._address, self._ring_bytes = read.wire, write, 1 << ctrl["ring_size"]

    @property
    def write(self) -> int:
        data, size = self._source.read() if self._source else b"", self._ring_bytes
        while data:
            offset = self._address % size
            piece, data = data[: size - offset], data[size - offset :]
            uctypes.bytearray_at(self._address, len(piece))[:] = piece
            self._address += (offset + len(piece)) % size - offset
        return self._address

    def active(self, *is_on: int) -> bool:
        return bool(time.ticks_diff(self._free_us, time.ticks_us()) > 0)

    def close(self) -> None:
        self._claimed.remove(self)


class Rp2:
    def __init__(self, machine: Any) -> None:
        self._machine = machine
        self._claimed: list[_Channel] = []
        self.PIO = PIO

    def asm_pio(self, **settings: int) -> Any:
        def assemble(program: Any) -> list[int]:
            """As the real one does, it lends the function other globals."""
            words: list[int] = []
            own = program.__globals__.copy()
            program.__globals__.clear()
            program.__globals__["word"] = words.append
            program()
            program.__globals__.clear()
            program.__globals__.update(own)
            return words

        return assemble

    def StateMachine(self, number: int, program: list[int], freq: int, **pins: Any) -> Any:
        if not 0 <= number < _MACHINES:
            raise ValueError("invalid StateMachine")
        pin = pins.get("in_base") or pins["out_base"]
        return _StateMachine(number, self._machine.wire(f"pin{pin.number}"), freq // 8)

    def DMA(self) -> _Channel:
        return _Channel(self._claimed)
