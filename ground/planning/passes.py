"""Contacts between satellites and ground stations. Elevations are geometric: no refraction."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from ground.planning.limits import MAX_STATION_SATELLITE_DAYS, MAX_STATIONS, at_most
from ground.planning.sites import Site
from ground.planning.track import Sky, Track
from ground.planning.windows import Windows, find_windows, overlap, statistics
from sim.astro.files.orbit import Orbit
from sim.errors import within


def plan_passes(
    orbits: Sequence[Orbit],
    stations: Sequence[Site],
    sky: Sky,
    min_elevation_deg: float = 5.0,
    rate_kbps: float = 9.6,
) -> dict[str, Any]:
    """Every pass in order of rising, and totals for each satellite and each station.

    A total counts overlapping passes once: one radio, or one antenna, holds one link at a time.
    """
    span = sky.span
    within("the data rate in kbit/s", rate_kbps, 0, 1e8)
    within("the least elevation", min_elevation_deg, -10, 89)
    at_most("stations", len(stations), MAX_STATIONS, "plan them in groups")
    work = len(stations) * len(orbits) * span.days
    at_most("station-satellite-days", work, MAX_STATION_SATELLITE_DAYS, "shorten the span")
    stations = [
        replace(site, min_elevation_deg=min_elevation_deg)
        if site.min_elevation_deg is None
        else site
        for site in stations
    ]
    megabytes_per_s = rate_kbps / 8e3

    def totals(sets: Sequence[Windows]) -> dict[str, Any]:
        contacts = overlap(sets)
        volume = float(contacts.durations_s.sum()) * megabytes_per_s
        return statistics(contacts, span) | {"data_mb": volume}

    passes: list[dict[str, Any]] = []
    table: list[list[Windows]] = []  # by satellite, then station
    for orbit in orbits:
        track = sky.track(orbit)
        found = [_passes_over(station, track, sky) for station in stations]
        table.append([windows for windows, _ in found])
        passes += [
            {"satellite": orbit.name, **row, "data_mb": row["duration_s"] * megabytes_per_s}
            for _, rows in found
            for row in rows
        ]
    return {
        **span.as_json(),
        "rate_kbps": rate_kbps,
        "passes": sorted(passes, key=lambda row: row["aos"]),
        "network": totals([windows for row in table for windows in row]),
        "satellites": [
            {"name": o.name, **totals(row)} for o, row in zip(orbits, table, strict=True)
        ],
        "stations": [asdict(s) | totals([row[k] for row in table]) for k, s in enumerate(stations)],
    }


def _passes_over(station: Site, track: Track, sky: Sky) -> tuple[Windows, list[dict[str, Any]]]:
    mask_deg = station.min_elevation_deg or 0.0
    windows, peaks_s = find_windows(
        lambda t: station.elevation_deg(track(t)) - mask_deg, sky.grid_s
    )
    columns = {
        "aos": sky.span.stamps(windows.start_s),
        "los": sky.span.stamps(windows.end_s),
        "peak": sky.span.stamps(peaks_s),
        "duration_s": windows.durations_s.round(3).tolist(),
        "max_elevation_deg": station.elevation_deg(track(peaks_s)).tolist(),
        "aos_azimuth_deg": station.azimuth_deg(track(windows.start_s)).tolist(),
        "los_azimuth_deg": station.azimuth_deg(track(windows.end_s)).tolist(),
        "peak_range_km": (np.linalg.norm(track(peaks_s) - station.position, axis=1) / 1e3).tolist(),
        "gap_before_s": [None, *windows.gaps_s.round(3).tolist()][: len(peaks_s)],
        "partial": ((windows.start_s == 0) | (windows.end_s == sky.span.duration_s)).tolist(),
    }
    rows = zip(*columns.values(), strict=True)
    return windows, [
        {"station": station.name, **dict(zip(columns, row, strict=True))} for row in rows
    ]
