from datetime import UTC, datetime, timedelta

import erfa
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skyfield.api import load, wgs84
from skyfield.framelib import itrs
from skyfield.sgp4lib import TEME

from sim.astro import frames
from sim.astro.timescales import (
    elapsed_s,
    gps_ms,
    julian_date_tt,
    parse_utc,
    utc_after,
    utc_from_gps_ms,
)
from sim.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")

EPOCH = datetime(2021, 3, 20, 9, 37, tzinfo=UTC)  # the March equinox
T_S = np.linspace(-86400, 86400, 17) + 1234.5
SCALE = load.timescale()


@given(st.datetimes(datetime(1980, 1, 6), datetime(2060, 12, 31), timezones=st.just(UTC)))
def test_gps_time_agrees_with_skyfield_and_returns(when):
    when = when.replace(microsecond=when.microsecond // 1000 * 1000)
    days = SCALE.from_datetime(when) - SCALE.utc(1980, 1, 6)
    assert gps_ms(when) == round(days * 86400e3)
    assert utc_from_gps_ms([gps_ms(when)])[0] == np.datetime64(when.replace(tzinfo=None))


def test_a_leap_second_is_counted():
    before = datetime(2016, 12, 31, 23, 59, tzinfo=UTC)
    after = before + timedelta(minutes=2)
    assert elapsed_s(before, after) == 121
    assert utc_after(before, 121) == after


@pytest.mark.parametrize(
    "text",
    ["2027-03-20T12:00:00Z", " 2027-03-20 12:00 utc", "2027-079T12:00:00.0", "2027-03-20T14:00+02"],
)
def test_times_as_people_write_them(text):
    assert parse_utc(text) == datetime(2027, 3, 20, 12, tzinfo=UTC)


@pytest.mark.parametrize("text", ["", "03/04/2027", "2027-366T00:00", "2027-02-30", "0001-01-01"])
def test_bad_times(text):
    with pytest.raises(InputError):
        parse_utc(text)


def test_rotations_agree_with_skyfield():
    times = SCALE.from_datetime(EPOCH) + T_S / 86400
    ours = [frames.itrf_to_gcrf(EPOCH, t, dut1)[0] for t, dut1 in zip(T_S, times.dut1, strict=True)]
    assert np.abs(ours - itrs.rotation_at(times).T).max() < 2e-8
    assert np.abs(frames.teme_to_gcrf(EPOCH, T_S) - TEME.rotation_at(times).T).max() < 2e-8


def test_sampling_is_faithful_and_independent_of_the_other_times():
    moon = frames.moon_position(EPOCH, T_S)
    assert np.abs(moon - erfa.moon98(*julian_date_tt(EPOCH, T_S))["p"] * erfa.DAU).max() < 3e3
    assert np.array_equal(moon[5], frames.moon_position(EPOCH, T_S[5])[0])


def test_the_sun_crosses_the_equator_at_the_equinox():
    sun = frames.rotate_back(frames.itrf_to_gcrf(EPOCH, 0), frames.sun_position(EPOCH, 0))[0]
    assert np.degrees(sun[2] / np.linalg.norm(sun)) == pytest.approx(0, abs=0.005)
    assert np.linalg.norm(sun) / erfa.DAU == pytest.approx(0.996, abs=0.001)


def test_the_moon_covers_the_sun_in_the_eclipse_of_august_2027():
    greatest = datetime(2027, 8, 2, 10, 7, tzinfo=UTC)
    near_luxor = frames.geodetic_to_itrf(np.radians(25.5), np.radians(33.2), 0)
    site = frames.rotate(frames.itrf_to_gcrf(greatest, 0), near_luxor)
    sun, moon = frames.sun_position(greatest, 0) - site, frames.moon_position(greatest, 0) - site
    assert np.degrees(erfa.sepp(sun, moon))[0] < 0.02


@given(st.floats(-89.9, 89.9), st.floats(-179.9, 179.9), st.floats(-500, 2e6))
def test_geodetic_coordinates(lat_deg, lon_deg, alt_m):
    r = frames.geodetic_to_itrf(np.radians(lat_deg), np.radians(lon_deg), alt_m)
    assert r == pytest.approx(wgs84.latlon(lat_deg, lon_deg, alt_m).itrs_xyz.m, abs=1e-6)
    lat, lon, alt = frames.itrf_to_geodetic(r)
    assert np.degrees([lat, lon]) == pytest.approx([lat_deg, lon_deg], abs=1e-8)
    assert alt == pytest.approx(alt_m, abs=1e-3)
