"""The telemetry dictionary in OpenC3's own language, with a packet for each type and satellite.

Its XTCE importer ignores a size that depends on the packet, and so would misplace an event's CRC.
"""

import struct
from collections.abc import Iterator

from flight.wire.definition import Packet
from flight.wire.dictionary import VERSION
from flight.wire.packets import HEADER_SIZE
from ground.telemetry.catalogue import CURRENT
from ground.telemetry.header import CRC, PRIMARY_HEADER, SECONDARY_HEADER
from ground.telemetry.units import unit_symbol


def openc3_definitions(satellites: int) -> str:
    return "\n".join(
        "\n".join(_packet(packet, sat)) + "\n"
        for sat in range(satellites)
        for packet in CURRENT.packets
    )


def _packet(packet: Packet, sat: int) -> Iterator[str]:
    name = f"sat{sat}_{packet.name}".upper()
    yield f'TELEMETRY BORESIGHT {name} BIG_ENDIAN "{packet.meaning}"'
    identity = {"apid": packet.apid, "sat": sat, "dictionary_version": VERSION}
    for name, bits, meaning in PRIMARY_HEADER + SECONDARY_HEADER:
        if name in identity:
            yield f'  APPEND_ID_ITEM {name.upper()} {bits} UINT {identity[name]} "{meaning}"'
        else:
            yield f'  APPEND_ITEM {name.upper()} {bits} UINT "{meaning}"'
    for field in packet.fields:
        yield from _field(*field)
    name, bits, meaning = CRC
    if packet.fields:
        yield f'  APPEND_ITEM {name.upper()} {bits} UINT "{meaning}" LITTLE_ENDIAN'
    else:  # a negative size or offset counts from the end of the packet
        yield f'  ITEM MESSAGE {8 * HEADER_SIZE} {-bits} BLOCK "{packet.meaning}"'
        yield f'  ITEM {name.upper()} {-bits} {bits} UINT "{meaning}" LITTLE_ENDIAN'


def _field(name: str, code: str, meaning: str) -> Iterator[str]:
    kind = "FLOAT" if code in "fd" else "INT" if code.islower() else "UINT"
    yield f'  APPEND_ITEM {name.upper()} {8 * struct.calcsize(">" + code)} {kind} "{meaning}"'
    if unit := unit_symbol(name):
        yield f'    UNITS "{unit}" "{unit}"'
    for value, label in enumerate(CURRENT.enumerations.get(name, ())):
        yield f"    STATE {label.upper()} {value}"
