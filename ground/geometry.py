"""How a satellite sees a spot on the ground, and how the spot sees it.

Positions are (..., 3) arrays in metres, and they broadcast. They share one Earth-centred frame
whose z axis is the pole: ITRF, or GCRF if the pole's drift since 2000 does not matter (it turns
north by about 0.15°, and the vertical by 0.001°). Angles are in radians. A `flattening` of 0
gives the spherical Earth.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from flight.constants import EARTH_FLATTENING
from sim.arrays import Array, Mask
from sim.astro.frames import itrf_to_geodetic
from sim.loop.scoring import LOWEST_ELEVATION_DEG


@dataclass(frozen=True)
class View:
    boresight: Array  # at the satellite, from Earth's centre to the target
    view_zenith: Array  # at the target, from its vertical to the satellite
    azimuth: Array  # of the satellite, clockwise from north, in [0, 2π)
    range_m: Array

    @property
    def elevation(self) -> Array:
        return np.pi / 2 - self.view_zenith

    @property
    def in_view(self) -> Mask:
        return np.degrees(self.elevation) > LOWEST_ELEVATION_DEG

    def azimuth_from(self, sun: "View") -> Array:
        """Clockwise from the Sun, in [0, 2π). At 0 the Sun is behind the satellite."""
        return np.asarray((self.azimuth - sun.azimuth) % (2 * np.pi))

    def footprint_m(self, beam_width: float) -> tuple[Array, Array]:
        """Width and length of a narrow beam's ellipse on the ground; NaN when out of view."""
        width = np.where(self.in_view, self.range_m * np.sin(beam_width), np.nan)
        return width, width / np.sin(self.elevation)


def view(satellite: ArrayLike, target: ArrayLike, flattening: float = EARTH_FLATTENING) -> View:
    """The geometry of each look. Given the Sun's position, `view_zenith` is the solar zenith."""
    sight = np.asarray(satellite, dtype=np.float64) - np.asarray(target)
    east, north, up = (np.vecdot(axis, sight) for axis in local_axes(target, flattening))
    return View(
        boresight=angle_between(satellite, sight),
        view_zenith=np.arctan2(np.hypot(east, north), up),
        azimuth=np.arctan2(east, north) % (2 * np.pi),
        range_m=np.linalg.norm(sight, axis=-1),
    )


def local_axes(
    position: ArrayLike, flattening: float = EARTH_FLATTENING
) -> tuple[Array, Array, Array]:
    """Unit vectors east, north and up (the ellipsoid's normal)."""
    lat, lon, _ = itrf_to_geodetic(position, flattening)
    east = np.stack([-np.sin(lon), np.cos(lon), np.zeros_like(lon)], axis=-1)
    up = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)
    return east, np.cross(up, east), up


def angle_between(a: ArrayLike, b: ArrayLike) -> Array:
    """Accurate near 0 and π too, unlike an arc cosine."""
    a, b = np.asarray(a, dtype=np.float64), np.asarray(b, dtype=np.float64)
    return np.asarray(np.arctan2(np.linalg.norm(np.cross(a, b), axis=-1), np.vecdot(a, b)))


def rotated(quaternion: ArrayLike, vector: ArrayLike) -> Array:
    """Quaternions are (..., 4), in the order x, y, z, w."""
    quaternion, vector = np.asarray(quaternion), np.asarray(vector, dtype=np.float64)
    twice = 2 * np.cross(quaternion[..., :3], vector)
    return np.asarray(vector + quaternion[..., 3:] * twice + np.cross(quaternion[..., :3], twice))
