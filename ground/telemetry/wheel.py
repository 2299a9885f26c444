"""Decodes MAI-400 frames in bulk. The columns of a damaged block are null."""

import zlib
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from flight.drivers.mai400 import telemetry
from flight.drivers.mai400.checksums import crc16
from flight.drivers.mai400.framing import FRAME_SIZE, HORIZON_START, IMU_START, MAIN_SIZE
from ground.telemetry.containers.reader import Received
from ground.telemetry.merge import CHECKSUM, ORDER
from ground.telemetry.tables import number_column, time_columns
from ground.telemetry.units import unit_suffix
from sim.arrays import Mask

TABLE = "mai400"
BLOCKS = ("main_valid", "horizon_valid", "imu_valid")

_CRC_TABLE = np.array([crc16(bytes([byte])) for byte in range(256)], np.uint16)
_MOTOR_TEMPERATURE_OFFSET_C = 50.0
_CLOCK_RANGE_MS = 2**42
_MOST_RESTARTS = 2**20

Frames = NDArray[np.uint8]


class Capture:
    """One file's frames. The unit's clock goes back when it restarts, so it alone is no order."""

    def __init__(self) -> None:
        self._clock_ms = 0
        self._restarts = 0

    def table(self, packets: Sequence[Received]) -> pl.DataFrame:
        fields = _fields(packets)
        clock = fields["gps_time_s"] * 1000 + fields["time_subsec"] * 250
        # A frame without its main block has no time, and stays behind its neighbour.
        clock_ms = clock.forward_fill().fill_null(self._clock_ms).to_numpy()
        restarts = self._restarts + np.cumsum(np.diff(clock_ms, prepend=self._clock_ms) < 0)
        restarts = np.minimum(restarts, _MOST_RESTARTS)
        self._clock_ms, self._restarts = clock_ms[-1], restarts[-1]
        times = time_columns(clock_ms, packets).with_columns(restarts=restarts)
        return times.hstack(fields).with_columns(
            pl.when("main_valid").then(pl.col("time_utc", "gps_time_ms")),
            pl.col(ORDER) + pl.col("restarts") * _CLOCK_RANGE_MS + pl.col("main_valid").not_(),
            pl.Series(CHECKSUM, [zlib.crc32(data) for data, _ in packets], pl.Int64),
        )


def _fields(packets: Sequence[Received]) -> pl.DataFrame:
    frames = np.frombuffer(b"".join([data for data, _ in packets]), np.uint8)
    frames = frames.reshape(-1, FRAME_SIZE)
    main = frames[:, :MAIN_SIZE].sum(axis=1) == frames[:, MAIN_SIZE:HORIZON_START].view("<u2")[:, 0]
    horizon = _has_crc(frames[:, HORIZON_START:IMU_START], telemetry.HORIZON_HEADER)
    imu = _has_crc(frames[:, IMU_START:], telemetry.IMU_HEADER)

    columns = [pl.Series(*block) for block in zip(BLOCKS, (main, horizon, imu), strict=True)]
    columns += _columns(frames, telemetry.MAIN_FIELDS, main)
    columns += _columns(frames, telemetry.HORIZON_FIELDS, horizon)
    columns += _columns(frames, telemetry.IMU_FIELDS, imu)
    for selector, fields in telemetry.ROTATING_FIELDS.items():
        columns += _columns(frames, fields, main & (frames[:, 2] & 0x1F == selector))
    return pl.DataFrame(columns).with_columns(
        pl.col("motor_temperature_c") - _MOTOR_TEMPERATURE_OFFSET_C
    )


def column_names(name: str, count: int) -> list[str]:
    """A vector's columns, such as `wheel_x_rpm` for `wheel_rpm`."""
    if count == 1:
        return [name]
    unit = unit_suffix(name)
    labels = "xyzw"[:count] if count in (3, 4) and unit != "_raw" else range(count)
    return [f"{name.removesuffix(unit)}_{label}{unit}" for label in labels]


def _columns(
    frames: Frames, fields: Sequence[tuple[str, int, str, float]], valid: Mask
) -> Iterator[pl.Series]:
    absent = np.flatnonzero(~valid)
    for name, offset, codes, step in fields:
        count, code = int(codes[:-1] or 1), np.dtype("<" + codes[-1])
        counts = frames[:, offset : offset + count * code.itemsize].view(code)
        values = counts if step == 1.0 else (counts * step).astype(np.float32)
        for index, column in enumerate(column_names(name, count)):
            yield number_column(column, values[:, index]).scatter(absent, None)


def _has_crc(blocks: Frames, header: bytes) -> Mask:
    crc = np.zeros(len(blocks), np.uint16)
    for byte in blocks.T[2:]:
        crc = crc >> 8 ^ _CRC_TABLE[(crc ^ byte) & 0xFF]
    valid: Mask = (crc == 0) & (blocks[:, : len(header)] == list(header)).all(axis=1)
    return valid
