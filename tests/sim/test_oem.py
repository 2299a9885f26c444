from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from skyfield import framelib
from skyfield.api import EarthSatellite, load
from skyfield.sgp4lib import TEME
from support.orbit_files import read_orbit, real_tle, saved

from sim.astro.elements import Elements, propagate, to_state
from sim.astro.files.oem_writer import write_oem
from sim.astro.files.reader import read_orbits
from sim.errors import InputError

START = datetime(2006, 6, 27, tzinfo=UTC)
STATE = to_state(Elements(7.0e6, 0.01, 1.7, 2.0, 0.5, 1.0))
TAGS = ["EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"]


def segment(t_s, states=None, ahead_s=0.0, **meta):
    states = propagate(STATE, t_s) if states is None else states
    meta = {"OBJECT_NAME": "A", "REF_FRAME": "GCRF", "TIME_SYSTEM": "UTC"} | meta
    rows = [
        [f"{START + timedelta(seconds=t + ahead_s):%Y-%jT%H:%M:%S.%f}", *map(str, state / 1e3)]
        for t, state in zip(t_s, states, strict=True)
    ]
    return meta, rows


def kvn(*segments):
    lines = ["CCSDS_OEM_VERS = 2.0"]
    for meta, rows in segments:
        lines += ["META_START", *(f"{key} = {value}" for key, value in meta.items()), "META_STOP"]
        lines += ["COMMENT states", *map(" ".join, rows)]
        lines += ["COVARIANCE_START", "EPOCH = 2006-06-27", "1e-3", "2e-4 1e-3", "COVARIANCE_STOP"]
    return "\n".join(lines)


def xml(meta, rows):
    def tagged(pairs):
        return "".join(f"<{tag}>{value}</{tag}>" for tag, value in pairs)

    data = tagged(("stateVector", tagged(zip(TAGS, row, strict=True))) for row in rows)
    body = tagged([("metadata", tagged(meta.items())), ("data", data)])
    return f'<oem version="2.0"><body><segment>{body}</segment></body></oem>'


@pytest.mark.parametrize("notation", [kvn, lambda one: xml(*one)], ids=["kvn", "xml"])
@pytest.mark.parametrize(("step_s", "error_m"), [(60, 1e-3), (180, 1.0), (300, 0.1), (900, 300)])
def test_interpolation_follows_kepler(tmp_path, notation, step_s, error_m):
    orbit = read_orbit(saved(tmp_path, notation(segment(np.arange(0.0, 7201, step_s)))))
    t_s = np.linspace(0, 7200, 101)
    error = np.abs(np.hstack(orbit.states(START, t_s)) - propagate(STATE, t_s))
    assert error[:, :3].max() < error_m
    assert error[:, 3:].max() < error_m / 50


@pytest.mark.parametrize(
    ("name", "frame", "system", "ahead_s"),
    [
        ("EME2000", framelib.ICRS_to_J2000, "TAI", 33),
        ("TEME", TEME, "GPS", 14),
        ("TOD", framelib.true_equator_and_equinox_of_date, "TT", 65.184),
        ("MOD", framelib.mean_equator_and_equinox_of_date, "TDB", 65.18424),
        ("ITRF2014", framelib.itrs, "UTC", 0),
    ],
)
def test_frames_and_time_systems_agree_with_skyfield(tmp_path, name, frame, system, ahead_s):
    t_s = np.arange(0.0, 601, 60)
    scale = load.timescale(delta_t=65.184)  # UT1 = UTC
    truth = EarthSatellite(*real_tle(28057)).at(scale.from_datetime(START) + t_s / 86400)
    if isinstance(frame, np.ndarray):
        r, v = frame @ truth.position.m, frame @ truth.velocity.m_per_s
    else:
        position, velocity = truth.frame_xyz_and_velocity(frame)
        r, v = position.m, velocity.m_per_s
    text = kvn(segment(t_s, np.vstack([r, v]).T, ahead_s, REF_FRAME=name, TIME_SYSTEM=system))
    r, v = read_orbit(saved(tmp_path, text)).states(START, t_s)
    assert np.abs(r - truth.position.m.T).max() < 0.3
    assert np.abs(v - truth.velocity.m_per_s.T).max() < 1e-3


def test_segments_are_not_blended_and_gaps_are_refused(tmp_path):
    t_s = np.arange(0.0, 601, 60)
    burnt = propagate(STATE, 600) + np.array([0, 0, 0, 50, 0, 0])
    text = kvn(
        segment(t_s),
        segment(t_s + 600, propagate(burnt, t_s)),
        segment(t_s, OBJECT_NAME="B"),
        segment([2000.0, 2060.0, 5000.0], USEABLE_STOP_TIME="2006-06-27T01:00:00"),
    )
    orbit, other = read_orbits(saved(tmp_path, text))
    assert (orbit.epoch, orbit.end, other.name) == (START, START + timedelta(hours=1), "B")
    expected = [propagate(STATE, 590), propagate(burnt, 10)]
    assert np.abs(np.hstack(orbit.states(START, [590, 610])) - expected).max() < 0.01
    for time_s, message in [(1500, "gap"), (3000, "gap"), (-1, "outside"), (4000, "outside")]:
        with pytest.raises(InputError, match=f"{message}.*runs from 2006-06-27T00:00:00Z"):
            orbit.states(START, time_s)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (kvn(segment([0, 60], CENTER_NAME="MARS")), "line 6: CENTER_NAME is 'MARS'"),
        (kvn(segment([0, 60], REF_FRAME="RTN")), "line 4: REF_FRAME"),
        (kvn(segment([0, 60], TIME_SYSTEM="MET")), "line 5: TIME_SYSTEM"),
        (kvn(segment([0, 60], STOP_TIME="2006-06-28")), "line 10: .* cut short"),
        (kvn(segment([0, 60, 60])), "line 10: this state is not later"),
        (kvn(segment([0], [STATE * 1e3])), "line 8: .* an OEM is in km"),
        (kvn(segment([0], [STATE / 2])), "line 8: .* inside the Earth"),
        (kvn(segment([0], [STATE * np.nan])), "line 8: X is 'nan'"),
        (kvn(segment([0], [STATE[:5]])), "line 8: expected a time and 6 or 9 numbers"),
        (kvn(segment([])), "line 2: .* no states"),
        (kvn(segment([0])).replace("COVARIANCE_STOP", ""), "line 9: COVARIANCE_START has no"),
    ],
    ids=range(11),
)
def test_bad_files_name_the_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_orbit(saved(tmp_path, text))


def test_what_is_written_reads_back(tmp_path):
    t_s = np.arange(0.0, 1201, 30)
    states = propagate(STATE, t_s)
    write_oem(tmp_path / "a.oem", "Würfel\n1", START, t_s, states[:, :3], states[:, 3:], "2006-1A")
    orbit = read_orbit(tmp_path / "a.oem")
    assert (orbit.name, orbit.identifier, orbit.epoch) == ("Wurfel 1", "2006-1A", START)
    assert np.abs(np.hstack(orbit.states(START, t_s)) - states).max() < 1e-4


@pytest.mark.parametrize("last_day", [(2015, 6, 30), (2016, 12, 31)])
@pytest.mark.parametrize("step_s", [0.25, 1, 60])
def test_an_export_across_a_leap_second_agrees_with_skyfield(tmp_path, last_day, step_s):
    start, t_s = datetime(*last_day, 23, 58, tzinfo=UTC), np.arange(0.0, 241, step_s)
    states = propagate(STATE, t_s)
    write_oem(tmp_path / "a.oem", "A", start, t_s, states[:, :3], states[:, 3:])
    rows = (tmp_path / "a.oem").read_text().partition("META_STOP")[2].split()
    scale = load.timescale()
    first = scale.from_datetime(start)
    expected = scale.tai_jd(first.whole, first.tai_fraction + t_s / 86400).utc_iso(places=3)
    assert [f"{label[:23]}Z" for label in rows[::7]] == expected
    assert any("23:59:60" in label for label in expected)
    assert np.abs(read_orbit(tmp_path / "a.oem").states(start, t_s)[0] - states[:, :3]).max() < 1e-3
