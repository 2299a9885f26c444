"""Orbit design, eclipses, coverage and patterns, against published figures and brute force."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.distance import pdist
from support.orbit_files import read_orbit, real_tle, saved

from flight.constants import EARTH_RADIUS, J2, MU
from ground.planning import cones
from ground.planning.coverage import Access, cover_globe, cover_target
from ground.planning.eclipse import plan_eclipses
from ground.planning.j2_orbit import J2Orbit
from ground.planning.orbit_design import describe_orbit, design_orbit
from ground.planning.passes import plan_passes
from ground.planning.sites import Site
from ground.planning.sources import DEFAULT_EPOCH as EPOCH
from ground.planning.sources import load_clusters
from ground.planning.track import Sky
from ground.planning.walker import describe_walker, parse_pattern
from sim.astro.frames import itrf_to_gcrf, rotate_back, sun_position, teme_to_gcrf
from sim.astro.windows import Span

DAY_S = 86400.0


def test_the_figures_at_600_km():
    inclined = describe_orbit(design_orbit(EPOCH, 600, 53), 5)
    assert inclined["period_min"] * 60 == pytest.approx(5801.23, abs=0.005)
    assert inclined["node_drift_deg_day"] == pytest.approx(-4.378, abs=5e-4)
    assert inclined["contact_cone_deg"] == pytest.approx(19.420, abs=5e-4)
    assert inclined["longest_contact_min"] == pytest.approx(10.43, abs=5e-3)
    assert inclined["longest_eclipse_min"] == pytest.approx(35.49, abs=5e-3)
    synchronous = describe_orbit(design_orbit(EPOCH, 600, sun_synchronous=True), 5)
    assert synchronous["inclination_deg"] == pytest.approx(97.787, abs=1e-3)


def test_southern_germany_has_about_six_contacts_a_day_and_a_long_gap():
    sky = Sky(Span(EPOCH, 16 * DAY_S))
    plan = plan_passes([design_orbit(EPOCH, 600, 53)], [Site("Würzburg", 49.78, 9.97)], sky)
    gaps_h = np.array([row["gap_before_s"] for row in plan["passes"][1:]]) / 3600
    assert plan["stations"][0]["per_day"] == pytest.approx(6, abs=0.5)
    assert gaps_h[gaps_h > 2] == pytest.approx(14.75, abs=1.1)


def test_the_wait_at_the_end_of_the_span_can_be_the_longest_gap():
    clusters, _ = load_clusters(["600km,53"])
    sky = Sky(Span(EPOCH, DAY_S))
    [station] = plan_passes(clusters[0].orbits, [Site("", 49.78, 9.97)], sky)["stations"]
    assert station["mean_gap_s"] < 2 * 3600 and station["longest_gap_s"] > 13 * 3600
    [globe] = cover_globe(clusters, Sky(Span(EPOCH, 3000.0)), Access(), 10)["clusters"]
    assert globe["mean_gap_s"] is None and 2800 < globe["longest_gap_s"] < 3000


def test_perigee_stands_still_at_the_critical_inclination():
    critical = describe_orbit(design_orbit(EPOCH, 20_000, 63.43495, e=0.7), 5)
    assert critical["perigee_drift_deg_day"] == pytest.approx(0, abs=1e-6)
    assert critical["longest_contact_min"] is None


def test_landsats_cycle_gives_landsats_orbit():
    landsat = design_orbit(EPOCH, sun_synchronous=True, repeat=Fraction(233, 16))
    assert math.degrees(landsat.inclination_rad) == pytest.approx(98.2, abs=0.03)
    assert landsat.a_m == pytest.approx(7077.7e3, abs=300)


@pytest.mark.parametrize(
    "condition", [{"sun_synchronous": True}, {"inclination_deg": 53}, {"altitude_km": 510}]
)
def test_a_repeating_track_closes(condition):
    orbit = design_orbit(EPOCH, repeat=Fraction(15), **condition)
    t_s = np.array([0, 15 * orbit.rates.nodal_period_s])
    first, last = rotate_back(itrf_to_gcrf(EPOCH, t_s), orbit.states(EPOCH, t_s)[0])
    assert np.linalg.norm(last - first) < 50


def test_a_sun_synchronous_node_keeps_its_local_time():
    orbit = design_orbit(EPOCH, 600, sun_synchronous=True, local_time_h=10.5)
    t_s = np.array([0, 1500, 3000]) * orbit.rates.nodal_period_s
    x, y, _ = rotate_back(itrf_to_gcrf(EPOCH, t_s), orbit.states(EPOCH, t_s)[0]).T
    utc_h = EPOCH.hour + t_s / 3600
    assert (utc_h + np.degrees(np.arctan2(y, x)) / 15) % 24 == pytest.approx(10.5, abs=0.01)


@pytest.mark.parametrize(("inclination_deg", "e"), [(97.8, 0.0), (53, 0.02)])
def test_the_closed_form_follows_an_integration_of_j2(inclination_deg, e):
    def slope(_, state):
        r, distance = state[:3], np.linalg.norm(state[:3])
        bulge = np.array([1, 1, 3]) - 5 * (r[2] / distance) ** 2
        pull = 1 + 1.5 * J2 * (EARTH_RADIUS / distance) ** 2 * bulge
        return np.concatenate([state[3:], -MU * r / distance**3 * pull])

    source = replace(design_orbit(EPOCH, 600, inclination_deg, e=e), epoch=EPOCH.replace(hour=11))
    to_gcrf = teme_to_gcrf(EPOCH, 0.0)
    start = rotate_back(to_gcrf, np.vstack(source.states(EPOCH, 0.0))).ravel()
    end = solve_ivp(slope, (0, DAY_S), start, "DOP853", rtol=1e-10).y[:3, -1]
    closed = rotate_back(to_gcrf, J2Orbit.matching(source, EPOCH).states(EPOCH, DAY_S)[0])
    assert np.linalg.norm(closed - end) < 2000


def test_a_real_sun_synchronous_satellite_is_recognised(tmp_path):
    cbers = read_orbit(saved(tmp_path, real_tle(28057)))
    found = describe_orbit(J2Orbit.matching(cbers, cbers.epoch), 5)
    assert found["inclination_deg"] == pytest.approx(98.4283, abs=0.002)  # as its TLE says
    assert found["node_drift_deg_day"] == pytest.approx(0.9856, abs=0.01)


def test_eclipses_follow_the_closed_form_over_a_year():
    orbit = design_orbit(EPOCH, 600, 53)
    plan = plan_eclipses(orbit)
    for day in plan["days"]:
        fraction = cones.eclipsed_fraction(orbit.a_m, math.radians(day["beta_deg"]))
        assert day["eclipse_min"] == pytest.approx(fraction * plan["period_min"], abs=0.01)
    assert plan["longest_eclipse_min"] == pytest.approx(35.49, abs=5e-3)
    assert plan["min_beta_deg"] == pytest.approx(-53 - 23.44, abs=1)


def test_an_eccentric_eclipse_matches_counting_dark_seconds():
    orbit = design_orbit(EPOCH, 3000, 40, e=0.25, local_time_h=9, argp_deg=70)
    plan = plan_eclipses(orbit, 1)
    r, v = orbit.states(EPOCH, np.arange(plan["period_min"] * 60))
    [sun] = sun_position(EPOCH, 0.0) / np.linalg.norm(sun_position(EPOCH, 0.0))
    dark = (r @ sun < 0) & (np.linalg.norm(np.cross(r, sun), axis=1) < EARTH_RADIUS)
    normal = np.cross(r[0], v[0]) / np.linalg.norm(np.cross(r[0], v[0]))
    assert plan["days"][0]["eclipse_min"] * 60 == pytest.approx(dark.sum(), abs=5)
    assert plan["days"][0]["beta_deg"] == pytest.approx(
        np.degrees(np.arcsin(normal @ sun)), abs=0.05
    )


def test_an_equatorial_orbit_revisits_often_and_a_polar_one_sees_everything():
    clusters, _ = load_clusters(["600km,sso", "600km,0"])
    plan = cover_globe(clusters, Sky(Span(EPOCH, 2 * DAY_S)), Access(), grid_deg=4)
    polar, equatorial, both = plan["clusters"]
    assert polar["covered_fraction"] == both["covered_fraction"] == 1
    assert equatorial["covered_fraction"] == pytest.approx(math.sin(math.radians(19.42)), abs=0.03)
    assert equatorial["mean_gap_s"] < 6300 < polar["mean_gap_s"]
    # Whatever the orbit, the mean time in view is the footprint's share of the sphere.
    share = (1 - math.cos(math.radians(19.42))) / 2
    assert equatorial["total_s"] == pytest.approx(share * 2 * DAY_S, rel=0.03)


@pytest.mark.parametrize("access", [Access(), Access(5, 30, 80), Access(at_least=2)])
def test_a_cell_of_the_globe_agrees_with_a_search_for_that_target(access):
    clusters, _ = load_clusters(["600km,60:12/1/0"])
    sky = Sky(Span(EPOCH, DAY_S))
    [globe] = cover_globe(clusters, sky, access, grid_deg=30)["clusters"]
    [target] = cover_target(clusters, sky, access, Site("cell", -45, 15))["clusters"]
    assert globe["access_counts"][1][6] == pytest.approx(target["count"], abs=1)
    assert target["count"] > 3
    assert globe["latitudes"][1]["longest_gap_s"] > target["longest_gap_s"] - 30
    if access.max_solar_zenith_deg:
        assert max(row["solar_zenith_deg"] for row in target["accesses"]) < 80


def test_modis_has_its_published_swath():
    clusters, _ = load_clusters(["705km,sso"])
    plan = cover_target(clusters, Sky(Span(EPOCH, 6000.0)), Access(5, 55), Site("", 0, 0))
    on_sphere = cones.reach(EARTH_RADIUS + 705e3, 0.0, math.radians(55))
    assert 2 * EARTH_RADIUS * on_sphere == pytest.approx(2330e3, rel=0.005)
    # The ellipsoid falls away towards the poles, so the orbit is higher on average.
    assert 2330 < plan["clusters"][0]["swath_km"] < 2330 * 1.04


def test_galileo():
    pattern = parse_pattern("56°: 27/3/1")
    plan = describe_walker(pattern, 29_600e3, 5)
    assert (plan["per_plane"], plan["node_spacing_deg"], plan["in_plane_spacing_deg"]) == (
        9,
        120,
        40,
    )
    assert plan["satellites"][9]["argument_of_latitude_deg"] == pytest.approx(360 / 27)
    assert plan["fewest_in_view"] >= 4 and plan["covered_fraction"] == 1
    chords = [pdist(pattern.directions(u)).min() for u in np.linspace(0, math.tau / 9, 500)]
    assert plan["closest_approach_km"] == pytest.approx(29_600 * min(chords), rel=1e-3)


def test_a_streets_edge_is_just_in_view_between_two_satellites():
    pattern = parse_pattern("0:11/1/0")
    plan = describe_walker(pattern, EARTH_RADIUS + 780e3, 8.2)
    lat, lon = math.radians(plan["street"]["half_width_deg"]), math.pi / 11
    edge = [math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)]
    nearest_deg = math.degrees(math.acos((pattern.directions() @ edge).max()))
    assert nearest_deg == pytest.approx(plan["footprint_deg"])
    assert plan["street"]["polar_planes_for_globe"] == 6  # as Iridium has
    assert describe_walker(parse_pattern("0:9/1/0"), EARTH_RADIUS + 780e3, 8.2)["street"] is None
