"""The slow parts of the simulated unit's telemetry frame, packed only when they change.

The horizon sensors, raw Sun-sensor counts and nadir directions are not modelled, and read 0.
"""

import math
import struct

from flight.compat import Final, Quat, Vec3
from flight.devices.mai400 import facts
from flight.devices.mai400.checksums import crc16
from flight.devices.mai400.telemetry import HORIZON_HEADER, IMU_HEADER
from flight.maths.quaternion import between
from flight.maths.vector import clamp, dot, scale

# The strings are the parts made below: environment, coils, estimate and rotating words.
MAIN_LAYOUT: Final = "<2sBIB3H2B37s3h3h3f3b15s40s12s12x"
_FULL_SCALE: Final = 32767.0
_IMU_COUNTS_PER_RAD_S: Final = 180.0 / math.pi / 8.75e-3
_ROOM_TEMPERATURE_COUNTS: Final = 1737  # 20 °C


def whole(value: float) -> int:
    """The nearest signed 16-bit count."""
    return math.floor(clamp(value, _FULL_SCALE) + 0.5)


def environment(field: Vec3, field_rate: Vec3, sun: Vec3) -> bytes:
    eclipse = dot(sun, sun) == 0.0
    s = scale((-1.0, -1.0, -1.0) if eclipse else sun, _FULL_SCALE)
    b = scale(field, 1.0 / facts.TESLA_PER_COUNT)
    return struct.pack(
        "<12xB3h3h3f", eclipse,
        whole(s[0]), whole(s[1]), whole(s[2]),
        whole(b[0]), whole(b[1]), whole(b[2]),
        field_rate[0], field_rate[1], field_rate[2],
    )  # fmt: skip


def coils(dipole: Vec3, counts: Vec3) -> bytes:
    return struct.pack("<3f3b", *dipole, int(counts[0]), int(counts[1]), int(counts[2]))


def estimate(commanded: Quat, attitude: Quat, rate: Vec3) -> bytes:
    c, q, e, k = commanded, attitude, between(commanded, attitude), _FULL_SCALE
    return struct.pack(
        "<4h4hf4h3f",
        whole(k * c[0]), whole(k * c[1]), whole(k * c[2]), whole(k * c[3]),
        whole(k * q[0]), whole(k * q[1]), whole(k * q[2]), whole(k * q[3]),
        2.0 * math.acos(min(1.0, e[3])),
        whole(k * e[0]), whole(k * e[1]), whole(k * e[2]), whole(k * e[3]),
        rate[0], rate[1], rate[2],
    )  # fmt: skip


def rotating_words(torque_limit_mnm: float) -> list[bytes]:
    words = [bytes(12)] * 32
    words[23] = struct.pack("<f6xh", torque_limit_mnm, _ROOM_TEMPERATURE_COUNTS)
    return words


def _with_crc(block: bytes) -> bytes:
    return block + struct.pack("<H", crc16(block[2:]))


_HORIZON_BLOCK: Final = _with_crc(HORIZON_HEADER + bytes(48))


def tail(rate: Vec3) -> bytes:
    """The horizon block, and the IMU block in free fall."""
    w = scale(rate, _IMU_COUNTS_PER_RAD_S)
    imu = struct.pack("<6s6x3hB", IMU_HEADER, whole(w[0]), whole(w[1]), whole(w[2]), 20)
    return _HORIZON_BLOCK + _with_crc(imu)
