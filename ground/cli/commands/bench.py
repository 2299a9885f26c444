from typing import Annotated, Any

import typer

from ground.cli.options import Json, ScenarioArgument
from ground.cli.output import print_json, print_table, progress_bar, warn
from ground.wording import number
from sim.errors import InputError

app = typer.Typer()


@app.command()
def bench(
    scenario: ScenarioArgument = "ellipse-9",
    sat: Annotated[
        int, typer.Option("--sat", metavar="K", help="The satellite whose cycles are replayed.")
    ] = 1,
    duration: Annotated[
        float, typer.Option("--duration", metavar="S", min=30, max=6000, help="Seconds to replay.")
    ] = 300,
    port: Annotated[
        str | None, typer.Option("--port", metavar="PORT", help="Also replay on this board.")
    ] = None,
    peer: Annotated[
        bool, typer.Option("--peer", help="Instead, race Basilisk over an orbit of ellipse-9.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Measure the flight cycle on each runtime."""
    if peer:
        if port or scenario != "ellipse-9":
            raise InputError("--peer flies ellipse-9 on this machine; it takes no scenario or port")
        _race(as_json)
        return
    from hil.bench.suite import measure
    from sim.scenario import load_scenario

    result = measure(load_scenario(scenario, duration_s=duration), sat, port)
    for name, reason in result["skipped"].items():
        warn(f"{name} was left out: {reason}")
    if as_json:
        print_json(result)
    else:
        _print_cycles(result)
        _print_stages(result["runtimes"])


def _race(as_json: bool) -> None:
    from hil.peer.race import ROUNDS, compare, rows

    with progress_bar("Racing Basilisk", ROUNDS) as show_progress:
        result = compare(show_progress)
    if not result["boresight"]["compiled"]:
        warn("this copy of Boresight is not compiled")
    if as_json:
        print_json(result)
        return
    title = f"{result['scenario']}, one orbit: medians of {result['rounds']} alternate runs"
    peer = f"Basilisk {result['basilisk']['version']}"
    print_table(title, ["", "Boresight", peer, "ratio"], rows(result))
    print("Only Boresight runs sensor noise, a filter, serial bytes, signatures and telemetry,")
    print("and writes files. Only Basilisk moves orbits at 4 Hz, and a tenth body as the target.")


def _print_cycles(result: dict[str, Any]) -> None:
    title = (
        f"{result['cycles']} cycles of satellite {result['sat']} in {result['name']} "
        f"({result['mode']}), collection included"
    )
    columns = [
        "runtime",
        "mean µs",
        "median µs",
        "p99 µs",
        "worst µs",
        "mean bytes",
        "worst bytes",
        "free heap",
    ]
    rows = [
        [
            name,
            *(number(one[key], 1) for key in ("mean_us", "median_us", "p99_us", "worst_us")),
            *(number(one[key], 0) for key in ("mean_bytes", "worst_bytes", "free_heap_bytes")),
        ]
        for name, one in result["runtimes"].items()
    ]
    print_table(title, columns, rows)


def _print_stages(runtimes: dict[str, Any]) -> None:
    last = list(runtimes.values())[-1]["stages"]  # a board's, or else MicroPython's
    rows = [
        [
            name,
            number(stage["runs_per_cycle"], 2),
            *(number(one["stages"].get(name, {}).get("median_us"), 1) for one in runtimes.values()),
            number(stage["worst_bytes"], 0),
        ]
        for name, stage in last.items()
    ]
    columns = ["stage", "runs a cycle", *runtimes, "worst bytes"]
    print_table("One run of each stage, median µs", columns, rows)
