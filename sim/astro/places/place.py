"""A place, and what a station or a target adds to one."""

from dataclasses import dataclass

from sim.errors import within
from sim.text import one_line


@dataclass(frozen=True)
class Place:
    """Geodetic, on WGS 84."""

    name: str
    lat_deg: float
    lon_deg: float
    alt_m: float = 0.0

    def __post_init__(self) -> None:
        within("the latitude", self.lat_deg, -90, 90)
        within("the longitude", self.lon_deg, -180, 360)
        within("the altitude in metres", self.alt_m, -1000, 50_000)


@dataclass(frozen=True)
class Station(Place):
    min_elevation_deg: float | None = None  # its own mask, if it has one

    def __post_init__(self) -> None:
        super().__post_init__()
        within("the least elevation", self.min_elevation_deg or 0.0, -10, 89)


@dataclass(frozen=True)
class Target(Place):
    priority: float = 1.0


def place_name(given: str, lat_deg: float, lon_deg: float) -> str:
    position = f"{abs(lat_deg):g}{'NS'[lat_deg < 0]} {abs(lon_deg):g}{'EW'[lon_deg < 0]}"
    return one_line(given) or position
