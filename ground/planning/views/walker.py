import math
from datetime import datetime

import erfa
import numpy as np

from ground.planning.views import figures
from ground.planning.views.view import Result, View, percent, quantities
from ground.planning.walker import Pattern
from ground.report.page import Page
from ground.report.theme import INK, satellite_colour, translucent
from ground.table import Table
from ground.wording import number
from sim.arrays import Array
from sim.astro.elements import Elements, to_state
from sim.astro.timescales import julian_date


def view_walker(result: Result) -> View:
    layout = [
        ("Period", number(result["period_min"], 2), "min"),
        ("Satellites in a plane", str(result["per_plane"]), ""),
        ("Between satellites in a plane", number(result["in_plane_spacing_deg"], 2), "°"),
        ("Between nodes", number(result["node_spacing_deg"], 2), "°"),
        ("Lead on the plane to the west", number(result["phase_offset_deg"], 2), "°"),
        ("Closest approach", number(result["closest_approach_km"]), "km"),
    ]
    cover = [("Footprint's radius", number(result["footprint_deg"], 3), "°")]
    remarks = []
    if street := result["street"]:
        cover += [
            ("Street's half-width", number(street["half_width_deg"], 3), "°"),
            (
                "Co-rotating planes, at most",
                number(street["co_rotating_spacing_deg"], 3),
                "° apart",
            ),
            (
                "Across a seam, at most",
                number(street["counter_rotating_spacing_deg"], 3),
                "° apart",
            ),
            ("Polar planes to cover the globe", str(street["polar_planes_for_globe"]), ""),
        ]
        if (
            result["kind"] == "star"
            and result["node_spacing_deg"] > street["counter_rotating_spacing_deg"]
        ):
            remarks.append(
                "The seam, where planes run opposite ways, is too wide for its streets to meet."
            )
    else:
        remarks.append(
            "There is no street of coverage: footprints in a plane do not overlap. "
            f"That takes {result['per_plane_for_street']} satellites a plane, or a higher orbit."
        )
    cover += [
        ("Globe in view", percent(result["covered_fraction"]), "%"),
        ("Fewest satellites in view", str(result["fewest_in_view"]), ""),
        ("Mean in view", number(result["mean_in_view"], 2), ""),
    ]
    planes = [
        [
            str(first["plane"]),
            number(first["raan_deg"], 2),
            number(first["argument_of_latitude_deg"], 2),
        ]
        for first in result["satellites"][:: result["per_plane"]]
    ]
    return View(
        f"Walker {result['kind']} {result['pattern']}",
        f"At {result['altitude_km']:,.0f} km, in view above {result['min_elevation_deg']:g}°",
        [
            quantities("Pattern", layout),
            Table("Planes", ["Plane", "Node °", "First satellite past it °"], planes),
            quantities("Coverage", cover),
        ],
        remarks,
    )


def draw_walker(page: Page, result: Result, pattern: Pattern, epoch: datetime) -> None:
    def on_map(directions: Array) -> tuple[Array, Array]:
        lon, lat = erfa.c2s(directions)
        return np.degrees(erfa.anpm(lon - erfa.gmst82(*julian_date(epoch)))), np.degrees(lat)

    nodes, latitudes = (angles.reshape(pattern.planes, -1) for angles in pattern.slots())
    lines, slots = [], []
    for k, plane in enumerate(np.split(pattern.directions(), pattern.planes)):
        name, colour, (lon_deg, lat_deg) = f"plane {k + 1}", satellite_colour(k), on_map(plane)
        dots = {"name": name, "legendgroup": name, "mode": "markers"}
        style = {"marker": {"color": colour, "size": 8, "line": {"color": INK, "width": 0.5}}}
        rings = figures.circles(lon_deg, lat_deg, math.radians(result["footprint_deg"]))
        faint = figures.path(*rings, name, translucent(colour, 0.5), width=1)
        lines += [faint | {"showlegend": False}, {"x": lon_deg, "y": lat_deg, **dots, **style}]
        slots.append({"x": np.degrees(nodes[k]), "y": np.degrees(latitudes[k]), **dots, **style})
    if result["street"]:
        inclination, width = np.radians(
            [pattern.inclination_deg, result["street"]["half_width_deg"]]
        )
        ring = to_state(Elements(1.0, 0.0, inclination, 0.0, 0.0, np.linspace(0, math.tau, 361)))
        normal = np.array([0.0, -math.sin(inclination), math.cos(inclination)])
        edges = [math.cos(side) * ring[:, :3] + math.sin(side) * normal for side in (width, -width)]
        street = on_map(np.array(edges))
        lines.append(figures.path(*street, "street of plane 1", satellite_colour(0), width=2.5))
    page.headline("Globe in view", percent(result["covered_fraction"]), "%")
    page.headline("Fewest in view", str(result["fewest_in_view"]))
    page.headline("Closest approach", number(result["closest_approach_km"], 0), "km")
    page.section("Footprints")
    page.figure(figures.world(lines), caption="At the start. Click a plane's name to hide it.")
    page.section("Slots")
    turn = {"range": [-10, 360], "dtick": 60}
    page.figure(
        figures.chart(slots, "Node (°)", "Argument of latitude (°)", xaxis=turn, yaxis=turn)
    )
