"""Ground stations and targets, from the command line or a CSV file."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ground.geometry import local_axes
from ground.places import parse_altitude, parse_degrees, parse_position, split_place
from sim.arrays import Array
from sim.astro.files.fields import Block, csv_blocks
from sim.astro.files.reader import REMARK
from sim.astro.frames import geodetic_to_itrf
from sim.errors import InputError, located, within
from sim.text import one_line, plain_spaces, read_text

_COLUMNS = {
    "name": r"NAME|(STATION|SITE)(_NAME)?",
    "latitude": r"LAT(ITUDE)?(_?\(?(DEG|°)\)?)?",
    "longitude": r"LO?NG?(ITUDE)?(_?\(?(DEG|°)\)?)?",
    "altitude": r"(ALT(ITUDE)?|HEIGHT)(_?\(?M\)?)?",
    "mask": r"(MIN(IMUM)?_ELEVATION|MASK)(_?\(?(DEG|°)\)?)?",
}
_HEADER = re.compile(
    r"^(?=.*\blat(itude)?(\b|_))(?=.*\blo?ng?(itude)?(\b|_))(?=.*[,;\t|]).*", re.I | re.M
)


@dataclass(frozen=True)
class Site:
    """Geodetic, on WGS 84."""

    name: str
    lat_deg: float
    lon_deg: float
    alt_m: float = 0.0
    min_elevation_deg: float | None = None  # its own mask, if it has one

    def __post_init__(self) -> None:
        within("the latitude, which comes first,", self.lat_deg, -90, 90)
        within("the longitude", self.lon_deg, -180, 360)
        within("the altitude in metres", self.alt_m, -1000, 50_000)
        within("the least elevation", self.min_elevation_deg or 0.0, -10, 89)

    @cached_property
    def position(self) -> Array:
        return geodetic_to_itrf(math.radians(self.lat_deg), math.radians(self.lon_deg), self.alt_m)

    @cached_property
    def east_north_up(self) -> Array:
        return np.array(local_axes(self.position))

    def elevation_deg(self, r_itrf: Array) -> Array:
        east, north, up = self.east_north_up @ (r_itrf - self.position).T
        return np.asarray(np.degrees(np.arctan2(up, np.hypot(east, north))))

    def azimuth_deg(self, r_itrf: Array) -> Array:
        east, north, _ = self.east_north_up @ (r_itrf - self.position).T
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
        return _site(name, *parts)


def read_sites(path: Path) -> list[Site]:
    """A CSV file with the headings lat and lon, and perhaps name, alt_m and min_elevation_deg."""
    text = REMARK.sub("", plain_spaces(read_text(path, limit_bytes=2**20)))
    if not (header := _HEADER.search(text)):
        raise InputError(f"{path}: found no line of headings, such as name,lat,lon,alt_m")
    with located(str(path), ", "):
        sites = [_site_in_row(row) for row in csv_blocks(text, header)]
    if not sites:
        raise InputError(f"{path}: there is no station under the headings")
    return sites


def _site_in_row(row: Block) -> Site:
    cells = dict.fromkeys(_COLUMNS, "")
    with located(row.place):
        for key in row:
            column = next((c for c, shape in _COLUMNS.items() if re.fullmatch(shape, key)), None)
            if column:
                cells[column] = row.text(key)
            elif re.search("^ALT|HEIGHT|ELEV|MIN_?EL|MASK|HORIZON|ANGLE", key):
                raise InputError(f"the heading {key!r} is unclear; use alt_m or min_elevation_deg")
        return _site(*cells.values())


def _site(name: str, lat: str, lon: str, alt: str = "", mask: str = "") -> Site:
    lat_deg, lon_deg = parse_position(lat, lon)
    default_name = f"{abs(lat_deg):g}{'NS'[lat_deg < 0]} {abs(lon_deg):g}{'EW'[lon_deg < 0]}"
    mask_deg = parse_degrees(mask, "least elevation") if mask else None
    return Site(one_line(name) or default_name, lat_deg, lon_deg, parse_altitude(alt), mask_deg)
