import contextlib
import re
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from skyfield.api import EarthSatellite
from support.orbit_files import cubesat_omm, cubesat_tle, read_orbit, real_tle, saved, with_checksum

from sim.astro.files.choice import named
from sim.astro.files.reader import read_orbits
from sim.errors import InputError

NOTATIONS = ["kvn", "xml", "json", "csv"]
TLE = cubesat_tle()
NAME, FIRST, SECOND = TLE.splitlines()


@pytest.mark.parametrize("number", [5, 6251, 8195, 11801, 25954, 28057, 28129, 88888])
def test_real_tles_agree_with_skyfield(tmp_path, number):
    orbit = read_orbit(saved(tmp_path, real_tle(number)))
    t_s = np.linspace(-3600, 20000, 9)
    theirs = EarthSatellite(*real_tle(number))
    expected = theirs.at(theirs.epoch + t_s / 86400)
    r, v = orbit.states(orbit.epoch, t_s)
    assert np.abs(r - expected.position.m.T).max() < 0.5
    assert np.abs(v - expected.velocity.m_per_s.T).max() < 1e-3


@pytest.mark.parametrize(
    "text",
    [
        re.sub(" +", " ", TLE),
        TLE.replace(" ", "\xa0"),
        TLE.replace(" ", "\t"),
        TLE.replace("-", "−"),
        TLE.replace("\n", "  \n\n    "),
        f"# saved today\n0 {NAME}\n{FIRST.lower()}\n{SECOND}",
        *map(cubesat_omm, NOTATIONS),
        cubesat_omm("kvn", INCLINATION="97.787 [deg]", EPOCH="2027-079T12:00:00"),
        cubesat_omm("csv", EPOCH="2027-03-20 12:00").replace(",", ";").replace(".", ","),
        cubesat_omm("json", MEAN_MOTION=14.89338871, NORAD_CAT_ID=99001)[1:-1],
        cubesat_omm("csv", NORAD_CAT_ID="99001.0"),
        cubesat_omm("kvn").replace("\n", "\n \t\n"),
    ],
    ids=range(15),
)
def test_every_form_gives_the_same_elements(tmp_path, text):
    assert read_orbit(saved(tmp_path, text)) == read_orbit(saved(tmp_path, TLE))


def test_alpha_5_numbers(tmp_path):
    assert read_orbit(saved(tmp_path, cubesat_tle("j2931"))).identifier == "182931"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("No GP data found", "found no TLE, OMM, OPM or OEM; it starts 'No GP"),
        (TLE.replace("97.787", "97.788"), "line 3: the checksum"),
        ([NAME, FIRST], "line 2: the second line of this TLE is missing"),
        ([SECOND, FIRST], "line 1: expected line 1"),
        ([FIRST, SECOND[:50]], "line 2: expected line 2"),
        ([FIRST, real_tle(5)[1]], "two satellites"),
        ([FIRST.replace("1 99001", "I 99001"), SECOND], "line 1: expected line 1"),
        ([with_checksum(FIRST.replace(" 0  999", " 4  999")), SECOND], "SGP4-XP"),
        ([FIRST, with_checksum(SECOND.replace(" 97.", "197."))], "line 2: the inclination"),
        (cubesat_omm("kvn", BSTAR=None), "has no BSTAR"),
        (cubesat_omm("kvn", INCLINATION="1.7 [rad]"), "line 7: INCLINATION must be in deg"),
        (cubesat_omm("kvn") + "BSTAR = 0", "line 14: BSTAR is given twice"),
        (cubesat_omm("xml", MEAN_ELEMENT_THEORY="DSST"), "line 15: MEAN_ELEMENT_THEORY"),
        (cubesat_omm("xml")[:-9], "broken XML"),
        ('<!DOCTYPE x [<!ENTITY a "b">]><omm/>', "DOCTYPE"),
        (cubesat_omm("json", ECCENTRICITY=float("nan")), "record 1: ECCENTRICITY is 'nan'"),
        (cubesat_omm("csv", INCLINATION="97,787"), "line 2: 13 cells under 12"),
    ],
    ids=range(18),
)
def test_bad_files_name_the_place_and_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_orbit(saved(tmp_path, text))


def test_one_of_several(tmp_path):
    orbits = read_orbits(saved(tmp_path, [*real_tle(5), TLE]))
    assert [orbit.name for orbit in orbits] == ["5", "CUBE 1"]
    assert named(orbits, "cube 1") == orbits[1:]
    assert named(orbits, "00005") == orbits[:1]
    with pytest.raises(InputError, match="no satellite is called 'ISS'; there are 5, CUBE 1"):
        named(orbits, "ISS")


@pytest.mark.parametrize("days", [0.5, 3, 30])
def test_a_decayed_satellite_stays_decayed(tmp_path, days):
    orbit = read_orbit(saved(tmp_path, real_tle(29141)))
    with pytest.raises(InputError, match="decayed by 2006-06-19"):
        orbit.states(orbit.epoch, days * 86400)


def test_stale_elements_warn_and_then_refuse(tmp_path):
    orbit = read_orbit(saved(tmp_path, TLE))
    assert orbit.warnings(orbit.epoch, 86400) == []
    assert "20 days before" in orbit.warnings(orbit.epoch - timedelta(days=20))[0]
    with pytest.raises(InputError, match=r"stale.*365 days after"):
        orbit.states(orbit.epoch + timedelta(days=365), 0)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=200)
@given(
    st.sampled_from([TLE, *map(cubesat_omm, NOTATIONS)]),
    st.floats(0, 1),
    st.integers(0, 6),
    st.text('019-.eE ,="<[\n', max_size=4),
)
def test_damage_gives_an_orbit_or_a_message(tmp_path, text, where, cut, typed):
    at = int(where * len(text))
    with contextlib.suppress(InputError):
        orbit = read_orbit(saved(tmp_path, text[:at] + typed + text[at + cut :]))
        assert np.isfinite(orbit.states(orbit.epoch, [0, 600])).all()
