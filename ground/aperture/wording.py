"""An assessment's summary in words, for the terminal and for the report."""

import math
from typing import Any

from ground.wording import number

Summary = dict[str, Any]

COLUMNS = ["", "True", "Ideal"]
SEARCH_COLUMNS = ["", "Before", "After"]


def figure(value: float | None) -> str:
    """Three significant digits, and no exponent."""
    if value is None:
        return "–"
    return f"{value:.{max(2 - math.floor(math.log10(abs(value) or 1)), 0)}f}"


def title(summary: Summary) -> str:
    return (
        f"At {summary['t_s']:.0f} s: {summary['elements']} elements span "
        f"{figure(summary['baseline_m'])} m, {figure(summary['range_m'] / 1000)} km from the "
        f"focus, at a wavelength of {summary['wavelength_m']:g} m."
    )


def rows(summary: Summary) -> list[list[str]]:
    def column(beam: Summary) -> dict[str, str]:
        narrow_m, wide_m = beam["ground_resolution_m"]
        return {
            "Beam width, narrow way (°)": figure(beam["beam_width_deg"][0]),
            "Beam width, wide way (°)": figure(beam["beam_width_deg"][1]),
            "Ground resolution, narrow way (m)": figure(narrow_m),
            "Ground resolution, wide way (m)": figure(wide_m),
            "Peak sidelobe (dB)": number(beam["peak_sidelobe_db"], 2),
            "Nearest grating lobe (°)": figure(beam["grating_lobe_deg"]),
            "Gain lost at the focus (dB)": number(beam["gain_loss_db"], 3),
        }

    true, ideal = column(summary["true"]), column(summary["ideal"])
    return [[name, true[name], ideal[name]] for name in true]


def losses(summary: Summary) -> str:
    loss = summary["gain_loss"]
    if not loss["scored_s"]:
        return (
            "Gain loss was not scored: scores start at keeping.settle_s, and pause during a move."
        )
    return (
        f"Over {loss['scored_s']} s of holding, control error cost {number(loss['mean_db'], 3)} dB "
        f"of gain on average and {number(loss['max_db'], 3)} dB at worst."
    )


def ambiguity(summary: Summary) -> str:
    """What the resolution does not say."""
    if (angle_deg := summary["true"]["grating_lobe_deg"]) is None:
        searched = f"{figure(summary['searched_deg'])}°"
        if beams := summary.get("scene_beams"):
            searched = f"the scene, {beams:g} half-power widths across,"
        return (
            f"No other lobe within {searched} has half the main lobe's power. "
            "Lobes farther out were not sought."
        )
    distance_m = math.radians(angle_deg) * summary["range_m"]
    return (
        f"The array is sparse: a grating lobe with at least half the main lobe's power lies "
        f"{figure(distance_m)} m to the side of it. The resolution holds for a scene smaller than "
        "that; in a larger one, a single look cannot tell the lobes apart."
    )


def search_title(summary: Summary) -> str:
    return (
        f"{summary['elements']} elements at a wavelength of {summary['wavelength_m']:g} m, in a "
        f"scene {summary['scene_beams']:g} half-power widths across. Each figure is the worst over "
        f"an orbit.{'' if summary['improved'] else ' The search found nothing better.'}"
    )


def search_rows(summary: Summary) -> list[list[str]]:
    def column(layout: Summary) -> dict[str, str]:
        return {
            "Peak sidelobe (dB)": number(layout["peak_sidelobe_db"], 2),
            "Beam width, narrow way (°)": figure(layout["beam_width_deg"][0]),
            "Beam width, wide way (°)": figure(layout["beam_width_deg"][1]),
            "Longest baseline (m)": figure(layout["baseline_m"]),
            "Closest approach (m)": figure(layout["closest_approach_m"]),
        }

    before, after = column(summary["before"]), column(summary["after"])
    return [[name, before[name], after[name]] for name in before]
