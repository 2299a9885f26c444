"""Beam patterns against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest

from ground.aperture.antenna import Antenna
from ground.aperture.beam import Beam

RADIUS, HEIGHT = 6378e3, 600e3
EARTH_CENTRE = np.array([-RADIUS - HEIGHT, 0, 0])
ALONG_TRACK = np.array([0.0, 1.0, 0.0])


def antenna(places, wavelength_m=1.0, width_deg=60, focus=(-HEIGHT, 0, 0)):
    places, focus = np.array(places, dtype=float), np.array(focus, dtype=float)
    axes = (focus - places) / np.linalg.norm(focus - places, axis=-1, keepdims=True)
    ones = np.ones(len(places))
    return Antenna(places, axes, places, axes, ones, focus, wavelength_m, math.radians(width_deg))


def pair(d, turn=0.0):
    return np.outer([-d / 2, d / 2], [0, math.cos(turn), math.sin(turn)])


def ring(count, radius):
    turns = np.arange(count) * math.tau / count
    return radius * np.stack([np.sin(turns) / 2, np.cos(turns), np.sin(turns)], axis=1)


@pytest.mark.parametrize(("wavelength", "d"), [(1, 100), (0.21, 350), (3, 12)])
def test_two_elements_have_their_first_null_at_half_a_wavelength_over_d(wavelength, d):
    beam = Beam(antenna(pair(d), wavelength), EARTH_CENTRE)
    angles = np.linspace(0, 0.9 * wavelength / d, 90_001)
    power = beam.power(angles[:, None] * beam.offsets_towards(ALONG_TRACK)[0])
    assert math.sin(angles[power.argmin()]) == pytest.approx(wavelength / (2 * d), rel=1e-4)
    assert power.min() < 1e-8


@pytest.mark.parametrize("turn", [0, 0.7, math.pi / 2])
def test_two_elements_make_a_fan_with_grating_lobes(turn):
    figures = Beam(antenna(pair(100, turn)), EARTH_CENTRE).figures()
    assert figures.beam_width_deg == pytest.approx([math.degrees(1 / 200), 60], rel=1e-3)
    assert figures.ground_resolution_m[0] == pytest.approx(HEIGHT / 200, rel=1e-3)
    assert figures.grating_lobe_deg == pytest.approx(math.degrees(1 / 100), rel=1e-3)
    assert figures.peak_sidelobe_db == pytest.approx(0, abs=0.01)
    assert figures.gain_loss_db == 0


def test_a_filled_line_has_the_textbook_width_and_sidelobe():
    line = np.outer(np.arange(64) / 2, [0, 0, 1])
    figures = Beam(antenna(line, width_deg=180), EARTH_CENTRE).figures()
    assert math.radians(figures.beam_width_deg[0]) == pytest.approx(0.886 / 32, rel=2e-3)
    assert figures.peak_sidelobe_db == pytest.approx(-13.26, abs=0.02)
    assert figures.grating_lobe_deg is None
    assert figures.ground_resolution_m[1] is None  # the fan is wider than the Earth


def test_a_ring_has_the_pattern_of_a_bessel_function():
    """J0² is a half at 1.1264, and its first sidelobe is at 0.4028²."""
    figures = Beam(antenna(ring(100, 100) * [0, 1, 1]), EARTH_CENTRE).figures()
    width_deg = math.degrees(2 * 1.1264 / (math.tau * 100))
    assert figures.beam_width_deg == pytest.approx([width_deg] * 2, rel=1e-3)
    assert figures.peak_sidelobe_db == pytest.approx(20 * math.log10(0.4028), abs=0.01)


def test_one_element_has_its_own_beam():
    figures = Beam(antenna([[0, 0, 0]], width_deg=20), EARTH_CENTRE).figures()
    assert figures.beam_width_deg == pytest.approx([20, 20], rel=1e-3)
    assert figures.peak_sidelobe_db is None


def test_a_slanting_beam_is_stretched_on_the_ground():
    focus = EARTH_CENTRE + RADIUS * np.array([math.cos(0.1), math.sin(0.1), 0])
    slant = np.linalg.norm(focus)
    cos_incidence = -focus @ (focus - EARTH_CENTRE) / (slant * RADIUS)
    seen_m = 100 * abs(focus[0]) / slant
    figures = Beam(antenna(pair(100), focus=focus), EARTH_CENTRE).figures()
    expected_m = slant / (2 * seen_m) / cos_incidence
    assert figures.ground_resolution_m[0] == pytest.approx(expected_m, rel=2e-3)


@pytest.mark.parametrize(("count", "sigma"), [(4, 0.05), (4, 0.15), (16, 0.1), (16, 0.5)])
def test_gain_loss_follows_the_closed_form_for_random_errors(count, sigma):
    ideal = antenna(ring(count, 100))
    errors = np.random.default_rng(count).normal(0, sigma, (20_000, count, 3))
    kept = replace(ideal, places=ideal.places + errors).kept_gain()
    coherent = math.exp(-((math.tau * sigma) ** 2))
    expected = coherent + (1 - coherent) / count
    assert kept.mean() == pytest.approx(expected, abs=4 * kept.std() / math.sqrt(len(kept)))


def test_facing_half_a_beam_away_costs_half_the_power():
    ideal = antenna(pair(10), width_deg=4)
    turned = np.tile([-math.cos(math.radians(2)), 0, math.sin(math.radians(2))], (2, 1))
    assert replace(ideal, axes=turned).kept_gain() == pytest.approx(0.5, rel=1e-4)


def test_a_tilted_array_loses_gain_at_the_focus_but_keeps_its_width():
    ideal = antenna(pair(100))
    tilted = replace(ideal, places=ideal.places + np.outer([0, 0.25], [1, 0, 0]))
    figures = Beam(tilted, EARTH_CENTRE).figures()
    assert figures.gain_loss_db == pytest.approx(3.0103, abs=1e-3)
    assert figures.beam_width_deg[0] == pytest.approx(math.degrees(1 / 200), rel=1e-3)


def test_a_beam_that_misses_the_focus_is_measured_about_its_own_summit():
    ideal = antenna([[0, 0, 0], *ring(3, 100)])
    tilted = replace(ideal, places=ideal.places + np.outer(ideal.places[:, 1] / 300, [1, 0, 0]))
    wanted, found = (Beam(one, EARTH_CENTRE).figures() for one in (ideal, tilted))
    assert found.gain_loss_db > 6
    assert found.beam_width_deg == pytest.approx(wanted.beam_width_deg, rel=0.01)
    assert found.grating_lobe_deg == pytest.approx(wanted.grating_lobe_deg, rel=0.01)


def test_an_antenna_that_faces_away_has_finite_figures():
    ideal = antenna(ring(3, 100))
    figures = Beam(replace(ideal, axes=-ideal.axes), EARTH_CENTRE).figures()
    assert figures.gain_loss_db == 120
    assert np.isfinite(figures.beam_width_deg).all()
