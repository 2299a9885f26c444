"""The whole telemetry frame. The driver reads only what it steers by, and never loads this."""

import struct

from flight.compat import Final, Message
from flight.drivers.mai400 import facts
from flight.drivers.mai400.checksums import crc16, has_sum
from flight.drivers.mai400.framing import FRAME_SIZE, HORIZON_START, IMU_START, MAIN_SIZE

HORIZON_HEADER: Final = b"\x91\xea\x34\x00\xa6\x01"
IMU_HEADER: Final = b"\x91\xea\x11\x00\xc8\x00"
_UNIT: Final = 3.051850947599719e-05  # 1 / 32767

# (name, offset, struct codes, size of one count). Several values come out as a list.
MAIN_FIELDS: Final = [
    ("tlm_counter", 2, "B", 1.0),  # a version in three bits, and then a selector in five
    ("gps_time_s", 3, "I", 1.0),
    ("time_subsec", 7, "B", 1.0),  # quarter seconds
    ("cmd_valid", 8, "H", 1.0),
    ("cmd_invalid", 10, "H", 1.0),
    ("cmd_bad_checksum", 12, "H", 1.0),
    ("last_command", 14, "B", 1.0),
    ("acs_mode", 15, "B", 1.0),
    ("sun_sensors_raw", 16, "6H", 1.0),
    ("eclipse", 28, "B", 1.0),
    ("sun_body", 29, "3h", _UNIT),  # all −1 in eclipse
    ("field_counts", 35, "3h", 1.0),
    ("field_t", 35, "3h", facts.TESLA_PER_COUNT),
    ("field_rate_t_s", 41, "3f", 1.0),
    ("wheel_cmd_rpm", 53, "3h", 1.0),
    ("wheel_rpm", 59, "3h", 1.0),
    ("torque_cmd_mnm", 65, "3f", 1.0),
    ("torque_cmd_counts", 77, "3b", 1.0),
    ("dipole_cmd_a_m2", 80, "3f", 1.0),
    ("dipole_cmd_counts", 92, "3b", 1.0),
    ("q_cmd", 95, "4h", _UNIT),  # both from the orbit frame to the body
    ("q_est", 103, "4h", _UNIT),
    ("angle_to_go_rad", 111, "f", 1.0),
    ("q_error", 115, "4h", _UNIT),
    ("rate_rad_s", 123, "3f", 1.0),
    ("rotating_raw", 135, "3I", 1.0),
    ("nadir_body", 147, "3h", _UNIT),
    ("nadir_inertial", 153, "3h", _UNIT),
]
HORIZON_FIELDS: Final = [
    ("horizon_raw", 167, "16H", 1.0),
    ("horizon_dip_raw", 199, "2i", 1.0),
    ("horizon_flags", 207, "8B", 1.0),
]
IMU_FIELDS: Final = [
    ("imu_acceleration_g", 223, "3h", 3.9e-3),
    ("imu_rate_deg_s", 229, "3h", 8.75e-3),
    ("imu_temperature_raw", 235, "B", 1.0),
]
# What the rotating words hold, by the low five bits of the counter. The rest stay raw.
ROTATING_FIELDS: Final = {
    0: [("model_field_t", 135, "3f", 1.0)],
    1: [("sun_inertial", 135, "3f", 1.0)],
    2: [("position_km", 135, "3f", 1.0)],
    3: [("velocity_km_s", 135, "3f", 1.0)],
    4: [("a_km", 135, "f", 1.0), ("e", 139, "f", 1.0), ("inclination_deg", 143, "f", 1.0)],
    5: [
        ("raan_deg", 135, "f", 1.0),
        ("argp_deg", 139, "f", 1.0),
        ("true_anomaly_deg", 143, "f", 1.0),
    ],
    6: [("bdot_gain", 135, "3f", 1.0)],
    7: [("proportional_gain", 135, "3f", 1.0)],
    8: [("derivative_gain", 135, "3f", 1.0)],
    9: [("unloading_gain", 135, "3f", 1.0)],
    23: [
        ("torque_limit_mnm", 135, "f", 1.0),
        ("motor_current_ma", 139, "3H", 0.3663),
        ("motor_temperature_c", 145, "h", 0.040293),
    ],
}
_MOTOR_TEMPERATURE_OFFSET: Final = 50.0
_LONGEST_GAP: Final = 40000  # frames; a clock that leaps further has been set


def frames_apart(first_counter: int, counter: int, quarter_seconds: int) -> int:
    """By the unit's clock, if the counter agrees; or else that clock has been set in between.

    The counter may wrap at 24, 32 or 256.
    """
    first, second = first_counter & 0x1F, counter & 0x1F
    wraps = [wrap for wrap in (facts.SELECTORS, 32) if max(first, second) < wrap]
    if 0 < quarter_seconds <= _LONGEST_GAP:
        for wrap in wraps:
            if (second - first - quarter_seconds) % wrap == 0:
                return quarter_seconds
    return min([(second - first) % wrap for wrap in wraps])


def valid_blocks(frame: bytes) -> tuple[bool, bool, bool]:
    """Whether the main, horizon and IMU blocks are each intact."""
    return (
        has_sum(frame, MAIN_SIZE),
        _has_crc(frame[HORIZON_START:IMU_START], HORIZON_HEADER),
        _has_crc(frame[IMU_START:FRAME_SIZE], IMU_HEADER),
    )


def _has_crc(block: bytes, header: bytes) -> bool:
    return block.startswith(header) and crc16(block[2:]) == 0


def decode(frame: bytes) -> Message:
    """The fields of every intact block, by name. Those of a damaged block are absent."""
    if len(frame) != FRAME_SIZE:
        raise ValueError(f"a frame has {FRAME_SIZE} bytes, not {len(frame)}")
    main, horizon, imu = valid_blocks(frame)
    fields: list[tuple[str, int, str, float]] = []
    if main:
        fields += MAIN_FIELDS + ROTATING_FIELDS.get(frame[2] & 0x1F, [])
    if horizon:
        fields += HORIZON_FIELDS
    if imu:
        fields += IMU_FIELDS
    decoded: Message = {}
    for name, offset, codes, step in fields:
        counts = struct.unpack_from("<" + codes, frame, offset)
        values = [count if step == 1.0 else count * step for count in counts]
        decoded[name] = values[0] if len(values) == 1 else values
    if "motor_temperature_c" in decoded:
        decoded["motor_temperature_c"] -= _MOTOR_TEMPERATURE_OFFSET
    return decoded
