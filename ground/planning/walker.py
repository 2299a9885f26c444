"""Walker patterns, i: t/p/f: t satellites in p planes at inclination i, with phasing f."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from flight.constants import EARTH_RADIUS
from ground.planning import cones
from ground.planning.j2_orbit import J2Orbit
from ground.planning.limits import MAX_WALKER_SATELLITES
from sim.arrays import Array
from sim.astro.elements import Elements, period_s, to_state
from sim.astro.frames import geodetic_to_itrf
from sim.errors import InputError, within

_PATTERN = re.compile(r"(\d+\.?\d*)(?:°|deg)?:(\d{1,9})/(\d{1,9})/(\d{1,9})")
_FOLD_STEP_DEG = 2.0
_FOLD_INSTANTS = 12


@dataclass(frozen=True)
class Pattern:
    inclination_deg: float
    total: int
    planes: int
    phasing: int
    star: bool = False  # the nodes fill half the equator, not all of it

    def __post_init__(self) -> None:
        within("the inclination", self.inclination_deg, 0, 180)
        within("the number of satellites", self.total, 1, MAX_WALKER_SATELLITES)
        within("the number of planes", self.planes, 1, self.total)
        if self.total % self.planes:
            fewer = self.total - self.total % self.planes
            raise InputError(
                f"{self.planes} planes do not divide {self.total} satellites: each plane needs "
                f"the same number, so use {fewer} or {fewer + self.planes}"
            )
        within(f"the phasing of {self.planes} planes", self.phasing, 0, self.planes - 1)

    def __str__(self) -> str:
        return f"{self.inclination_deg:g}°: {self.total}/{self.planes}/{self.phasing}"

    @property
    def per_plane(self) -> int:
        return self.total // self.planes

    @property
    def node_spacing_deg(self) -> float:
        return (180 if self.star else 360) / self.planes

    def slots(self) -> tuple[Array, Array]:
        """Each satellite's node and argument of latitude, in radians, plane by plane."""
        plane, slot = np.divmod(np.arange(self.total), self.per_plane)
        turns = (slot * self.planes + plane * self.phasing) % self.total / self.total
        return np.radians(plane * self.node_spacing_deg), math.tau * turns

    def directions(self, flown_rad: float = 0.0) -> Array:
        """(total, 3) unit vectors, after every satellite has flown on by that angle."""
        raan, latitude = self.slots()
        inclination = math.radians(self.inclination_deg)
        return to_state(Elements(1.0, 0.0, inclination, raan, 0.0, latitude + flown_rad))[:, :3]

    def orbits(self, first: J2Orbit) -> list[J2Orbit]:
        return [
            replace(
                first,
                name=f"plane {k // self.per_plane + 1} slot {k % self.per_plane + 1}",
                identifier=str(k),
                raan_rad=first.raan_rad + float(raan),
                mean_anomaly_rad=float(latitude),
            )
            for k, (raan, latitude) in enumerate(zip(*self.slots(), strict=True))
        ]


def parse_pattern(text: str, star: bool = False) -> Pattern:
    if not (found := _PATTERN.fullmatch("".join(text.lower().split()))):
        raise InputError(f"{text!r} is not a Walker pattern; write i:t/p/f, like 56:27/3/1")
    return Pattern(float(found[1]), int(found[2]), int(found[3]), int(found[4]), star)


def describe_walker(pattern: Pattern, a_m: float, min_elevation_deg: float) -> dict[str, Any]:
    reach = float(cones.reach(a_m, math.radians(within("the elevation", min_elevation_deg, 0, 89))))
    raan_deg, latitude_deg = np.degrees(pattern.slots()).tolist()
    return {
        "pattern": str(pattern),
        "kind": "star" if pattern.star else "delta",
        "altitude_km": (a_m - EARTH_RADIUS) / 1e3,
        "period_min": period_s(a_m) / 60,
        "per_plane": pattern.per_plane,
        "node_spacing_deg": pattern.node_spacing_deg,
        "in_plane_spacing_deg": 360 / pattern.per_plane,
        "phase_offset_deg": 360 * pattern.phasing / pattern.total,
        "min_elevation_deg": min_elevation_deg,
        "footprint_deg": math.degrees(reach),
        "per_plane_for_street": math.floor(math.pi / reach) + 1,
        "street": _street(reach, pattern.per_plane),
        **_folds(pattern, reach),
        "closest_approach_km": a_m * _least_chord(pattern) / 1e3 if pattern.total > 1 else None,
        "satellites": [
            {"plane": k // pattern.per_plane + 1, "raan_deg": raan, "argument_of_latitude_deg": u}
            for k, (raan, u) in enumerate(zip(raan_deg, latitude_deg, strict=True))
        ],
    }


def _street(reach: float, per_plane: int) -> dict[str, float] | None:
    if (street := cones.street_half_width(reach, per_plane)) is None:
        return None
    return {
        "half_width_deg": math.degrees(street),
        "co_rotating_spacing_deg": math.degrees(street + reach),
        "counter_rotating_spacing_deg": math.degrees(2 * street),
        "polar_planes_for_globe": max(math.ceil((math.pi - 2 * street) / (street + reach)), 0) + 1,
    }


def _folds(pattern: Pattern, reach: float) -> dict[str, float]:
    """How many satellites are in view, sampled over the globe until the pattern recurs."""
    lat, lon = np.radians(np.mgrid[-90:90.1:_FOLD_STEP_DEG, 0:360:_FOLD_STEP_DEG])
    ground = (geodetic_to_itrf(lat, lon, 0.0, flattening=0.0) / EARTH_RADIUS).astype(np.float32)
    instants = np.linspace(0, math.tau / pattern.per_plane, _FOLD_INSTANTS, endpoint=False)
    skies = [pattern.directions(flown).T.astype(np.float32) for flown in instants]
    counts = np.array(
        [[(row @ sky > math.cos(reach)).sum(axis=1) for row in ground] for sky in skies]
    )
    area = np.broadcast_to(np.cos(lat), counts.shape)
    return {
        "fewest_in_view": int(counts.min()),
        "mean_in_view": float(np.average(counts, weights=area)),
        "covered_fraction": round(float(np.average(counts > 0, weights=area)), 9),
    }


def _least_chord(pattern: Pattern) -> float:
    """The closest that any two come, on a unit sphere.

    The cosine of the angle between two is a + b·cos(2u + φ), which three instants fix. Any pair
    is a copy of one that includes the first satellite.
    """
    now, eighth, quarter = (
        at[1:] @ at[0] for at in map(pattern.directions, (0.0, math.pi / 4, math.pi / 2))
    )
    middle = (now + quarter) / 2
    nearest = float((middle + np.hypot(now - middle, eighth - middle)).max())
    return math.sqrt(max(2 - 2 * nearest, 0.0))
