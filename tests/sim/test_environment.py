import socket
from datetime import UTC, datetime

import numpy as np
import ppigrf
import pytest
from support.plants import EPOCH

from sim.astro.frames import geodetic_to_itrf
from sim.environment.atmosphere import air_density
from sim.environment.geomagnetism import magnetic_field

POINTS = np.random.default_rng(5).uniform([6500, 1, 0], [9000, 179, 360], (40, 3)).T


def local_axes():
    theta, phi = np.radians(POINTS[1:])
    up = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], 1)
    east = np.stack([-np.sin(phi), np.cos(phi), 0 * phi], 1)
    return up, np.cross(east, up), east


def ppigrf_field(year):
    parts = ppigrf.igrf_gc(*POINTS, datetime(year, 1, 1))
    return 1e-9 * sum(part.T * axis for part, axis in zip(parts, local_axes(), strict=True))


def our_field(year):
    return magnetic_field(year, 1e3 * POINTS[0, :, None] * local_axes()[0])


@pytest.mark.parametrize("year", [1998, 2025, 2027, 2030])
def test_the_field_agrees_with_ppigrf(year):
    assert our_field(year) == pytest.approx(ppigrf_field(year), abs=0.3e-9)


def test_after_2030_the_field_follows_its_trend_and_is_then_held():
    trend = 2 * ppigrf_field(2030) - ppigrf_field(2025)
    assert our_field(2035) == pytest.approx(trend, abs=1e-12)
    assert our_field(2090) == pytest.approx(our_field(2050), abs=0)


def test_the_field_is_smooth_over_the_pole():
    on, beside = magnetic_field(2027, np.array([[0, 0, 7e6], [1, 1, 7e6]]))
    assert on == pytest.approx(beside, abs=1e-10)


@pytest.mark.parametrize("epoch", [EPOCH, datetime(2035, 9, 1, tzinfo=UTC)])
@pytest.mark.parametrize(("altitude_km", "standard"), [(250, 6.07e-11), (600, 1.14e-13)])
def test_the_air_is_near_the_1976_standard_offline(monkeypatch, epoch, altitude_km, standard):
    monkeypatch.setattr(socket, "socket", None)
    r = geodetic_to_itrf(0.5, np.linspace(0, 6, 12), 1e3 * altitude_km)
    assert 0.6 < air_density(epoch, np.zeros(12), r).mean() / standard < 2.2
