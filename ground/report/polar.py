"""The polar plot of view angles: the sky as seen from the target, with the Sun at the top."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ground.report.theme import AXIS, INK, MUTED, WARNING


@dataclass(frozen=True)
class Looks:
    """One observer's view angles, in radians. NaN breaks a line."""

    name: str
    colour: str
    view_zenith: ArrayLike
    azimuth: ArrayLike
    joined: bool = False  # a line through the looks, rather than a dot for each


def polar_figure(
    observers: Sequence[Looks],
    title: str = "",
    solar_zenith: ArrayLike = (),
    from_sun: bool = True,
) -> dict[str, Any]:
    """View zenith as radius and azimuth as angle, clockwise from the Sun or else from north.

    The values of `solar_zenith` that are in daylight are marked on the Sun's side.
    """
    traces = [_looks_trace(looks) for looks in observers]
    sun_deg = np.degrees(np.atleast_1d(solar_zenith))
    if from_sun and (sun_deg < 90).any():
        traces.append(_sun_trace(sun_deg[sun_deg < 90]))
    cardinal = ["Sun's side", "90°", "opposite the Sun", "270°"] if from_sun else list("NESW")
    polar = {
        "radialaxis": {
            "range": [0, 90],
            "tickvals": [15, 30, 45, 60, 75],
            "ticktext": ["15°", "30°", "45°", "60°", "75°"],
            "angle": 67.5,
            "tickangle": 67.5,
            "showline": False,
            "ticks": "",
        },
        "angularaxis": {
            "direction": "clockwise",
            "rotation": 90,
            "tickvals": list(range(0, 360, 45)),
            "ticktext": [text for name in cardinal for text in (name, "")],
            "ticks": "outside",  # keeps the labels clear of a Sun on the horizon
            "tickcolor": AXIS,
            "tickfont": {"size": 12, "color": MUTED},
        },
    }
    layout = {
        "title": {"text": title},
        "height": 500,
        "margin": {"l": 48, "r": 48, "t": 72 if title else 40, "b": 40},
        "polar": polar,
        "showlegend": len(observers) <= 20,
    }
    return {"data": traces, "layout": layout}


def _looks_trace(looks: Looks) -> dict[str, Any]:
    radius = np.degrees(np.atleast_1d(looks.view_zenith)).astype(np.float32)
    return {
        "type": "scatterpolar",
        "name": looks.name,
        "r": radius,
        "theta": np.degrees(np.atleast_1d(looks.azimuth)).astype(np.float32) % 360,
        "mode": "lines" if looks.joined else "markers",
        "line": {"color": looks.colour, "width": 2},
        "marker": {"color": looks.colour, "size": 9 if len(radius) <= 20 else 4.5, "opacity": 0.85},
        "hovertemplate": "view zenith %{r:.1f}°<br>azimuth %{theta:.1f}",
    }


def _sun_trace(zenith_deg: Any) -> dict[str, Any]:
    return {
        "type": "scatterpolar",
        "name": "Sun",
        "r": [zenith_deg.min(), zenith_deg.max()],
        "theta": [0, 0],
        "mode": "lines+markers",
        "line": {"color": WARNING, "width": 1.5, "dash": "dot"},
        "marker": {
            "symbol": "star",
            "size": 13,
            "color": "#ffd23f",
            "line": {"color": INK, "width": 0.7},
        },
        "hovertemplate": "solar zenith %{r:.1f}°",
    }
