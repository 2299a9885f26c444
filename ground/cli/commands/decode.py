"""`boresight decode`: recordings to tables."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ground.cli.folders import refuse_full_folder, results_folder
from ground.cli.options import Force, Json, Out
from ground.cli.output import print_json, print_table, progress_bar, warn

if TYPE_CHECKING:
    from ground.telemetry import Recording
    from ground.telemetry.summary import Summary

app = typer.Typer()

_PLACES_SHOWN = 10


class Format(StrEnum):
    csv = "csv"
    parquet = "parquet"
    jsonl = "jsonl"


@app.command()
def decode(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Recordings to merge.")],
    out: Out = None,
    table_format: Annotated[
        Format, typer.Option("--format", case_sensitive=False, help="Of the tables.")
    ] = Format.csv,
    report: Annotated[
        bool, typer.Option("--report", help="Also plot it, in an HTML page.")
    ] = False,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Turn telemetry into tables, one for each type of packet.

    Reads raw CCSDS packets, Reed-Solomon frames, KISS files, SatNOGS exports and API pages,
    gr-satellites dumps, captures of a MAI-400 or of a u-blox or NovAtel receiver, and hex dumps,
    and tells them apart by their content.
    """
    from ground.telemetry import Recording

    refuse_full_folder(out, force)  # before the reading, which may take minutes
    size = sum(path.stat().st_size for path in files if path.is_file())
    with progress_bar("Reading", size) as advance:
        recording = Recording(files, advance)
    with recording:
        folder = results_folder(out, f"{files[0].stem}-decoded", force)
        summary, written = _write(recording, folder, table_format, report)
    for warning in summary.warnings():
        warn(warning)
    if as_json:
        print_json(summary.to_json() | {"written": list(map(str, written))})
    else:
        _print(summary)
        print(f"Wrote {', '.join(path.name for path in written)} in {folder}")


def _write(
    recording: "Recording", folder: Path, suffix: str, report: bool
) -> tuple["Summary", list[Path]]:
    import json

    from ground.telemetry.export import write_table

    written = [folder / f"{name}.{suffix}" for name in recording.names]
    with progress_bar("Writing", len(written)) as advance:
        for done, path in enumerate(written, 1):
            write_table(recording.batches(path.stem), path)
            advance(done)
    summary = recording.summary()
    # Named apart from a run's summary.json and report.html, whose folder this may be.
    written.append(folder / "decode.json")
    written[-1].write_text(json.dumps(summary.to_json(), indent=2) + "\n")
    if report:
        from ground.report.telemetry import telemetry_page

        written.append(telemetry_page(recording).write(folder / "telemetry.html"))
    return summary, written


def _print(summary: "Summary") -> None:
    print_table("", *summary.file_table())
    if summary.frames:
        print_table("", *summary.frame_table())
    print_table("", *summary.satellite_table())
    columns, places = summary.skip_table()
    if places:
        more = ", the first places (more in decode.json)" if len(places) > _PLACES_SHOWN else ""
        print_table(f"Skipped{more}", columns, places[:_PLACES_SHOWN])
    print(
        f"{summary.packets} packets, {summary.duplicates} duplicates dropped, "
        f"{summary.missing} missing, {summary.skipped_bytes} bytes skipped"
    )
    for recorder in summary.recorders:
        if recorder.dropped:
            print(recorder)
