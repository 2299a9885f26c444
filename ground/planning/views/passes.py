import math

import numpy as np

from ground.planning import cones
from ground.planning.track import Track, ground_track
from ground.planning.views import figures
from ground.planning.views.view import MOST_ROWS, Result, View, hours, interval, minutes, when
from ground.report.page import Page
from ground.report.theme import ACCENT, INK, satellite_colour, translucent
from ground.table import Table
from ground.wording import counted, number
from sim.astro.windows import Span

_MOST_TOTALS = 500


def view_passes(result: Result) -> View:
    passes, satellites, stations = result["passes"], result["satellites"], result["stations"]
    tables = [_listing(result)] if passes else []
    if len(satellites) > 1 or len(stations) > 1:
        tables.append(_totals("Satellite", satellites[:_MOST_TOTALS], result["rate_kbps"]))
    tables.append(_totals("Station", stations[:_MOST_TOTALS], result["rate_kbps"]))
    remarks = []
    if not passes:
        remarks.append("Nothing rises that high: lengthen the span, or lower --min-elevation.")
    if any(row["partial"] for row in passes[:MOST_ROWS]):
        remarks.append("* Cut short by the start or the end of the span.")
    if len(passes) > MOST_ROWS:
        remarks.append(f"The first {MOST_ROWS} passes are listed; --csv and --json hold them all.")
    if max(len(satellites), len(stations)) > _MOST_TOTALS:
        remarks.append(f"The first {_MOST_TOTALS} totals are listed; --json holds them all.")
    masks = {station["min_elevation_deg"] for station in stations}
    mask = f"{masks.pop():g}°" if len(masks) == 1 else "the masks"
    return View(
        f"{_naming(satellites, 'satellite')} over {_naming(stations, 'station')}",
        f"{counted(len(passes), 'pass', 'passes')} above {mask}, {interval(result)}",
        tables,
        remarks,
    )


def draw_passes(page: Page, result: Result, first: Track, span: Span) -> None:
    network, stations = result["network"], result["stations"]
    page.headline("Contacts", number(network["per_day"]), "a day", detail="overlaps count once")
    page.headline("In contact", minutes(network["total_s"] / span.days), "min a day")
    page.headline("Longest gap", hours(network["longest_gap_s"]), "h")
    if result["passes"]:
        _draw_times(page, result)
    page.section("Ground track")
    track, name = ground_track(first, span), result["satellites"][0]["name"]
    radius_m = np.linalg.norm(first(np.array(track["t_s"])), axis=1).mean()
    rings = figures.circles(
        [site["lon_deg"] for site in stations],
        [site["lat_deg"] for site in stations],
        [
            float(cones.reach(radius_m, math.radians(site["min_elevation_deg"])))
            for site in stations
        ],
    )
    lines = [
        figures.path(track["lon_deg"], track["lat_deg"], name, translucent(ACCENT, 0.6)),
        figures.path(*rings, "in view, at its mean height", INK, dash="dot"),
    ]
    page.figure(figures.world([*lines, figures.places(stations)]), caption="At most the first day.")


def _draw_times(page: Page, result: Result) -> None:
    by_station: dict[str, list[Result]] = {site["name"]: [] for site in result["stations"]}
    for row in result["passes"]:
        by_station[row["station"]].append(row)
    rows = "satellite" if len(result["satellites"]) > 1 else "station"
    bars, peaks = [], []
    for k, (name, passes) in enumerate(by_station.items()):
        colour = satellite_colour(k)
        bars.append(figures.bars(((p[rows], p["aos"], p["los"]) for p in passes), name, colour))
        peaks.append(
            {
                "x": [row["peak"] for row in passes],
                "y": [round(row["max_elevation_deg"], 1) for row in passes],
                "text": [row["satellite"] for row in passes],
                "name": name,
                "mode": "markers",
                "marker": {"color": colour},
            }
        )
    page.section("Contacts")
    page.figure(figures.timeline(bars, [entry["name"] for entry in result[f"{rows}s"]], result))
    page.figure(figures.over_time(peaks, "Peak elevation (°)", result, yaxis={"range": [0, 92]}))


def _naming(entries: list[Result], kind: str) -> str:
    return str(entries[0]["name"]) if len(entries) == 1 else counted(len(entries), kind)


def _listing(result: Result) -> Table:
    names = [kind for kind in ("satellite", "station") if len(result[f"{kind}s"]) > 1]
    columns = ["AOS (UTC)", "LOS", "Min", "Peak °", "Gap h", "MB", "Azimuth °"]
    rows = [
        [
            *(row[kind] for kind in names),
            when(row["aos"]),
            when(row["los"])[11:] if row["duration_s"] < 86400 else when(row["los"]),
            minutes(row["duration_s"]) + "*" * row["partial"],
            number(row["max_elevation_deg"]),
            hours(row["gap_before_s"]),
            number(row["data_mb"], 2),
            f"{row['aos_azimuth_deg']:03.0f}–{row['los_azimuth_deg']:03.0f}",
        ]
        for row in result["passes"][:MOST_ROWS]
    ]
    fits = 6 if len(names) == 2 else 7  # names push the last columns off a narrow terminal
    return Table("Passes", [*map(str.title, names), *columns][:fits], [row[:fits] for row in rows])


def _totals(kind: str, entries: list[Result], rate_kbps: float) -> Table:
    return Table(
        f"By {kind.lower()}, at {rate_kbps:g} kbit/s",
        [kind, "Contacts", "A day", "Minutes", "Mean gap h", "Longest gap h", "MB"],
        [
            [
                entry["name"],
                str(entry["count"]),
                number(entry["per_day"]),
                minutes(entry["total_s"]),
                hours(entry["mean_gap_s"]),
                hours(entry["longest_gap_s"]),
                number(entry["data_mb"], 2),
            ]
            for entry in entries
        ],
    )
