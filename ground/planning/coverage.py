"""Swath, access and revisit of clusters, for one target or for the globe."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import erfa
import numpy as np

from flight.constants import EARTH_RADIUS
from ground.planning import cones
from ground.planning.globe import MovingCap, tally
from ground.planning.limits import Workload
from ground.planning.sites import Site
from ground.planning.sources import Cluster
from ground.planning.track import STEP_S, Sky, Track, Tracks, ground_track
from sim.arrays import Array, Indices
from sim.astro.frames import geodetic_to_itrf, itrf_to_geodetic
from sim.astro.vectors import unit
from sim.astro.windows import Windows, find_many, find_windows, overlap, statistics
from sim.errors import InputError, within

_POINTS_AT_ONCE = 128
_SUN_STEP_S = 900.0


@dataclass(frozen=True)
class Access:
    """What it takes for a cluster to see a place."""

    min_elevation_deg: float = 5.0
    half_angle_deg: float = 90.0  # from nadir: the sensor's field, or how far it may point
    max_solar_zenith_deg: float | None = None
    at_least: int = 1  # satellites of one cluster, at once

    def __post_init__(self) -> None:
        within("the least elevation", self.min_elevation_deg, 0, 89)
        within("the half-angle", self.half_angle_deg, 0.1, 90)
        if self.max_solar_zenith_deg is not None:
            within("the solar zenith angle", self.max_solar_zenith_deg, 1, 120)

    def reach(self, r_itrf: Array) -> Array:
        radius = np.linalg.norm(r_itrf, axis=1)
        ground = radius - itrf_to_geodetic(r_itrf)[2].clip(1.0)
        angles = math.radians(self.min_elevation_deg), math.radians(self.half_angle_deg)
        return cones.reach(radius, *angles, ground)

    def combine(self, by_cluster: list[list[Windows]], lit: Windows | None) -> list[Windows]:
        """Each cluster's windows, followed, if there are several, by those of any cluster."""
        seen = [overlap(sets, self.at_least) for sets in by_cluster]
        seen += [overlap(seen)] if len(seen) > 1 else []
        return seen if lit is None else [overlap([windows, lit], 2) for windows in seen]


def cover_target(
    clusters: Sequence[Cluster], sky: Sky, access: Access, target: Site
) -> dict[str, Any]:
    def in_view(tracks: Tracks) -> list[Windows]:
        def margin(which: Indices, t_s: Array) -> Array:
            r = tracks(which, t_s)
            off_nadir_deg = np.degrees(erfa.sepp(r, r - target.position))
            above_deg = target.elevation_deg(r) - access.min_elevation_deg
            return np.asarray(np.minimum(above_deg, access.half_angle_deg - off_nadir_deg))

        return find_many(margin, len(tracks.orbits), sky.grid_s).each(len(tracks.orbits))

    headings = _headings(clusters, sky, access)
    lit, sun = None, sky.sun()
    if (zenith_deg := access.max_solar_zenith_deg) is not None:
        lit = find_windows(lambda t: target.elevation_deg(sun(t)) - 90 + zenith_deg, sky.grid_s)[0]
    by_cluster = [[w for some in sky.tracks(c.orbits) for w in in_view(some)] for c in clusters]
    seen = access.combine(by_cluster, lit)
    for heading, windows in zip(headings, seen, strict=True):
        zeniths_deg = 90 - target.elevation_deg(sun((windows.start_s + windows.end_s) / 2))
        rows = zip(
            *map(sky.span.stamps, windows),
            windows.durations_s.tolist(),
            zeniths_deg.tolist(),
            strict=True,
        )
        keys = "start", "end", "duration_s", "solar_zenith_deg"
        heading |= statistics(windows, sky.span)
        heading["accesses"] = [dict(zip(keys, row, strict=True)) for row in rows]
    place = {key: value for key, value in asdict(target).items() if key != "min_elevation_deg"}
    return {**sky.span.as_json(), **asdict(access), "target": place, "clusters": headings}


def globe_rows(grid_deg: float) -> int:
    """Of cells. There are twice as many columns."""
    return round(180 / within("the grid in degrees", grid_deg, 0.5, 30))


def cover_globe(
    clusters: Sequence[Cluster], sky: Sky, access: Access, grid_deg: float = 4.0
) -> dict[str, Any]:
    """Judged at the centres of a grid of cells. Means are weighted by the cells' areas."""
    rows = globe_rows(grid_deg)
    lat_deg, lon_deg = ((np.arange(n) + 0.5 - n / 2) * 180 / rows for n in (rows, 2 * rows))
    points = geodetic_to_itrf(np.radians(lat_deg)[:, None], np.radians(lon_deg), 0.0).reshape(-1, 3)
    headings = _headings(clusters, sky, access)
    tallies = _tally_globe(clusters, sky, access, unit(points))
    area = np.cos(np.radians(lat_deg)).repeat(2 * rows).reshape(rows, -1)
    for heading, cells in zip(headings, tallies.reshape(-1, 4, rows, 2 * rows), strict=True):
        heading |= _area_statistics(cells, area, sky.span.days)
        heading["latitudes"] = [
            {"lat_deg": lat, **_area_statistics(cells[:, row], area[row], sky.span.days)}
            for row, lat in enumerate(lat_deg.tolist())
        ]
        heading["access_counts"] = cells[0].astype(int).tolist()
    grid = {"lat_deg": lat_deg.tolist(), "lon_deg": lon_deg.tolist()}
    return {**sky.span.as_json(), **asdict(access), "grid": grid, "clusters": headings}


def _headings(clusters: Sequence[Cluster], sky: Sky, access: Access) -> list[dict[str, Any]]:
    """What is said of each cluster whatever it looks at. Swath and track are its leader's."""
    headings: list[dict[str, Any]] = []
    for cluster in clusters:
        if not 1 <= access.at_least <= len(cluster.orbits):
            raise InputError(
                f"--at-least must be from 1 to {len(cluster.orbits)}, "
                f"the satellites of {cluster.name}"
            )
        track = sky.first_track(cluster.orbits)
        reach = access.reach(track(sky.grid_s))
        headings.append(
            {
                "name": cluster.name,
                "model": cluster.model,
                "satellites": len(cluster.orbits),
                "swath_km": 2 * EARTH_RADIUS * float(reach.mean()) / 1e3,
                "ground_track": ground_track(track, sky.span),
            }
        )
    if len(clusters) > 1:
        total = sum(len(cluster.orbits) for cluster in clusters)
        headings.append(
            {"name": "all together", "model": None, "satellites": total, "swath_km": None}
        )
    return headings


def _tally_globe(clusters: Sequence[Cluster], sky: Sky, access: Access, points: Array) -> Array:
    """(cluster, figure, point), with the figures of `tally`."""
    satellites = sum(len(cluster.orbits) for cluster in clusters)

    def cap(track: Track) -> MovingCap:
        # A parabola's error, against the swath's width, goes as step⁴ / reach².
        step_s = min(STEP_S, 500 * math.sqrt(access.reach(track(sky.grid_s)).min()))
        Workload(sky.span.duration_s, cells=len(points), step_s=step_s).check(satellites)
        t_s = sky.span.grid(step_s)
        r_itrf = track(t_s)
        return MovingCap(t_s, r_itrf, access.reach(r_itrf))

    caps = [
        [cap(some.one(k)) for some in sky.tracks(cluster.orbits) for k in range(len(some.orbits))]
        for cluster in clusters
    ]
    day = None
    if access.max_solar_zenith_deg is not None:
        t_s = sky.span.grid(_SUN_STEP_S)
        day = MovingCap(
            t_s, sky.sun()(t_s), np.full_like(t_s, math.radians(access.max_solar_zenith_deg))
        )
    stride_s = sky.span.duration_s + 1
    tallies = []
    for block in np.array_split(points, math.ceil(len(points) / _POINTS_AT_ONCE)):
        by_cluster = [[one.windows(block, stride_s) for one in cluster] for cluster in caps]
        seen = access.combine(by_cluster, day.windows(block, stride_s) if day else None)
        tallies.append(
            [tally(windows, len(block), stride_s, sky.span.duration_s) for windows in seen]
        )
    return np.concatenate(tallies, axis=-1)


def _area_statistics(cells: Array, area: Array, days: float) -> dict[str, float | None]:
    count, seconds, gap_seconds, longest_gap_s = cells
    again = count > 1
    mean_gaps_s = gap_seconds[again] / (count[again] - 1)
    return {
        "covered_fraction": round(float(np.average(count > 0, weights=area)), 9),
        "revisited_fraction": round(float(np.average(again, weights=area)), 9),
        "per_day": float(np.average(count, weights=area)) / days,
        "total_s": float(np.average(seconds, weights=area)),
        "mean_gap_s": float(np.average(mean_gaps_s, weights=area[again])) if again.any() else None,
        "longest_gap_s": float(longest_gap_s.max()) if count.any() else None,
    }
