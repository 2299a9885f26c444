import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation
from support.plants import EPOCH, build, orbit, states_at

from flight.constants import MU
from sim.astro import frames
from sim.astro.elements import propagate
from sim.astro.relative import from_lvlh, lvlh_axes, to_lvlh
from sim.environment.ephemeris import Ephemeris
from sim.environment.geomagnetism import magnetic_field
from sim.plants.hcw import HcwPlant
from sim.plants.kepler import KeplerPlant
from sim.plants.sky import MovingSky

N = np.sqrt(MU / 6978137.0**3)
THRUST = (1e-3, -4e-4, 7e-4)


def integrate(rates, start, t_s):
    return solve_ivp(rates, (0, t_s), start, method="DOP853", rtol=1e-13, atol=1e-12).y[:, -1]


def test_kepler_follows_the_closed_form_for_an_orbit():
    start = np.array([orbit(), orbit(2000.0, e=0.2)])
    error = states_at(build(KeplerPlant, start), 5800) - propagate(start, 5800.0)
    assert np.abs(error[:, :3]).max() < 1e-4


def test_kepler_takes_thrust():
    def rates(_, s):
        return np.concatenate([s[3:], -MU * s[:3] / np.linalg.norm(s[:3]) ** 3 + THRUST])

    plant = build(KeplerPlant, orbit())
    plant.crafts[0].thrust = THRUST
    assert states_at(plant, 600)[0] == pytest.approx(integrate(rates, orbit(), 600), abs=1e-4)


@pytest.mark.parametrize("thrust", [(0.0, 0.0, 0.0), THRUST])
def test_hcw_solves_hills_equations_under_inertial_thrust(thrust):
    def rates(t, s):
        x, _, z, vx, vy, _ = s
        free = [3 * N * N * x + 2 * N * vy, -2 * N * vx, -N * N * z]
        return np.concatenate([s[3:], free + lvlh_axes(propagate(orbit(), t)) @ thrust])

    start = np.array([5e4, -2e5, 1e5, 30.0, -100.0, 12.0])
    plant = build(HcwPlant, [orbit(), from_lvlh(orbit(), start)])
    plant.crafts[1].thrust = thrust
    leader, follower = states_at(plant, 2000)
    assert leader == pytest.approx(propagate(orbit(), 2000.0), abs=1e-6)
    assert to_lvlh(leader, follower) == pytest.approx(integrate(rates, start, 2000), abs=1e-5)


@pytest.mark.parametrize("t_s", [0, 599, 600, 86399, 86400, 30 * 86400 - 300])
def test_the_sky_agrees_with_erfa_between_its_samples(t_s):
    sky = MovingSky(Ephemeris(EPOCH, 0.3))
    sky.move_to(t_s)
    exact = frames.itrf_to_gcrf(EPOCH, t_s, 0.3)[0]
    assert Rotation.from_quat(sky.itrf_to_gcrf).as_matrix() == pytest.approx(exact, abs=1e-8)
    assert sky.pole == pytest.approx(exact[:, 2], abs=1e-8)
    assert sky.sun == pytest.approx(frames.sun_position(EPOCH, t_s)[0], abs=500.0)
    assert sky.moon == pytest.approx(frames.moon_position(EPOCH, t_s)[0], abs=500.0)


@pytest.mark.parametrize("kind", [HcwPlant, KeplerPlant])
def test_the_dipole_is_the_igrf_seen_from_afar(kind):
    plant = build(kind, orbit(300_000.0, anomaly_deg=40.0))
    to_gcrf = frames.itrf_to_gcrf(EPOCH, 700)
    r_itrf = frames.rotate_back(to_gcrf, states_at(plant, 700)[:, :3])
    igrf = frames.rotate(to_gcrf, magnetic_field(2025.0, r_itrf))[0]
    assert np.linalg.norm(plant.crafts[0].field - igrf) < 0.01 * np.linalg.norm(igrf)


def test_the_longest_eclipse_at_600_km_lasts_35_and_a_half_minutes():
    plant = build(KeplerPlant, orbit(inclination_deg=0.0))  # at the equinox
    dark_s = 0.0
    for _ in range(5801):
        plant.advance()
        dark_s += 1.0 - plant.crafts[0].sunlight
    assert dark_s / 60 == pytest.approx(35.49, abs=0.02)
