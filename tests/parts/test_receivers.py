"""The two receivers' drivers and models, each against its maker's or another's library."""

import io
import random

import novatel_edie.oem
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyubx2 import GET, SET, UBXMessage, UBXReader
from support.parts import Rig, bare_driver, capture, in_pieces
from support.recordings import flipped

from ground.telemetry import read_telemetry
from sim.devices.sensors.model import Scene
from sim.errors import InputError

WEEK_MS = 604_800_000
CAPTURES = {"ubx": "ublox-nav.ubx", "novatel": "novatel-bestxyz.gps"}
PERFECT = {"sensors": {"gnss_position_m": 0.0, "gnss_velocity_m_s": 0.0}}
each_receiver = pytest.mark.parametrize("name", CAPTURES)


def by_pyubx2(data):
    epochs = {}
    for _, message in UBXReader(io.BytesIO(data), quitonerror=2):
        if hasattr(message, "iTOW"):
            epochs.setdefault(message.iTOW, {})[message.identity] = message
    return [
        (
            time.week * WEEK_MS + ms,
            *(cm / 100 for cm in (r.ecefX, r.ecefY, r.ecefZ, v.ecefVX, v.ecefVY, v.ecefVZ)),
            pvt.numSV,
        )
        for ms, epoch in epochs.items()
        if "NAV-PVT" in epoch
        for pvt, r, v, time in [
            [epoch[f"NAV-{k}"] for k in ("PVT", "POSECEF", "VELECEF", "TIMEGPS")]
        ]
        if pvt.fixType == 3 and pvt.gnssFixOk
    ]


def by_edie(data):
    parser = novatel_edie.oem.Parser()
    parser.write(data)
    logs = [one for one in parser if getattr(one, "name", "") == "BESTXYZ"]
    return [
        (
            log.header.week * WEEK_MS + log.header.milliseconds,
            *(log.x, log.y, log.z, log.x_1, log.y_1, log.z_1, log.num_soln_svs),
        )
        for log in logs
        if log.solution_status == log.status == 0
    ]


LIBRARIES = {"ubx": by_pyubx2, "novatel": by_edie}


def by_our_driver(name, pieces):
    driver, _ = bare_driver(name)
    found = []
    for piece in pieces:
        driver.take(piece, 0)
        found += [one for one in driver.solutions if not one.problem]
    return [(one.time_ms, *one.position, *one.velocity, one.satellites) for one in found]


@each_receiver
@pytest.mark.parametrize("longest", [1, 7, 300, 10_000])
def test_a_capture_reads_as_the_library_reads_it(name, longest):
    data = capture(CAPTURES[name])
    expected = LIBRARIES[name](data)
    others = b"$GNGGA,,,,,,0,00,99.99,,,,,,*56\r\n" + b"".join(map(capture, CAPTURES.values()))
    others = others.replace(data, capture("novatel-oem7.gps"))
    pieces = in_pieces(others + data + others + data, random.Random(longest), longest)
    assert expected and by_our_driver(name, pieces) == 2 * expected


@each_receiver
def test_the_library_reads_the_model_as_the_driver_does(name):
    rig = Rig(name)
    for _ in range(40):
        rig.cycle()
    fixes = LIBRARIES[name](rig.heard)
    assert len(fixes) == 7  # of ten seconds, less the start
    assert by_our_driver(name, [rig.heard]) == fixes


def test_pyubx2_reads_the_set_up_and_the_model_takes_either_half():
    (rig := Rig("ubx")).cycle()
    sent = list(UBXReader(io.BytesIO(rig.said), msgmode=SET, quitonerror=2))
    new = sent[0][1]
    assert (new.CFG_RATE_MEAS, new.CFG_UART1OUTPROT_NMEA, new.ram, new.flash) == (1000, 0, 1, 0)
    for kind in ("PVT", "POSECEF", "VELECEF", "TIMEGPS"):
        assert getattr(new, f"CFG_MSGOUT_UBX_NAV_{kind}_UART1") == 1
    for half in (sent[:1], sent[1:]):
        model = Rig("ubx").model
        model.receive(b"".join(raw for raw, _ in half))
        for second in range(6):
            model.step(10**12 + 1000 * second, True)
        data = model.transmit()
        assert len(by_pyubx2(data)) == 2 and b"$GN" not in data


@each_receiver
@pytest.mark.parametrize("delay_s", [None, 0.0, 0.25, 1.3])
def test_a_fix_is_the_truth_of_its_time_tag(name, delay_s):
    """A NovAtel's velocity is 0.15 s old (1.2 m/s); a u-blox's fix is up to 0.5 ms off (4 m)."""
    rig = Rig(
        name,
        sensors=PERFECT["sensors"] | {"gnss_delay_s": delay_s}
        if delay_s is not None
        else PERFECT["sensors"],
    )
    scene = Scene(rig.satellite.body, rig.satellite.craft, rig.cluster.plant.sky)
    truth, fix, count = {}, rig.readings.orbit, 0
    for _ in range(40):
        rig.cycle()
        if rig.cluster.cycle % 4 == 0:
            truth[rig.cluster.time_ms] = scene.earth_fixed()
        if fix.is_new:
            fix.is_new, count = False, count + 1
            assert fix.time_ms - fix.at_ms == rig.cluster.epoch_ms
            assert fix.position == pytest.approx(truth[fix.time_ms][0], abs=0.02)
            assert fix.velocity == pytest.approx(truth[fix.time_ms][1], abs=0.01)
    assert count >= 5


@pytest.mark.parametrize(("name", "sigma_m"), [("ubx", 2.5), ("novatel", 1.8)])
def test_the_noise_is_the_data_sheets(name, sigma_m):
    noisy, perfect = (
        np.array([fix.position for fix in rig.readings_of(rig.readings.orbit, 800)])
        for rig in (Rig(name), Rig(name, **PERFECT))
    )
    assert (noisy - perfect).std() == pytest.approx(sigma_m, rel=0.1)


@each_receiver
def test_it_gives_no_fix_without_a_sky_and_recovers_from_a_reset(name):
    rig = Rig(name)

    def fixes(seconds):
        return len(list(rig.readings_of(rig.readings.orbit, 4 * seconds)))

    assert fixes(5)
    rig.satellite.sensors.gnss.working, said = False, rig.said
    assert fixes(10) == 0 and rig.said == said  # it still talks, so it is not set up again
    rig.satellite.sensors.gnss.working = True
    rig.model.reset()
    assert fixes(3) == 0 and fixes(3) >= 2


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        ({}, ""),
        ({"fixType": 2}, "no 3D fix"),
        ({"fixType": 5}, "no 3D fix"),
        ({"gnssFixOk": 0}, "outside the receiver's limits"),
        ({"weekValid": 0}, "no GPS time"),
        ({"towValid": 0}, "no GPS time"),
    ],
)
def test_ubx_flags(change, problem):
    fields = {"iTOW": 5000, "fixType": 3, "gnssFixOk": 1, "week": 2400, "ecefX": 700_000_000}
    fields |= {"towValid": 1, "weekValid": 1} | change
    kinds = ("NAV-PVT", "NAV-POSECEF", "NAV-VELECEF", "NAV-TIMEGPS")
    driver, readings = bare_driver("ubx")
    driver.take(b"".join(UBXMessage("NAV", k, GET, **fields).serialize() for k in kinds), 0)
    assert (driver.solutions[0].problem, readings.orbit.is_new) == (problem, not problem)


@each_receiver
def test_no_damaged_bit_gives_a_wrong_fix(name):
    rig = Rig(name)
    for _ in range(20):
        rig.cycle()
    rig.heard = b""
    for _ in range(4):
        rig.cycle()
    assert len(by_our_driver(name, [rig.heard])) == 1
    for at in range(len(rig.heard)):
        assert by_our_driver(name, [flipped(rig.heard, at, at % 8)]) == []


@each_receiver
@given(st.lists(st.sampled_from([b"\xb5\x62\x01\x07", b"\xaa\x44\x12\x1c\xf1\x00"]) | st.binary()))
def test_noise_gives_nothing(name, pieces):
    assert by_our_driver(name, pieces) == []


@each_receiver
def test_decode_reads_a_capture(name, tmp_path):
    data = capture(CAPTURES[name])
    (tmp_path / "raw").write_bytes(data)
    (tmp_path / "hex").write_text(data.hex(" "))
    for file in ("raw", "hex"):
        table = read_telemetry(tmp_path / file).tables["receiver"]
        rows = table.select("gps_time_ms", "^[rv]_[xyz]_.*$", "satellites").rows()
        assert rows == LIBRARIES[name](data)


@each_receiver
def test_decode_keeps_the_solutions_that_are_no_fix(name, boresight, tmp_path):
    rig = Rig(name)
    for _ in range(40):
        rig.cycle()
    (tmp_path / "log").write_bytes(rig.heard)
    boresight("decode", "log", "log", "--out", "out", "--report")
    table = read_telemetry(tmp_path / "log").tables["receiver"]
    assert table["has_fix"].sum() == table["r_x_m"].count() == table["time_utc"].count() == 7
    assert set(table["problem"].drop_nulls()) in ({"no 3D fix"}, {"cold start"})
    assert "Position (Earth-fixed)" in (tmp_path / "out" / "telemetry.html").read_text("utf-8")


def test_decode_names_the_log_that_is_missing(tmp_path):
    (tmp_path / "log").write_bytes(capture("novatel-oem7.gps"))
    with pytest.raises(InputError, match="NovAtel binary logs, but no solution; log BESTXYZB"):
        read_telemetry(tmp_path / "log")
