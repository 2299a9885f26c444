import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.orbit_files import read_orbit, real_tle, saved
from support.skyfield_passes import Reference, errors

from ground.planning.passes import plan_passes
from ground.planning.sites import Site, parse_site
from ground.planning.track import Sky
from sim.astro.windows import Span, Windows, find_windows, overlap
from sim.errors import InputError


def passes_of(folder, lines, place, hours, mask_deg, ut1_minus_utc_s=0.0):
    orbit = read_orbit(saved(folder, lines))
    sky = Sky(Span(orbit.epoch, hours * 3600.0), ut1_minus_utc_s)
    return plan_passes([orbit], [Site("here", *place)], sky, mask_deg)["passes"]


@pytest.mark.parametrize(
    ("number", "place", "mask_deg"),
    [
        (28057, (49.78, 9.97, 310), 5),  # CBERS 2, Sun-synchronous
        (6251, (-33.15, -70.67, 730), 0),  # low, with drag
        (5, (-33.93, 18.42, 0), 10),  # Vanguard 1, eccentric
        (8195, (64.86, -147.85, 0), 5),  # Molniya
    ],
)
def test_passes_agree_with_skyfield(tmp_path, number, place, mask_deg):
    reference = Reference(real_tle(number), *place)
    passes = passes_of(tmp_path, real_tle(number), place, 30, mask_deg)
    error = errors(reference, passes, 30, mask_deg)
    assert len(error) >= 1
    assert error[:, :2].max() < 1 and error[:, 2].max() < 0.05
    row = passes[1]
    azimuth_deg = reference.look(reference.seconds(row["aos"]))[1]
    range_km = reference.look(reference.seconds(row["peak"]))[2]
    assert row["aos_azimuth_deg"] == pytest.approx(azimuth_deg, abs=0.05)
    assert row["peak_range_km"] == pytest.approx(range_km, abs=0.5)


@pytest.mark.parametrize("clearance_deg", [0.1, 0.005])
def test_a_grazing_pass_shorter_than_the_search_step_agrees_with_skyfield(tmp_path, clearance_deg):
    lines, place = real_tle(28057), (49.78, 9.97, 310)
    reference = Reference(lines, *place)
    mask_deg = reference.passes(14, 5)[:, 2].min() - clearance_deg
    passes = passes_of(tmp_path, lines, place, 14, mask_deg, reference.ut1_minus_utc_s)
    error = errors(reference, passes, 14, mask_deg)
    assert min(row["duration_s"] for row in passes) < 60
    assert error[:, :2].max() < 1 and error[:, 2].max() < 0.05


def test_a_geostationary_satellite_is_one_partial_pass_or_none(tmp_path):
    [only] = passes_of(tmp_path, real_tle(28626), (30, -85), 24, 5)
    assert only["partial"] and only["duration_s"] == 86400
    assert passes_of(tmp_path, real_tle(28626), (30, 95), 24, 5) == []


def test_totals_count_overlapping_passes_once(tmp_path):
    orbit = read_orbit(saved(tmp_path, real_tle(28057)))
    twins = [Site("a", 50, 10), Site("b", 50, 10, min_elevation_deg=20)]
    plan = plan_passes([orbit], twins, Sky(Span(orbit.epoch, 86400.0)), rate_kbps=8)
    low, high = plan["stations"]
    assert 0 < high["total_s"] < low["total_s"]
    assert plan["satellites"][0]["total_s"] == pytest.approx(low["total_s"])
    assert low["data_mb"] == pytest.approx(low["total_s"] / 1000)


@given(st.floats(200, 800), st.floats(0.1, 150), st.booleans())
def test_a_window_or_a_gap_of_any_width_is_found(middle, half_width, is_gap):
    def margin(t):
        return (half_width**2 - (t - middle) ** 2) * (-1 if is_gap else 1)

    windows, _ = find_windows(margin, np.linspace(0, 1020, 18))
    edges = [middle - half_width, middle + half_width]
    expected = [0, *edges, 1020] if is_gap else edges
    assert np.column_stack(windows).ravel() == pytest.approx(expected, abs=1e-3)


def test_overlap_is_union_or_intersection():
    a, b = Windows(*np.array([[0.0, 5], [2, 8]])), Windows(*np.array([[1.0, 8], [3, 9]]))
    assert np.column_stack(overlap([a, b])).tolist() == [[0, 3], [5, 9]]
    assert np.column_stack(overlap([a, b], 2)).tolist() == [[1, 2]]


@pytest.mark.parametrize(
    "text",
    [
        *("-33.5,-70.25", "33.5S,70.25W", "s33.5, w70.25", "70.25W,33.5S", "−33.5 −70.25"),
        *("33°30′S 70°15′W", "33.5° S, 70.25° W", "(-33.5, -70.25)", "Home=-33.5,-70.25,0m"),
    ],
)
def test_southern_and_western_places_are_easy_to_type(text):
    site = parse_site(text)
    assert (site.lat_deg, site.lon_deg, site.alt_m) == (-33.5, -70.25, 0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("120,30", "latitude, which comes first"),
        ("-33S,18E", "both a minus sign and a hemisphere"),
        ("+33S,18E", "both a plus sign and a hemisphere"),
        ("33°60'S,18E", "below 60"),
        ("33,9,18,4", "decimal points"),
        ("-33.9,", "quotes"),
        ("nan,3", "not a latitude"),
    ],
)
def test_a_doubtful_place_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_site(text)
