"""Decodes packets in bulk: each type's layout becomes one numpy record."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from flight.wire.definition import Packet
from flight.wire.packets import CRC_SIZE, HEADER_SIZE, body_of
from ground.telemetry.catalogue import VERSION_AT, Dictionary, UndecodableError, look_up
from ground.telemetry.containers.reader import Received
from ground.telemetry.merge import CHECKSUM, ORDER
from ground.telemetry.packet import SEQUENCE_MODULUS, VOIDED_BY, bit_names, decode_event, value_name
from sim.astro.timescales import utc_from_gps_ms

UTC_TIME = pl.Datetime("ms", "UTC")

_HEADER = np.dtype(
    [
        ("identity", ">u2"),
        ("sequence", ">u2"),
        ("length", ">u2"),
        ("seconds", ">u4"),
        ("ms", ">u2"),
        ("sat", "u1"),
        ("version", "u1"),
        ("boots", ">u2"),
    ]
)


def packet_tables(
    packets: Sequence[Received], undecodable: Counter[str]
) -> Iterator[tuple[str, pl.DataFrame]]:
    """Named tables of these packets. Those that no dictionary describes are counted by cause."""
    kinds: defaultdict[tuple[int, int, int], list[Received]] = defaultdict(list)
    for received in packets:
        data = received[0]
        kinds[data[VERSION_AT], data[1], len(data)].append(received)
    for kind, alike in kinds.items():
        try:
            packet, dictionary = look_up(*kind)
        except UndecodableError as error:
            undecodable[str(error)] += len(alike)
            continue
        if packet.fields:
            yield packet.name, _fixed_table(alike, packet, dictionary)
        elif (events := _event_table(alike, undecodable)).height:
            yield packet.name, events


def time_columns(gps_time_ms: NDArray[np.int64], packets: Sequence[Received]) -> pl.DataFrame:
    return pl.DataFrame(
        {
            ORDER: gps_time_ms,
            "time_utc": pl.Series(utc_from_gps_ms(gps_time_ms)).dt.replace_time_zone("UTC"),
            "received_utc": pl.Series([ms for _, ms in packets], dtype=pl.Int64).cast(UTC_TIME),
            "gps_time_ms": gps_time_ms,
        }
    )


def number_column(name: str, values: NDArray[Any]) -> pl.Series:
    """Integers are widened, so that a user's subtraction cannot wrap. NaN becomes null."""
    if values.dtype.kind != "f":
        unsigned_64 = values.dtype.kind == "u" and values.itemsize == 8
        return pl.Series(name, values.astype(np.uint64 if unsigned_64 else np.int64))
    native = values.astype(values.dtype.newbyteorder("="))
    native[~np.isfinite(native)] = np.nan
    return pl.Series(name, native, nan_to_null=True)


def _records(packets: Sequence[Received], body: Any) -> NDArray[np.void]:
    layout = np.dtype([("header", _HEADER), ("body", body), ("crc", "<u4")])
    return np.frombuffer(b"".join([data for data, _ in packets]), layout)


def _header_table(records: NDArray[np.void], packets: Sequence[Received]) -> pl.DataFrame:
    header = records["header"]
    gps_time_ms = header["seconds"].astype(np.int64) * 1000 + header["ms"]
    return time_columns(gps_time_ms, packets).with_columns(
        number_column("sat", header["sat"]),
        number_column("boots", header["boots"]),
        number_column("sequence", header["sequence"] % SEQUENCE_MODULUS),
        number_column(CHECKSUM, records["crc"]),
    )


def _fixed_table(
    packets: Sequence[Received], packet: Packet, dictionary: Dictionary
) -> pl.DataFrame:
    records = _records(packets, [(name, ">" + code) for name, code, _ in packet.fields])
    columns: list[pl.Series] = []
    voids: list[pl.Expr] = []
    for name, _, _ in packet.fields:
        column = number_column(name, records["body"][name])
        if names := dictionary.enumerations.get(name):
            column = _spelled(column, value_name, names)
        columns.append(column)
        if bits := dictionary.bit_fields.get(name):
            columns.append(_spelled(column, _bit_list, bits).alias(f"{name}_set"))
            voids += _voids(packet, name, bits)
    return _header_table(records, packets).with_columns(columns).with_columns(voids)


def _spelled(column: pl.Series, spell: Callable[[int, Any], str], names: Any) -> pl.Series:
    values = column.unique()
    return column.replace_strict(values, [spell(value, names) for value in values])


def _bit_list(word: int, bits: Sequence[tuple[str, str]]) -> str:
    return " ".join(bit_names(word, bits))


def _voids(packet: Packet, word: str, bits: Sequence[tuple[str, str]]) -> list[pl.Expr]:
    masks = {
        name: sum(
            1 << index
            for index, (bit, _) in enumerate(bits)
            if name.startswith(VOIDED_BY.get(bit, ()))
        )
        for name, _, _ in packet.fields
    }
    return [
        pl.when(pl.col(word) & mask == 0).then(pl.col(name)).alias(name)
        for name, mask in masks.items()
        if mask
    ]


def _event_table(packets: Sequence[Received], undecodable: Counter[str]) -> pl.DataFrame:
    readable, names, details = [], [], []
    for received in packets:
        try:
            name, others = decode_event(body_of(received[0]))
        except UndecodableError as error:
            undecodable[str(error)] += 1
            continue
        readable.append(received)
        names.append(name)
        details.append(json.dumps(others, ensure_ascii=False))
    records = _records(readable, f"V{len(packets[0][0]) - HEADER_SIZE - CRC_SIZE}")
    return _header_table(records, readable).with_columns(
        pl.Series("event", names, pl.String), pl.Series("details", details, pl.String)
    )
