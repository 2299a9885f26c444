"""The gyros and the magnetometer: drivers against data-sheet bytes, models against the truth."""

import math
import random
import struct

import numpy as np
import pytest
from crccheck.crc import Crc32Mpeg2
from hypothesis import given
from hypothesis import strategies as st
from support.parts import Rig, bare_driver, in_pieces

from flight.wire import bus

DEG_H = math.radians(1) / 3600
each_gyro = pytest.mark.parametrize("name", ["stim300", "lsm6dsox"])


def datagram(deg_s, counter, status=0, identifier=0x90, size=18):
    data = bytes([identifier])
    data += b"".join(round(part * 2**14).to_bytes(3, "big", signed=True) for part in deg_s)
    data += bytes([status]) + bytes(range(size - 18)) + struct.pack(">BH", counter % 256, 500)
    return data + Crc32Mpeg2.calcbytes(data + bytes(-len(data) % 4))


def set_up_stim300():
    driver, readings = bare_driver("stim300")
    driver._step = 99
    return driver, readings.rate


@pytest.mark.parametrize(
    ("identifier", "size"), [(0x90, 18), (0x91, 28), (0x93, 38), (0x94, 25), (0xA7, 59), (0xF7, 63)]
)
@pytest.mark.parametrize("ending", [b"", b"\r\n"])
def test_each_stim300_datagram_is_read_in_any_chunking(identifier, size, ending):
    driver, rate = set_up_stim300()
    sent = [datagram((1.5, -399, 2**-14), 16 * k, 0, identifier, size) for k in range(40)]
    count = 0
    for piece in in_pieces(b"\x90\x91junk" * 9 + ending.join(sent), random.Random(size)):
        count += driver.take(piece, 0) * driver.samples
    assert count == 40
    assert np.degrees(rate.vector) == pytest.approx((1.5, -399, 2**-14), rel=1e-9)


def test_the_stim300s_status_and_counter_weigh_its_samples():
    driver, rate = set_up_stim300()
    driver.take(datagram((0, 0, 0), 0), 0)
    spoilt = [datagram((300, 0, 0), 32, status=bit) for bit in (1, 8, 0x10, 0x20, 0x80)]
    driver.take(datagram((1, 0, 0), 16) + b"".join(spoilt) + datagram((5, 0, 0), 80), 0)
    assert math.degrees(rate.vector[0]) == pytest.approx((1 + 3 * 5) / 4)


def test_the_stim300_model_seals_each_datagram_as_the_library_does():
    rig = Rig("stim300")
    for _ in range(20):
        rig.cycle()
    rig.heard = b""
    for _ in range(4):
        rig.cycle()
    sent = [rig.heard[at : at + 18] for at in range(0, len(rig.heard), 18)]
    assert len(sent) == 125
    assert all(one[14:] == Crc32Mpeg2.calcbytes(one[:14] + bytes(2)) for one in sent)


@pytest.mark.parametrize(
    ("name", "walk_deg_sqrt_h", "bias_deg_h"), [("stim300", 0.15, 250), ("lsm6dsox", 0.23, 3600)]
)
def test_a_gyro_has_its_data_sheets_noise_and_bias(name, walk_deg_sqrt_h, bias_deg_h):
    rig = Rig(name, initial={"rate_deg_s": 3})
    body, gyro = rig.satellite.body, rig.satellite.sensors.gyro
    errors = np.array(
        [
            np.subtract(rate.vector, body.mean_rate)
            for rate in rig.readings_of(rig.readings.rate, 300)
        ]
    )
    assert len(errors) > 285
    sigma = math.radians(walk_deg_sqrt_h) / 60 / math.sqrt(0.25)
    assert errors.std(axis=0) == pytest.approx([sigma] * 3, rel=0.15)
    assert errors.mean(axis=0) == pytest.approx(gyro.bias, abs=sigma / 4)
    assert 0.2 < np.abs(gyro.bias).max() / (bias_deg_h * DEG_H) <= 1


@each_gyro
@pytest.mark.parametrize("at_cycle", [1, 3, 6, 9, 30])
def test_a_gyro_that_resets_gives_no_wrong_rate_and_is_soon_back(name, at_cycle):
    rig = Rig(name, initial={"rate_deg_s": 3}, sensors={"gyro_bias_deg_h": 0.0})
    for _ in range(at_cycle):
        rig.cycle()
    rig.model.reset()
    count = 0
    for rate in rig.readings_of(rig.readings.rate, 30):
        assert rate.vector == pytest.approx(rig.satellite.body.mean_rate, abs=1e-3)
        count += 1
    assert count >= 16


def test_the_lsm6dsox_is_set_up_as_its_data_sheet_says():
    rig = Rig("lsm6dsox")
    for _ in range(5):
        rig.cycle()
    chip = rig.model.chip
    assert (chip.read(0x11, 2), chip.read(0x09, 2)) == (b"\x42\x44", b"\x40\x06")
    driver, readings = bare_driver("lsm6dsox")
    words = struct.pack("<B3hB3hB3h", 1 << 3, 1000, -2000, 0, 2 << 3, 9, 9, 9, 1 << 3, 3000, 0, 2)
    assert driver.take(b"\x6c\x42\x44\x40\x06" + words, 0)
    assert np.degrees(readings.rate.vector) == pytest.approx([8.75, -4.375, 0.004375])


def test_a_fifo_that_is_behind_is_not_taken_for_the_present():
    rig = Rig("lsm6dsox", initial={"rate_deg_s": 5}, sensors={"gyro_bias_deg_h": 0.0})
    for _ in range(8):
        rig.cycle()
    for _ in range(16):
        rig.satellite.turn()
        rig.model.chip.step()
    rates = rig.readings_of(rig.readings.rate, 10)
    assert max(math.dist(one.vector, rig.satellite.body.mean_rate) for one in rates) < 1e-3


def test_the_rm3100_gives_the_field_of_the_cycle_before_with_its_noise():
    rig = Rig("rm3100", initial={"rate_deg_s": 10})
    scene = rig.model.chip._scene
    fields, errors, reading = {}, [], rig.readings.field
    for cycle in range(400):
        if cycle == 100:
            rig.model.chip.write(0x04, b"\x00\x32" * 3)  # another gain
        if cycle == 200:
            rig.model.reset()
        rig.cycle()
        fields[250 * cycle] = scene.field()
        if reading.is_new:
            reading.is_new = False
            errors.append(np.subtract(reading.vector, fields[reading.at_ms]))
    assert len(errors) > 390
    assert 1e9 * np.std(errors) == pytest.approx(math.hypot(15, 13.3 / 12**0.5), rel=0.1)


def test_the_rm3100s_counts_are_signed_and_big_endian():
    driver, readings = bare_driver("rm3100", magnetometer_nt=15)
    head, counts = b"\x22" + b"\x00\xc8" * 3, bytes.fromhex("0005dc fff448 000000")
    assert not driver.take(head + b"\x00" + counts, 0)  # not ready
    assert driver.take(head + b"\x80" + counts, 0)
    driver.take_slow()
    assert readings.field.vector == pytest.approx((20e-6, -40e-6, 0))


@pytest.mark.parametrize("name", ["stim300", "lsm6dsox", "rm3100"])
@given(st.lists(st.binary(max_size=60)))
def test_noise_gives_no_reading(name, pieces):
    driver, readings = bare_driver(name, magnetometer_nt=15)
    for piece in pieces:
        driver.take(piece, 0)
        driver.take_slow()
    assert not (readings.rate.is_new or readings.field.is_new)


class Unplugged(bus.Registers):
    def read(self, register, count):
        if register:
            raise OSError(5)
        return bytes(count)


def test_a_part_that_stops_answering_gives_no_half_of_an_answer():
    assert bus.transact(bus.read(0, 2), Unplugged()) == bytes(2)
    assert bus.transact(bus.read(0, 2) + bus.read(1, 2), Unplugged()) == b""
