"""A [formation] table for each point of the grid. The layouts follow rules; none is optimised."""

from typing import Any

import numpy as np

from flight.constants import EARTH_RADIUS
from ground.trade.grid import LAYOUTS, Point
from sim.arrays import Array
from sim.formation.sight import arc_from_spot

_QUEUE_M = 50e3  # along the track, between followers that swing together


def formation(point: Point, morning: bool) -> dict[str, Any]:
    """`morning` says that the leader's daylight crossing of the equator is before noon."""
    count, a_m = point.satellites - 1, EARTH_RADIUS + 1e3 * point.altitude_km
    zenith = np.radians(point.size_deg)
    reach = float(arc_from_spot(zenith, a_m))
    keys: dict[str, Any]
    match point.layout:
        case "string-of-pearls":
            keys = {"view_zenith_deg": point.size_deg * _both_ways(count)}
        case "cross-track-scan":
            keys = _scan(count, reach, a_m)
        case "free-ellipse":
            keys = _rings(count, zenith, a_m)
        case "analemma":
            keys = _eights(count, reach, a_m)
        case "pendulum-ring":
            keys = _pendulum(reach * _ring(count), a_m)
        case _:
            keys = _pendulum(_sunward(count, reach, a_m, morning), a_m)
    plain = {key: np.round(value, 3).tolist() for key, value in keys.items()}
    return {"kind": LAYOUTS[point.layout]} | plain


def _both_ways(count: int) -> Array:
    """Even steps from 1 ahead to 1 behind, without the leader's 0."""
    steps = (count + 1) // 2
    return np.sort([(-1) ** k * (steps - k // 2) / steps for k in range(count)])


def _ring(count: int) -> Array:
    """Along + i·across. Turned an eighth of a step, no two are abreast as they cross the track."""
    return np.asarray(np.exp(2j * np.pi * (np.arange(count) + 1 / 8) / count))


def _scan(count: int, reach: float, a_m: float) -> dict[str, Any]:
    side = reach / np.sqrt(2)
    arc = side * _both_ways(count)
    return {
        "boresight_deg": np.degrees(np.arctan2(np.sin(arc), a_m / EARTH_RADIUS - np.cos(arc))),
        "amplitude_km": a_m * side / 1e3,
        "phase_deg": np.arange(count) * 360 / count,
    }


def _rings(count: int, zenith: float, a_m: float) -> dict[str, Any]:
    """A ring is seen widest at its lowest: to one side, and half its radius below the leader."""
    height_m = a_m - EARTH_RADIUS
    radii_m = np.linspace(0, 2 * height_m, 50)
    spare_m = [(a_m - r / 2) * arc_from_spot(zenith, a_m - r / 2) - r for r in radii_m]
    radius = np.interp(0, spare_m[::-1], radii_m[::-1]) / height_m
    shares = np.array([0.5, 1.0] if count >= 6 and count % 2 == 0 else [1.0])
    return {
        "boresight_deg": np.degrees(np.arctan(radius * shares)),
        "per_ring": count // len(shares),
    }


def _eights(count: int, reach: float, a_m: float) -> dict[str, Any]:
    """A ring, in which every other follower swings widest near the poles and not the equator."""
    places, tilted = reach * _ring(count), np.arange(count) % 2
    return {
        "delta_inclination_deg": np.degrees(places.imag) * tilted + 0.0,
        "delta_raan_deg": np.degrees(places.imag) * (1 - tilted) + 0.0,
        "along_track_km": a_m * places.real / 1e3,
    }


def _sunward(count: int, reach: float, a_m: float, morning: bool) -> Array:
    """One ahead and one behind. Of the rest, three in four swing to the Sun's side by day."""
    ends = reach * np.array([0.98 - 0.2j, -0.98 - 0.2j])[: count - 1]
    k = np.arange(count - len(ends))
    along = min(_QUEUE_M / a_m, reach / count) * (k // 2 + 1) * (-1) ** k
    places = np.concatenate([ends, along + 1j * reach * np.where(k % 4 == 2, -0.4, 0.85)])
    return np.asarray(places if morning else places.conj())


def _pendulum(places: Array, a_m: float) -> dict[str, Any]:
    return {"delta_raan_deg": np.degrees(places.imag), "along_track_km": a_m * places.real / 1e3}
