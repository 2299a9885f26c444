"""A lane for each satellite: its modes, the faults it met, and when it led."""

from collections.abc import Iterable

import numpy as np

from ground.report.page import Page
from ground.report.run.digest import Run
from ground.report.run.event_table import add_events
from ground.report.run.time_plot import TimePlot
from ground.report.theme import FAIL, INK, MUTED
from sim.loop.faults import REBOOT_S
from sim.tables.fault import Fault

# Later ones are drawn on top, so that a brief departure from tracking still shows.
_MODE_COLOURS = {
    "track": "#9bd8b4",
    "lost": "#dde2ea",
    "coast": "#f7d154",
    "nadir": "#45c4d6",
    "detumble": "#a678e8",
    "safe": "#f2853d",
    "acquire": "#4f8df5",
    "off": "#566173",
}


def add_timeline(page: Page, run: Run) -> None:
    page.section("Timeline", "Modes, faults and leadership.")
    lane_px = max(min(36, 640 // run.count), 3)
    ticks = range(0, run.count, 1 if lane_px >= 12 else 10)
    axis = {
        "range": [run.count - 0.5, -0.5],
        "tickvals": ticks,
        "ticktext": [f"sat {sat} " for sat in ticks],
        "showgrid": False,
        "zeroline": False,
    }
    plot = TimePlot(run, [axis], max(lane_px * run.count, 150))
    plot.layout |= {"barmode": "overlay"}
    for mode in [*_MODE_COLOURS, *sorted(run.modes.labels() - set(_MODE_COLOURS))]:
        _add_bars(plot, mode, _MODE_COLOURS.get(mode, MUTED), run.modes.of(mode), -0.24, 0.48)
    _add_bars(plot, "leading", INK, run.roles.of("leading"), 0.27, 0.1)

    faults = [fault for fault in run.scenario.fault if fault.at_s <= run.duration_s]
    spans = [(fault.sat, fault.at_s, _end_s(fault, run)) for fault in faults]
    kinds, hover = [fault.kind for fault in faults], "%{customdata}<extra></extra>"
    _add_bars(
        plot, "fault injected", FAIL, spans, -0.39, 0.12, customdata=kinds, hovertemplate=hover
    )
    page.figure(plot.figure())
    add_events(page, run)


def _end_s(fault: Fault, run: Run) -> float:
    lasting_s = fault.duration_s or (REBOOT_S if fault.kind == "reboot" else run.duration_s)
    return min(fault.at_s + lasting_s, run.duration_s)


def _add_bars(
    plot: TimePlot,
    name: str,
    colour: str,
    spans: Iterable[tuple[int, float, float]],
    offset: float,
    width: float,
    **extra: object,
) -> None:
    sats, start_s, end_s = np.array(list(spans)).reshape(-1, 3).T
    if not len(sats):
        return
    plot.traces.append(
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "y": sats.astype(np.uint8),
            "base": start_s / plot.unit_s,
            "x": (end_s - start_s) / plot.unit_s,
            "offset": offset,
            "width": width,
            "marker": {"color": colour, "line": {"color": colour, "width": 1}},
            "hovertemplate": f"%{{base:.6~g}} to %{{x:.6~g}} {plot.unit}",
        }
        | extra
    )
