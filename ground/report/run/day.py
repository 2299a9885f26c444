"""A working day: what each satellite did, and how each observation went."""

from collections import defaultdict
from collections.abc import Iterator

from ground import run_folder
from ground.report.day import HINT, Bar, day_figure
from ground.report.page import Page
from ground.report.run.digest import Run
from ground.report.run.wording import arcmin
from ground.run_summary import Operations
from ground.wording import counted, ranges
from sim.astro.timescales import gps_ms

MOST_ROWS = 500


def add_day(page: Page, run: Run) -> None:
    if (day := run.summary.operations) is None:
        return
    taken = sum(bool(one.sats) for one in day.observations)
    whole = sum(len(one.sats) == run.count for one in day.observations)
    page.headline(
        "Observations",
        f"{taken} of {len(day.observations)}",
        detail=f"{whole} by every satellite; {counted(len(day.left_out), 'target')} left out",
    )
    if day.least_sun_deg is not None:
        page.headline(
            "Nearest the Sun",
            f"{day.least_sun_deg:.1f}",
            "°",
            day.least_sun_deg >= day.sun_keep_out_deg,
            f"the keep-out is {day.sun_keep_out_deg:g}°",
        )
    page.section("The day", "What each satellite reported doing, against its eclipses.")
    page.figure(day_figure(run.duration_s, run.shown, _bars(run, day)), caption=HINT)
    _add_tables(page, run, day)


def _add_tables(page: Page, run: Run, day: Operations) -> None:
    required = run.scenario.requirement_arcmin
    if day.observations:
        page.table(
            [
                *("Target", "Start (s)", "Lasts (s)", "Taken by"),
                *("RMS (arcmin)", "Worst (arcmin)", "Requirement"),
            ],
            (
                [
                    *(one.target, f"{one.start_s:.0f}", f"{one.end_s - one.start_s:.0f}"),
                    f"sat {ranges(one.sats)}" if one.sats else "none",
                    *(arcmin(one.rms_arcmin), arcmin(one.max_arcmin)),
                    None if one.max_arcmin is None else one.max_arcmin <= required,
                ]
                for one in day.observations[:MOST_ROWS]
            ),
        )
    if day.left_out:
        rows = ([one.target, one.reason] for one in day.left_out[:MOST_ROWS])
        page.table(["Left out of the plan", "Why"], rows)
    if max(len(day.observations), len(day.left_out)) > MOST_ROWS:
        page.note(f"A table stops at {MOST_ROWS} rows; summary.json holds them all.")


def _bars(run: Run, day: Operations) -> dict[str, list[Bar]]:
    planned: dict[int, list[Bar]] = {
        sat: [Bar(sat, one.start_s, one.end_s, one.target) for one in day.observations]
        + [Bar(sat, one.start_s, one.end_s, one.station) for one in day.contacts if one.sat == sat]
        for sat in run.shown
    }
    bars: dict[str, list[Bar]] = defaultdict(list)
    for kind, bar in _reported(run):
        middle_s = (bar.start_s + bar.end_s) / 2
        around = (one for one in planned[bar.sat] if one.start_s <= middle_s <= one.end_s)
        if kind == "skipped":
            bars[kind] += [one._replace(label=f"{one.label}: {bar.label}") for one in around]
        else:
            bars[kind].append(bar._replace(label=next(around, bar).label))
    bars["eclipse"] = [Bar(*span) for span in run.supplies.eclipses.of("eclipse")]
    return bars


def _reported(run: Run) -> Iterator[tuple[str, Bar]]:
    """An activity lasts until the next, or until the satellite stops. A skip is an instant."""
    path, epoch_ms = run.folder / "events.jsonl", gps_ms(run.scenario.epoch)
    changes = [(t_s, sat, "") for mode in ("off", "lost") for sat, t_s, _ in run.modes.of(mode)]
    for event in filter(None, run_folder.events(path) if path.is_file() else ()):
        match event:
            case {"event": "activity", "activity": str(kind)}:
                changes.append((event["t_s"], event["sat"], kind))
            case {"event": "skipped", "start_ms": int(ms), "sat": sat} if sat in run.shown:
                t_s = (ms - epoch_ms) / 1000
                yield "skipped", Bar(sat, t_s, t_s, str(event.get("cause")))
    doing = dict.fromkeys(run.shown, ("", 0.0))
    for t_s, sat, kind in [*sorted(changes), *((run.duration_s, sat, "") for sat in doing)]:
        if sat in doing:
            (before, since_s), doing[sat] = doing[sat], (kind, t_s)
            if before not in ("", "charging"):
                yield before, Bar(sat, since_s, t_s)
