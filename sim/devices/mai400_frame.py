"""The slow parts of the simulated unit's telemetry frame, packed only when they change.

The horizon sensors, raw Sun-sensor counts and nadir directions are not modelled, and read 0.
"""

import math
import struct

from flight.compat import Final, Quat, Vec3
from flight.drivers.mai400 import facts
from flight.drivers.mai400.checksums import crc16
from flight.drivers.mai400.telemetry import HORIZON_HEADER, IMU_HEADER
from flight.maths.quaternion import between
from flight.maths.vector import clamp, dot, scale
from flight.wire.codec import Codec, Packer

# The strings are the parts made below: environment, coils, estimate and rotating words.
MAIN: Final = Codec("<2sBIB3H2B37s3h3h3f3b15s40s12s12x")
_ENVIRONMENT: Final = Codec("<12xB3h3h3f")
_ESTIMATE: Final = Codec("<4h4hf4h3f")
_IMU: Final = Codec("<6s6x3hB")
_CRC: Final = Codec("<H")
_FULL_SCALE: Final = 32767.0
_IMU_COUNTS_PER_RAD_S: Final = 180.0 / math.pi / 8.75e-3
_ROOM_TEMPERATURE_COUNTS: Final = 1737  # 20 °C


def _whole(value: float) -> int:
    """The nearest signed 16-bit count."""
    return math.floor(clamp(value, _FULL_SCALE) + 0.5)


def put_counts(fields: Packer, v: Vec3, counts_per_unit: float) -> None:
    x, y, z = scale(v, counts_per_unit)
    fields.integers(_whole(x), _whole(y), _whole(z))


def _put_quaternion(fields: Packer, q: Quat) -> None:
    put_counts(fields, (q[0], q[1], q[2]), _FULL_SCALE)
    fields.integer(_whole(q[3] * _FULL_SCALE))


def environment(field: Vec3, field_rate: Vec3, sun: Vec3) -> bytes:
    eclipse = dot(sun, sun) == 0.0
    fields = Packer(_ENVIRONMENT).integer(int(eclipse))
    put_counts(fields, (-1.0, -1.0, -1.0) if eclipse else sun, _FULL_SCALE)
    put_counts(fields, field, 1.0 / facts.TESLA_PER_COUNT)
    return fields.vector(field_rate).finish()


def coils(dipole: Vec3, counts: Vec3) -> bytes:
    return struct.pack("<3f3b", *dipole, int(counts[0]), int(counts[1]), int(counts[2]))


def estimate(commanded: Quat, attitude: Quat, rate: Vec3) -> bytes:
    """Both attitudes are the body's in the orbit frame."""
    error = between(commanded, attitude)
    fields = Packer(_ESTIMATE)
    _put_quaternion(fields, commanded)
    _put_quaternion(fields, attitude)
    fields.number(2.0 * math.acos(min(1.0, error[3])))
    _put_quaternion(fields, error)
    return fields.vector(rate).finish()


def rotating_words(torque_limit_mnm: float) -> list[bytes]:
    words = [bytes(12)] * facts.SELECTORS
    words[23] = struct.pack("<f6xh", torque_limit_mnm, _ROOM_TEMPERATURE_COUNTS)
    return words


def _with_crc(block: bytes) -> bytes:
    return block + Packer(_CRC).integer(crc16(block[2:])).finish()


_HORIZON_BLOCK: Final = _with_crc(HORIZON_HEADER + bytes(48))


def tail(rate: Vec3) -> bytes:
    """The horizon block, and the IMU block in free fall."""
    imu = Packer(_IMU).raw(IMU_HEADER)
    put_counts(imu, rate, _IMU_COUNTS_PER_RAD_S)
    return _HORIZON_BLOCK + _with_crc(imu.integer(20).finish())
