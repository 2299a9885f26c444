import math
import struct
from pathlib import Path

import pytest

from flight.drivers.mai400 import commands, telemetry
from flight.drivers.mai400.checksums import crc16
from flight.drivers.mai400.framing import FRAMES
from flight.wire.deframer import Deframer

# From the tests of the KubOS project (Kubos Corporation, Apache-2.0), which is not kept here.
SAMPLE = Path(__file__).parents[3] / "shared" / "data" / "mai400-frame.hex"
EXPECTED = {
    "tlm_counter": 3,
    "gps_time_s": 1198800019,
    "time_subsec": 0,
    "cmd_valid": 2,
    "cmd_invalid": 0,
    "cmd_bad_checksum": 0,
    "last_command": 0x44,
    "acs_mode": 1,
    "sun_sensors_raw": [0, 4, 1, 0, 0, 4],
    "eclipse": 1,
    "sun_body": [-1, -1, -1],
    "field_counts": [-1369, 105, -785],
    "field_rate_t_s": [-1.7433e-6, 1.2922e-7, -9.9953e-7],
    "wheel_cmd_rpm": [0, 0, 0],
    "wheel_rpm": [0, 0, 0],
    "torque_cmd_mnm": [0, 0, 0],
    "torque_cmd_counts": [0, 0, 0],
    "dipole_cmd_a_m2": [0.108, -0.012922, 0.099953],
    "dipole_cmd_counts": [127, -15, 118],
    "q_cmd": [0, 0, 0, 1],
    "q_est": [0, 0, 0, 1],
    "angle_to_go_rad": 0,
    "q_error": [0, 0, 0, 1],
    "rate_rad_s": [0, 0, 0],
    "velocity_km_s": [-0.207923, 5.416773, 5.416768],
    "nadir_body": [31769 / 32767] * 3,
    "nadir_inertial": [-32754 / 32767, -627 / 32767, -627 / 32767],
    "horizon_flags": [8, 8, 1, 1, 8, 8, 1, 1],
    "imu_acceleration_g": [1 * 3.9e-3, -5 * 3.9e-3, 272 * 3.9e-3],
    "imu_rate_deg_s": [38 * 8.75e-3, 29 * 8.75e-3, 22 * 8.75e-3],
    "imu_temperature_raw": 19,
}


@pytest.fixture
def sample():
    if not SAMPLE.exists():
        pytest.skip("the KubOS sample frame is not beside this clone")
    return bytes.fromhex(SAMPLE.read_text())


def test_the_sample_frame_decodes_to_its_published_values(sample):
    decoded = telemetry.decode(sample)
    for name, value in EXPECTED.items():
        exact = isinstance(value, int)
        assert decoded[name] == (value if exact else pytest.approx(value, rel=1e-4)), name


@pytest.mark.parametrize(("offset", "name"), [(60, "acs_mode"), (180, "horizon_flags")])
def test_a_damaged_block_is_absent_and_the_others_stay(sample, offset, name):
    damaged = bytearray(sample)
    damaged[offset] ^= 4
    decoded = telemetry.decode(bytes(damaged))
    assert name not in decoded
    assert decoded["imu_temperature_raw"] == 19


def test_a_cut_frame_does_not_take_the_next_with_it(sample):
    for cut in range(1, 217):
        assert Deframer(FRAMES).feed(sample[:cut] + sample) == [sample]


def test_crc_has_the_catalogue_check_value():
    assert crc16(b"123456789") == 0xBB3D


@pytest.mark.parametrize(
    ("command", "ending"),
    [
        (commands.request_reset(), "d501"),
        (commands.confirm_reset(), "6c02"),
        (commands.set_mode(1, (2, 3, 4, 5)), "8a01"),
        (commands.set_time(1198800018), "4803"),
    ],
)
def test_published_check_values(command, ending):
    assert len(command) == 40
    assert command.hex().endswith(ending)


@pytest.mark.parametrize(
    ("command", "layout", "values"),
    [
        (commands.wheel_speed(-5, 99999, -99999), "B3h3B", (2, -5, 10000, -10000, 1, 1, 1)),
        (commands.dipole((0.108, -1.0, 0.0)), "B3h3B", (4, 127, -127, 0, 1, 1, 1)),
        (commands.set_sun_mode(7, True, 45.0), "BBhf", (0, 7, 1, 45)),
        (commands.set_quaternion((0.0, -1.0, 0.0, 0.0)), "BB4h", (0, 9, 0, -32767, 0, 0)),
        (
            commands.set_orbit((7e6, 0.0, 1e3), (0.0, 7500.0, 0.0), 12),
            "B6fI",
            (0x41, 7000, 0, 1, 0, 7.5, 0, 12),
        ),
    ],
)
def test_command_bytes(command, layout, values):
    message = (b"\x90\xeb" + struct.pack("<" + layout, *values)).ljust(38, b"\0")
    assert command == message + struct.pack("<H", sum(message))


def test_nan_never_reaches_the_unit():
    with pytest.raises(ValueError, match="finite"):
        commands.dipole((math.nan, 0.0, 0.0))
