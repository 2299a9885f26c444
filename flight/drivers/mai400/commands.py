"""The unit's commands: 90 EB, an id, 35 bytes of payload, and the sum of those."""

import math
import struct

from flight.compat import Final, Quat, Vec3
from flight.drivers.mai400 import facts
from flight.maths.vector import clamp
from flight.wire.codec import Codec, Packer, with_sum

SYNC: Final = b"\x90\xeb"
SIZE: Final = 40

SET_MODE: Final = 0x00
SET_ORBIT: Final = 0x41
SET_TIME: Final = 0x44
REQUEST_RESET: Final = 0x5A
CONFIRM_RESET: Final = 0xF1

TEST_MODE: Final = 0  # the host drives the wheels and coils
RATE_NULLING_MODE: Final = 1
QUATERNION_MODE: Final = 9
SUN_MODES: Final = (7, 8)
MODES: Final = (0, 1, 3, 4, 5, 7, 8, 9, 11, 12)

MAX_DIPOLE: Final = 0.108  # A·m²
MAX_DIPOLE_COUNTS: Final = 127


def _layout(payload: str) -> str:
    return f"<2sB{payload}{35 - struct.calcsize('<' + payload)}x"


_WHEEL_SPEED: Final = Codec(_layout(facts.WHEEL_SPEED_PAYLOAD))
_DIPOLE: Final = Codec(_layout(facts.DIPOLE_PAYLOAD))


def _seal(message: bytes) -> bytes:
    if message[2] in facts.FORBIDDEN_IDS:
        raise ValueError("that id would start firmware programming")
    return with_sum(message)


def _finite(value: float) -> float:
    if math.isnan(value) or math.isinf(value):
        raise ValueError("a wheel command must hold finite numbers")
    return value


def _within(value: int, limit: int) -> int:
    # `struct.pack` wraps silently on a board.
    return limit if value > limit else value if value > -limit else -limit


def _gps_seconds(seconds: int) -> int:
    if not 0 <= seconds <= 0xFFFFFFFF:
        raise ValueError("GPS seconds must fit 32 bits")
    return seconds


def set_mode(mode: int, parameters: tuple[int, int, int, int] = (0, 0, 0, 0)) -> bytes:
    if mode not in MODES or mode in SUN_MODES:
        raise ValueError(f"mode {mode} is unknown, or needs set_sun_mode")
    a, b, c, d = [_within(value, 32767) for value in parameters]
    return _seal(struct.pack(_layout("Bhhhh"), SYNC, SET_MODE, mode, a, b, c, d))


def set_sun_mode(mode: int, enable: bool, sun_angle_deg: float) -> bytes:
    if mode not in SUN_MODES:
        raise ValueError(f"mode {mode} takes no Sun angle")
    angle = _finite(sun_angle_deg)
    return _seal(struct.pack(_layout("Bhf"), SYNC, SET_MODE, mode, int(enable), angle))


def set_quaternion(q: Quat) -> bytes:
    """Mode 9: the unit holds this inertial attitude by itself."""
    x, y, z, w = [round(_finite(part) * facts.QUATERNION_SCALE) for part in q]
    return set_mode(QUATERNION_MODE, (x, y, z, w))


def set_orbit(position_m: Vec3, velocity_m_s: Vec3, gps_seconds: int) -> bytes:
    x, y, z = [_finite(part) / 1000.0 for part in position_m]
    vx, vy, vz = [_finite(part) / 1000.0 for part in velocity_m_s]
    seconds = _gps_seconds(gps_seconds)
    return _seal(struct.pack(_layout("6fI"), SYNC, SET_ORBIT, x, y, z, vx, vy, vz, seconds))


def set_time(gps_seconds: int) -> bytes:
    return _seal(struct.pack(_layout("I"), SYNC, SET_TIME, _gps_seconds(gps_seconds)))


def request_reset() -> bytes:
    return _seal(struct.pack(_layout(""), SYNC, REQUEST_RESET))


def confirm_reset() -> bytes:
    return _seal(struct.pack(_layout(""), SYNC, CONFIRM_RESET))


def _three_axes(codec: Codec, command_id: int, x: int, y: int, z: int) -> bytes:
    fields = Packer(codec).raw(SYNC).integer(command_id).integers(x, y, z)
    return _seal(fields.integers(1, 1, 1).finish())  # each axis enabled


def wheel_speed(x_rpm: int, y_rpm: int, z_rpm: int) -> bytes:
    x = _within(x_rpm, facts.MAX_RPM)
    y = _within(y_rpm, facts.MAX_RPM)
    z = _within(z_rpm, facts.MAX_RPM)
    return _three_axes(_WHEEL_SPEED, facts.WHEEL_SPEED_ID, x, y, z)


def dipole_counts(moment_a_m2: float) -> int:
    return round(clamp(_finite(moment_a_m2), MAX_DIPOLE) * (MAX_DIPOLE_COUNTS / MAX_DIPOLE))


def dipole(moment_a_m2: Vec3) -> bytes:
    x, y, z = [dipole_counts(part) for part in moment_a_m2]
    return coil_counts(x, y, z)


def coil_counts(x: int, y: int, z: int) -> bytes:
    return _three_axes(_DIPOLE, facts.DIPOLE_ID, x, y, z)


def stop() -> bytes:
    """Three commands: mode 0, zero speed and zero dipole."""
    return set_mode(TEST_MODE) + wheel_speed(0, 0, 0) + dipole((0.0, 0.0, 0.0))
