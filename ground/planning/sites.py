"""How a place on the ground sees a satellite."""

import math
from functools import cached_property

import numpy as np

from ground.geometry import local_axes
from sim.arrays import Array
from sim.astro.frames import geodetic_to_itrf, rotate
from sim.astro.places.notation import parse_altitude, parse_position, split_place
from sim.astro.places.place import Station, place_name
from sim.errors import InputError, located, within
from sim.text import plain_spaces


class Site(Station):
    @cached_property
    def position(self) -> Array:
        return geodetic_to_itrf(math.radians(self.lat_deg), math.radians(self.lon_deg), self.alt_m)

    @cached_property
    def east_north_up(self) -> Array:
        return np.array(local_axes(self.position))

    def elevation_deg(self, r_itrf: Array) -> Array:
        east, north, up = rotate(self.east_north_up, r_itrf - self.position).T
        return np.asarray(np.degrees(np.arctan2(up, np.hypot(east, north))))

    def azimuth_deg(self, r_itrf: Array) -> Array:
        east, north, _ = rotate(self.east_north_up, r_itrf - self.position).T
        return np.asarray(np.degrees(np.arctan2(east, north)) % 360)


def parse_site(text: str) -> Site:
    """[NAME=]LAT,LON[,ALT_M]. With hemisphere letters the two may come in either order."""
    name, _, place = plain_spaces(text).rpartition("=")
    parts = split_place(place)
    with located(repr(text)):
        if len(parts) not in (2, 3) or not parts[1].strip():
            raise InputError(
                "write a place as LAT,LON with decimal points, like -33.9,18.4 or 33.9S,18.4E; "
                "put it in quotes if it has spaces"
            )
        lat_deg, lon_deg = parse_position(*parts[:2])
        within("the latitude, which comes first,", lat_deg, -90, 90)
        alt_m = parse_altitude("".join(parts[2:]))
        return Site(place_name(name, lat_deg, lon_deg), lat_deg, lon_deg, alt_m)
