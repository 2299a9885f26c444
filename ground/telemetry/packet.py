"""Decodes one packet at a time, as a live view needs."""

import math
import struct
from collections.abc import Sequence
from typing import Any

from flight.wire import msgpack
from flight.wire.packets import HEADER, body_of
from ground.telemetry.catalogue import UndecodableError, look_up
from sim.astro.timescales import utc_of

SEQUENCE_MODULUS = 1 << 14

# While the flag is set, the fields whose names start like this hold no reading.
VOIDED_BY = {
    "no_attitude": ("q_est_",),
    "no_guidance": ("q_cmd_", "w_cmd_", "error_arcmin"),
    "wheel_silent": ("wheel_x_", "wheel_y_", "wheel_z_"),
    "separate_wheels": tuple(f"wheel_{cmd}{axis}_" for cmd in ("", "cmd_") for axis in "xyz"),
    **{f"wheel_{wheel}_unread": (f"wheel_{wheel}_",) for wheel in range(1, 7)},
}


def decode_packet(data: bytes) -> dict[str, Any]:
    """An intact packet's values by column name, and its type as `packet`. No reading is None.

    Raises UndecodableError, which names the cause, if no dictionary describes the packet.
    """
    identity, sequence, _, seconds, ms, sat, version, boots = struct.unpack_from(HEADER, data)
    packet, dictionary = look_up(version, identity & 0x7FF, len(data))
    gps_time_ms = seconds * 1000 + ms
    values: dict[str, Any] = {
        "packet": packet.name,
        "time_utc": utc_of(gps_time_ms),
        "gps_time_ms": gps_time_ms,
        "sat": sat,
        "boots": boots,
        "sequence": sequence % SEQUENCE_MODULUS,
    }
    if not packet.fields:
        values["event"], values["details"] = decode_event(body_of(data))
        return values
    numbers = struct.unpack(packet.layout, body_of(data))
    voided: tuple[str, ...] = ()
    for (name, _, _), number in zip(packet.fields, numbers, strict=True):
        values[name] = number if math.isfinite(number) else None
        if name in dictionary.enumerations:
            values[name] = value_name(number, dictionary.enumerations[name])
        elif name in dictionary.bit_fields:
            values[f"{name}_set"] = bits = bit_names(number, dictionary.bit_fields[name])
            voided += tuple(start for bit in bits for start in VOIDED_BY.get(bit, ()))
    return {name: None if name.startswith(voided) else value for name, value in values.items()}


def decode_event(body: bytes) -> tuple[str, dict[str, Any]]:
    """The event's name, and its other keys as values that JSON can hold."""
    try:
        message = msgpack.unpack(body)
    except ValueError:
        message = None
    if not isinstance(message, dict) or not isinstance(message.get("event"), str):
        raise UndecodableError("an event that is not a MessagePack map with an `event` key")
    return message.pop("event"), _plain(message)


def value_name(value: int, names: Sequence[str]) -> str:
    return names[value] if 0 <= value < len(names) else str(value)


def bit_names(word: int, bits: Sequence[tuple[str, str]]) -> list[str]:
    names = [name for name, _ in bits]
    names += [f"bit_{index}" for index in range(len(names), word.bit_length())]
    return [name for index, name in enumerate(names) if word >> index & 1]


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(_plain(key)): _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, bytes):
        return value.hex()
    return None if isinstance(value, float) and not math.isfinite(value) else value
