"""The telemetry dictionary as a page of Markdown."""

import struct
from collections.abc import Iterable, Iterator, Sequence

from flight.wire.definition import Packet
from flight.wire.dictionary import VERSION
from flight.wire.packets import HEADER_SIZE, MAX_SIZE
from ground.telemetry.catalogue import CURRENT, packet_size
from ground.telemetry.header import CRC, PRIMARY_HEADER, SECONDARY_HEADER
from ground.telemetry.units import unit_symbol

_INTRODUCTION = f"""# Telemetry reference

Dictionary version {VERSION}. `boresight dictionary` prints this page from
`flight/wire/dictionary.py`, so make changes there. [Telemetry](telemetry.md) tells how to decode.

Each packet is a CCSDS space packet of at most {MAX_SIZE} bytes: the headers, a body, and a CRC.
All but the CRC is big-endian. Offsets are in bytes from the start of the packet."""


def reference_page() -> str:
    return "\n\n".join(_blocks()) + "\n"


def _blocks() -> Iterator[str]:
    yield _INTRODUCTION
    yield "## Envelope"
    headers = [(f"`{name}`", bits, text) for name, bits, text in PRIMARY_HEADER + SECONDARY_HEADER]
    trailer = [("body", "", "As below"), (f"`{CRC[0]}`", *CRC[1:])]
    yield _table(["Field", "Bits", "Meaning"], [*headers, *trailer])
    for packet in CURRENT.packets:
        size = f", {packet_size(packet)} bytes" if packet.fields else ""
        yield f"## Packet `{packet.name}`\n\nAPID {packet.apid}{size}. {packet.meaning}."
        if packet.fields:
            yield _table(["Offset", "Field", "Type", "Unit", "Meaning"], _fields(packet))
    for field, names in CURRENT.enumerations.items():
        yield f"## Values of `{field}`"
        yield _table(["Value", "Name"], ((k, f"`{name}`") for k, name in enumerate(names)))
    for field, bits in CURRENT.bit_fields.items():
        yield f"## Bits of `{field}`"
        rows = ((k, f"`{name}`", meaning) for k, (name, meaning) in enumerate(bits))
        yield _table(["Bit", "Name", "Meaning"], rows)


def _fields(packet: Packet) -> Iterator[Sequence[object]]:
    offset = HEADER_SIZE
    for name, code, meaning in packet.fields:
        size = struct.calcsize(">" + code)
        kind = "f" if code in "fd" else "i" if code.islower() else "u"
        yield offset, f"`{name}`", f"{kind}{8 * size}", unit_symbol(name), meaning
        offset += size


def _table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [columns, ["---"] * len(columns), *rows]
    return "\n".join("| " + " | ".join(map(str, cells)) + " |" for cells in lines)
