"""The PIO programs in an emulator of the state machine, and the rings on the emulated board."""

import ast
import random
from collections import deque
from pathlib import Path

import pytest
from pioemu import State, emulate
from support.board import PATIENCE_S, emulated, needs_micropython, read_until

import flight
from hil.board.connection import Connection
from hil.parts.lines import ThroughBoard
from hil.serial_port import SerialPort
from hil.terminal import Terminal

# The module needs a board to import.
SOURCE = ast.parse(Path(flight.__file__).with_name("board").joinpath("pio.py").read_bytes())
CONSTANTS = {
    one.target.id: ast.literal_eval(one.value)
    for one in SOURCE.body
    if isinstance(one, ast.AnnAssign) and not one.target.id.startswith("_")
}
EVERY_BYTE = bytes(range(256))


def frame_of(byte, stop=1):
    return [0, *(byte >> bit & 1 for bit in range(8)), stop]


def received(bits, clocks_per_bit):
    """The low byte of each word, which is what DMA takes."""
    bits, words = [1, 1, *bits, 1, 1], []
    states = emulate(
        list(CONSTANTS["RECEIVE"]),
        stop_when=lambda _, state: state.clock >= (len(bits) - 1) * clocks_per_bit,
        input_source=level_at(bits, clocks_per_bit),
        wrap_top=len(CONSTANTS["RECEIVE"]) - 1,
    )
    for _, state in states:
        while state.receive_fifo:
            words.append(state.receive_fifo.popleft())
    return bytes(word & 0xFF for word in words)


def level_at(bits, clocks_per_bit):
    def level(clock: int) -> int:
        return bits[int(clock / clocks_per_bit)]

    return level


@pytest.mark.parametrize("rate_error", [-0.03, 0, 0.03])
def test_the_receiver_reads_every_byte_back_to_back(rate_error):
    bits = [bit for byte in EVERY_BYTE for bit in frame_of(byte)]
    assert received(bits, CONSTANTS["CLOCKS_PER_BIT"] * (1 + rate_error)) == EVERY_BYTE


def test_the_receiver_drops_a_break_and_goes_on():
    bits = [*frame_of(0x55), *frame_of(0xFF, stop=0), *[0] * 30, 1, *frame_of(0xA3)]
    assert received(bits, CONSTANTS["CLOCKS_PER_BIT"]) == b"\x55\xa3"


def test_the_transmitter_sends_8n1_with_no_gap():
    words = deque(byte * 0x01010101 for byte in EVERY_BYTE)  # as a byte from DMA fills a word
    each, levels = CONSTANTS["CLOCKS_PER_BIT"], []
    for before, after in emulate(
        list(CONSTANTS["TRANSMIT"]),
        stop_when=lambda _, state: state.clock > 10 * each * 257,
        initial_state=State(pin_values=1, transmit_fifo=words),
        out_count=1,
        set_count=1,
        wrap_top=len(CONSTANTS["TRANSMIT"]) - 1,
    ):
        levels += [after.pin_values & 1] * (after.clock - before.clock)
    wanted = [bit for byte in EVERY_BYTE for bit in frame_of(byte) for _ in range(each)]
    levels = levels[levels.index(0) :]
    assert levels[: len(wanted)] == wanted and set(levels[len(wanted) :]) == {1}


@needs_micropython
def test_each_kind_of_port_holds_a_cycle_at_115200_baud():
    lines = {
        "wheel": {"uart": 1, "baud": 115200},
        **{
            name: {"pio": number, "tx_pin": pin, "rx_pin": pin + 1, "baud": 115200}
            for name, number, pin in (("gnss", 0, 6), ("sensors", 3, 8), ("crosslink", 5, 10))
        },
    }
    with Terminal() as far:
        wires = [option for name in lines for option in ("--wire", f"{name}={far.path}")]
        with emulated("board", *wires) as board, SerialPort(board.port) as serial:
            connection = Connection(serial, PATIENCE_S)
            connection.hello()
            for name, line in [*lines.items()] * 3:  # more than there are DMA channels
                wire = ThroughBoard(connection, line, name)
                wire.write(EVERY_BYTE)
                wire.write(EVERY_BYTE)  # while the first is leaving
                both = read_until(far, lambda heard, wire=wire: wire.read() or len(heard) >= 512)
                assert both == 2 * EVERY_BYTE
                for seed in range(2):  # the second goes round the ring's end
                    far.write(data := random.Random(seed).randbytes(2880))
                    assert read_until(wire, lambda heard: len(heard) >= 2880) == data
