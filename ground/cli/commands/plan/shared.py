"""The options that the planning commands share, and how each hands over its result."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ground.cli.output import print_json, print_tables, warn
from sim.errors import InputError

if TYPE_CHECKING:
    from ground.planning.views.view import View
    from ground.report.page import Page

FORMAT_VERSION = 1
ORBIT_HELP = (
    "A TLE, OMM, OPM or OEM file, a scenario, or an orbit such as 600km,53, or 600km,sso,22:30 "
    "with the ascending node's local time."
)
_MOST_WARNINGS = 10


class Model(StrEnum):
    j2 = "j2"
    hcw = "hcw"
    kepler = "kepler"
    perturbed = "perturbed"


Sources = Annotated[list[str], typer.Argument(metavar="ORBIT...", help=ORBIT_HELP)]
Satellites = Annotated[
    list[str] | None,
    typer.Option("--sat", metavar="NAME", help="Only this satellite, by name or number. Repeats."),
]
Start = Annotated[
    str | None,
    typer.Option("--start", metavar="UTC", help="ISO 8601, or now [default: the orbit's epoch]."),
]
Hours = Annotated[float | None, typer.Option("--hours", metavar="H", help="The span, in hours.")]
Days = Annotated[float | None, typer.Option("--days", metavar="D", help="The span, in days.")]
Plant = Annotated[
    Model | None, typer.Option("--plant", case_sensitive=False, help="What a scenario coasts on.")
]
MinElevation = Annotated[
    float, typer.Option("--min-elevation", metavar="DEG", help="In view above this elevation.")
]
Plot = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE.html", help="Draw it, in an offline page.")
]
Oem = Annotated[
    Path | None,
    typer.Option("--oem", metavar="PATH", help="Export to FILE.oem, or to a folder if several."),
]
Step = Annotated[float, typer.Option("--step", metavar="S", help="Seconds between OEM states.")]
Force = Annotated[bool, typer.Option("--force", help="Replace files that already exist.")]


def start_time(text: str | None) -> datetime | None:
    from sim.astro.timescales import parse_utc

    if text is None:
        return None
    return datetime.now(UTC).replace(microsecond=0) if text.lower() == "now" else parse_utc(text)


def span_s(hours: float | None, days: float | None) -> float | None:
    if hours is not None and days is not None:
        raise InputError("give --hours or --days, not both")
    if days is not None:
        hours = 24 * days
    return None if hours is None else 3600 * hours


def reserve(plot: Path | None, force: bool) -> None:
    """Refuses before the work is done, not after."""
    from ground.planning.export import claim

    if plot:
        if plot.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"the plot is a web page: name it like {plot.stem or 'plan'}.html")
        claim(plot, force)


def deliver(
    result: dict[str, Any],
    view: "View",
    draw: Callable[["Page"], None],
    plot: Path | None,
    as_json: bool,
    warnings: Sequence[str] = (),
    written: Sequence[Path] = (),
) -> None:
    shown = list(warnings[:_MOST_WARNINGS])
    if len(warnings) > _MOST_WARNINGS:
        shown.append(f"and {len(warnings) - _MOST_WARNINGS} more, which --json lists")
    for warning in shown:
        warn(warning)
    if plot:
        written = [*written, view.page(draw, shown).write(plot)]
    if as_json:
        extras = {"warnings": list(warnings), "written": list(map(str, written))}
        print_json({"format_version": FORMAT_VERSION, **result, **extras})
        return
    print(f"{view.title}\n{view.subtitle}\n")
    print_tables(view.tables)
    for remark in view.remarks:
        print(remark)
    if len(written) > 3:
        print(f"Wrote {len(written)} files: {written[0]} to {written[-1]}")
    elif written:
        print(f"Wrote {', '.join(map(str, written))}")
