"""Draws the picture to fit a window. Every cell is plain text, whatever telemetry holds."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from rich.console import Group
from rich.text import Text

from ground.monitor.picture import Values
from ground.telemetry.containers.coded import in_words
from ground.telemetry.fingerprints import Mismatch
from ground.wording import printable

_MODE_STYLES = {"track": "green", "acquire": "cyan", "coast": "yellow", "nadir": "yellow"}
_ROUTINE_FLAGS = {"leading", "relaying", "unloading", "aligned", "target_low", "separate_wheels"}
_UNSHOWN_DETAILS = {"id", "time_ms"}
_GAP = "  "


class Column(NamedTuple):
    title: str
    width: int
    least_window: int  # the column is left out of a narrower one
    cell: Callable[[Values], str]


def _figure(value: float | None, decimals: int = 0) -> str:
    if value is None:
        return "–"
    return f"{value:.{decimals if abs(value) < 1000 else 0}f}" if abs(value) < 1e5 else "large"


def _columns(rows: Sequence[Values]) -> list[Column]:
    wheels = _wheel_names(rows)
    wider = 8 * (len(wheels) - 3)

    def wheel(index: int, name: str) -> Column:
        def cell(row: Values) -> str:
            speeds = row["separate_wheel_rpm"] or row["wheel_rpm"]
            return _figure(speeds[index]) if index < len(speeds) else ""

        return Column(f"{name} rpm" if len(name) == 1 else name, 6, 64 + wider, cell)

    return [
        Column("sat", 3, 0, lambda row: str(row["sat"])),
        Column("mode", 8, 0, lambda row: row["mode"] or "–"),
        Column("error ′", 7, 0, lambda row: _figure(row["error_arcmin"], 2)),
        *(wheel(index, name) for index, name in enumerate(wheels)),
        Column("link s", 6, 30, lambda row: _figure(row["link_age_s"], 1)),
        Column("heard s", 7, 39, lambda row: _figure(row["age_s"])),
        Column("counter", 7, 100 + wider, lambda row: str(row["command_counter"] or 0)),
    ]


def _wheel_names(rows: Sequence[Values]) -> list[str]:
    """Separate wheels are numbered, and share the columns of a MAI-400's X, Y and Z."""
    separate = [row["separate_wheel_rpm"] for row in rows if row["separate_wheel_rpm"]]
    if not separate:
        return list("xyz")
    fitted = [k for speeds in separate for k, rpm in enumerate(speeds, 1) if rpm is not None]
    names = [str(k) for k in range(1, max([3, *fitted]) + 1)]
    if len(separate) < len(rows):
        names[:3] = "x / 1", "y / 2", "z / 3"
    return names


def draw(snapshot: Values, width: int, height: int | None = None, events: bool = True) -> Group:
    """With too few lines for every satellite, it keeps those that most need attention."""
    rows, log = snapshot["satellites"], snapshot["events"] if events else []
    lines = _heading(snapshot)
    room = 10**6 if height is None else height - len(lines) - 1
    event_room = min(len(log), 10 if height is None else max(room - len(rows) - 1, room // 4))
    room -= event_room + 1 if event_room > 0 else 0
    if rows:
        shown = rows if len(rows) <= room else sorted(rows, key=_concern)[: max(room - 1, 1)]
        lines += _table(sorted(shown, key=lambda row: row["sat"]), width)
        if len(shown) < len(rows):
            lines.append(Text(f"and {len(rows) - len(shown)} more, none worse", "dim"))
    if event_room > 0:
        lines += [Text(), *map(event_line, log[-event_room:])]
    for line in lines:
        line.truncate(width, overflow="ellipsis")
    return Group(*lines[:height])


def _heading(snapshot: Values) -> list[Text]:
    rows = snapshot["satellites"]
    source = printable(snapshot["source"])
    if rows:
        freshest = min(rows, key=lambda row: row["age_s"])
        first = Text.assemble((freshest["time_utc"], "bold"), _GAP)
        states = Counter("silent" if row["silent"] else row["mode"] or "unknown" for row in rows)
        for state, count in states.most_common():
            first.append(f"{count} {state}{_GAP}", _MODE_STYLES.get(state, "bold red"))
        first.rstrip()
    else:
        first = Text("Waiting for telemetry", "bold")
    counts = [f"{snapshot['packets']} packets"]
    if snapshot.get("frames"):
        counts.append(in_words(snapshot))
    if snapshot["skipped_bytes"]:
        counts.append(f"{snapshot['skipped_bytes']} bytes skipped")
    if snapshot["unreadable"]:
        counts.append(f"{snapshot['unreadable']} unreadable: {snapshot['why_unreadable']}")
    doubts = [Text(str(Mismatch(**one)), "bold red") for one in snapshot["dictionary_mismatches"]]
    return [first, Text(f"{', '.join(counts)}{_GAP}{source}", "dim"), *doubts[:1]]


def _table(rows: Sequence[Values], width: int) -> list[Text]:
    columns = [column for column in _columns(rows) if width >= column.least_window]

    def cell(column: Column, text: str) -> str:
        return (text.ljust if column.title == "mode" else text.rjust)(column.width) + _GAP

    titles = "".join(cell(column, column.title) for column in columns)
    has_flags = width >= len(titles) + len("flags")
    lines = [Text(titles + "flags" if has_flags else titles.rstrip(), "bold")]
    for row in rows:
        line = Text()
        for column in columns:
            style = _MODE_STYLES.get(row["mode"], "bold red") if column.title == "mode" else ""
            if row["silent"]:
                style = "bold red" if column.title == "heard s" else "dim"
            line.append(cell(column, column.cell(row)), style)
        for flag in sorted(row["flags"] if has_flags else [], key=_ROUTINE_FLAGS.__contains__):
            line.append(f"{flag} ", "dim" if flag in _ROUTINE_FLAGS else "yellow")
        line.rstrip()
        lines.append(line)
    return lines


def event_line(event: Values) -> Text:
    name, details = event["event"], event["details"]
    if name == "mode" and details.keys() == {"from", "to", "cause"}:
        words = f"{details['from']} → {details['to']}: {details['cause']}"
    else:
        shown = (f"{k}={_short(v)}" for k, v in details.items() if k not in _UNSHOWN_DETAILS)
        words = " ".join(shown)
    is_bad = name in ("fault", "exception") or details.get("status") == "refused"
    return Text.assemble(
        (f"{event['time_utc'][11:19]} sat {event['sat']:<3} ", "dim"),
        (printable(name), "bold red" if is_bad else "bold"),
        f" {printable(words)}",
    )


def _short(value: object) -> str:
    return f"{value:.7g}" if isinstance(value, float) else str(value)


def _concern(row: Values) -> tuple[bool, bool, bool, float]:
    """Sorts the worst first."""
    is_well = _ROUTINE_FLAGS.issuperset(row["flags"])
    return not row["silent"], row["mode"] == "track", is_well, -(row["error_arcmin"] or 0.0)
