"""The look of every figure. page.css holds the same colours for the page around them."""

import colorsys
from typing import Any

INK = "#16202e"
MUTED = "#5d6b7e"
GRID = "#e7ebf1"
AXIS = "#c3cbd7"
ACCENT = "#2563eb"
FAIL = "#d02b2b"
WARNING = "#c77700"

# No red: that is kept for limits and failures.
PALETTE = (
    *("#2f6fed", "#f08c1a", "#12a594", "#a855f7", "#e8559b"),
    *("#7cb518", "#22b8e6", "#b5793c", "#d9b70d", "#7c8aa5"),
)


def satellite_colour(sat: int) -> str:
    """A colour of its own for each satellite, however many there are."""
    if sat < len(PALETTE):
        return PALETTE[sat]
    # Golden-ratio steps keep neighbours' hues apart, however many there are.
    rgb = colorsys.hls_to_rgb(0.06 + 0.86 * (sat * 0.618034 % 1), 0.45 + 0.07 * (sat % 3), 0.62)
    return "#" + "".join(f"{round(255 * part):02x}" for part in rgb)


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"


_FONT = 'Inter, -apple-system, "Segoe UI", Roboto, Helvetica, Arial, sans-serif'
_LINES = {"gridcolor": GRID, "linecolor": AXIS, "tickfont": {"size": 11, "color": MUTED}}
_AXIS = _LINES | {
    "automargin": True,
    "zerolinecolor": AXIS,
    "ticklabelstandoff": 4,
    "exponentformat": "power",
    "title": {"standoff": 10, "font": {"size": 12, "color": MUTED}},
}

TEMPLATE: dict[str, Any] = {
    "layout": {
        "font": {"family": _FONT, "size": 12, "color": INK},
        "colorway": PALETTE,
        "paper_bgcolor": "#fff",
        "plot_bgcolor": "#fff",
        "margin": {"l": 64, "r": 24, "t": 48, "b": 48},
        "title": {"x": 0, "pad": {"l": 16}, "font": {"size": 14, "weight": 600}},
        "hovermode": "closest",
        "hoverlabel": {"font": {"family": _FONT}, "namelength": -1},
        "legend": {"font": {"size": 11}, "tracegroupgap": 0},
        "xaxis": _AXIS | {"showline": True, "zeroline": False},
        "yaxis": _AXIS,
        "polar": {"radialaxis": _LINES, "angularaxis": _LINES},
    },
    "data": {"scatter": [{"line": {"width": 1.5}}]},
}
