from collections.abc import Sequence

import erfa
import numpy as np

from ground.planning.coverage import Access
from ground.planning.sources import Cluster
from ground.planning.track import Sky, Track
from ground.planning.views import figures
from ground.planning.views.view import (
    MOST_ROWS,
    Result,
    View,
    hours,
    interval,
    minutes,
    percent,
    when,
)
from ground.report.page import Page
from ground.report.theme import satellite_colour, translucent
from ground.table import Table
from ground.wording import number
from sim.arrays import Array
from sim.astro.frames import itrf_to_geodetic

_SWATH_SHOWN_S = 6000
_BLUES = [[0, "#ffffff"], [1e-6, "#e3edfd"], [0.5, "#7fa9f5"], [1, "#1d4ed8"]]


def view_coverage(result: Result) -> View:
    clusters, target = result["clusters"], result.get("target")
    tables, remarks = [_summary(clusters, on_globe=not target)], []
    if not target:
        tables.append(_by_latitude(clusters))
    elif accesses := _accesses(clusters):
        columns = ["Start (UTC)", "Cluster", "Minutes", "Solar zenith °"]
        tables.insert(0, Table("Accesses", columns, accesses[:MOST_ROWS]))
        if len(accesses) > MOST_ROWS:
            remarks.append(f"The first {MOST_ROWS} accesses are listed; --json holds them all.")
    if any(cluster["mean_gap_s"] is None for cluster in clusters):
        remarks.append("A dash is no revisit: nothing left the view and came back in this span.")
    terms = [f"above {result['min_elevation_deg']:g}° of elevation"]
    if result["half_angle_deg"] < 90:
        terms.append(f"within {result['half_angle_deg']:g}° of nadir")
    if result["max_solar_zenith_deg"]:
        terms.append(f"solar zenith under {result['max_solar_zenith_deg']:g}°")
    if result["at_least"] > 1:
        terms.append(f"{result['at_least']} satellites at once")
    title = f"Coverage of {target['name'] if target else 'the globe'}"
    return View(title, ", ".join([interval(result), *terms]), tables, remarks)


def draw_coverage(
    page: Page, result: Result, clusters: Sequence[Cluster], sky: Sky, access: Access
) -> None:
    lines = [figures.places([result["target"]])] if "target" in result else []
    for k, (cluster, entry) in enumerate(zip(clusters, result["clusters"], strict=False)):
        track, colour, name = entry["ground_track"], satellite_colour(k), cluster.name
        day = figures.path(track["lon_deg"], track["lat_deg"], name, translucent(colour, 0.25))
        t_s = np.linspace(0, min(sky.span.duration_s, _SWATH_SHOWN_S), 400)
        lon_deg, lat_deg = _swath(sky.first_track(cluster.orbits), t_s, access)
        edges = figures.path(lon_deg[::2], lat_deg[::2], name, colour, dash="dash")
        lines += [day | {"showlegend": False}, edges | {"showlegend": False}]
        lines.append(figures.path(lon_deg[1], lat_deg[1], name, colour, width=2.5))
        # A geostationary track is only this dot.
        start = {"x": [(lon_deg[1][0] + 180) % 360 - 180], "y": [lat_deg[1][0]], "name": name}
        lines.append(start | {"marker": {"color": colour, "size": 9}, "showlegend": False})
    page.section("Ground track and swath")
    caption = "Each leader's first day, from the dot. 100 minutes are bold, with the swath's edges."
    page.figure(figures.world(lines), caption=caption)
    (_draw_target if "target" in result else _draw_globe)(page, result)


def _swath(track: Track, t_s: Array, access: Access) -> tuple[Array, Array]:
    """Longitudes and latitudes of the left edge, the middle and the right edge."""
    r = track(t_s)
    lat_deg, lon_deg = np.degrees(itrf_to_geodetic(r)[:2])
    across = erfa.pap(r, track(t_s + 1)) + np.pi / 2
    return figures.offset(lon_deg, lat_deg, across, np.outer([-1, 0, 1], access.reach(r)))


def _draw_target(page: Page, result: Result) -> None:
    names, bars, zeniths = [cluster["name"] for cluster in result["clusters"]], [], []
    for k, cluster in enumerate(result["clusters"]):
        name, colour, accesses = cluster["name"], satellite_colour(k), cluster["accesses"]
        windows = ((name, row["start"], row["end"]) for row in accesses)
        bars.append(figures.bars(windows, name, colour) | {"showlegend": False})
        if cluster["model"]:
            x, y = ([row[key] for row in accesses] for key in ("start", "solar_zenith_deg"))
            marker = {"color": colour}
            zeniths.append({"x": x, "y": y, "name": name, "mode": "markers", "marker": marker})
    if result["clusters"][-1]["count"]:
        page.section("Access and light")
        page.figure(figures.timeline(bars, names, result))
        page.figure(
            figures.over_time(zeniths, "Solar zenith (°)", result), caption="Above 90° it is night."
        )


def _draw_globe(page: Page, result: Result) -> None:
    def profile(key: str, title: str, per: float = 1.0) -> figures.Figure:
        lines = [
            {
                "x": result["grid"]["lat_deg"],
                "y": np.array([row[key] for row in cluster["latitudes"]], dtype=float) / per,
                "name": cluster["name"],
                "mode": "lines+markers" if cluster["model"] else "lines",
                "line": {"dash": "solid" if cluster["model"] else "dot"},
                "marker": {"size": 4, "color": satellite_colour(k)},
            }
            for k, cluster in enumerate(result["clusters"])
        ]
        latitude = {"range": [-90, 90], "dtick": 30}
        return figures.chart(
            lines, "Latitude (°)", title, xaxis=latitude, yaxis={"rangemode": "tozero"}
        )

    page.section("Access and revisit")
    page.figure(
        profile("per_day", "Accesses a day"), profile("mean_gap_s", "Mean revisit (h)", 3600)
    )
    for cluster in result["clusters"]:
        cells = {
            "type": "heatmap",
            "x": result["grid"]["lon_deg"],
            "y": result["grid"]["lat_deg"],
            "z": cluster["access_counts"],
            "zmin": 0,
            "colorscale": _BLUES,
            "zmax": max(1, *map(max, cluster["access_counts"])),
            "colorbar": {"title": {"text": "Accesses"}, "thickness": 12, "outlinewidth": 0},
            "hovertemplate": "%{y}°, %{x}°: %{z}<extra></extra>",
        }
        page.figure(figures.world([], [cells], title=cluster["name"]))


def _summary(clusters: list[Result], on_globe: bool) -> Table:
    extent = "Covered %" if on_globe else "Minutes"
    return Table(
        "Means over the globe" if on_globe else "In all",
        ["Cluster", "Sats", "Swath km", extent, "A day", "Revisit h", "Longest h"],
        [
            [
                cluster["name"],
                str(cluster["satellites"]),
                number(cluster["swath_km"], 0),
                percent(cluster["covered_fraction"]) if on_globe else minutes(cluster["total_s"]),
                number(cluster["per_day"], 2),
                hours(cluster["mean_gap_s"]),
                hours(cluster["longest_gap_s"]),
            ]
            for cluster in clusters
        ],
    )


def _by_latitude(clusters: list[Result]) -> Table:
    """About a dozen of the grid's rows, the same in each hemisphere."""
    count = len(clusters[0]["latitudes"])
    north = range(count // 2, count, max(count // 11, 1))
    return Table(
        "Mean revisit, in hours",
        ["Latitude °", *(cluster["name"] for cluster in clusters)],
        [
            [
                number(clusters[0]["latitudes"][k]["lat_deg"]),
                *(hours(cluster["latitudes"][k]["mean_gap_s"]) for cluster in clusters),
            ]
            for k in sorted({*north, *(count - 1 - k for k in north)}, reverse=True)
        ],
    )


def _accesses(clusters: list[Result]) -> list[list[str]]:
    return sorted(
        [when(row["start"]), c["name"], minutes(row["duration_s"]), number(row["solar_zenith_deg"])]
        for c in clusters
        if c["model"]
        for row in c["accesses"]
    )
