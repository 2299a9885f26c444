from enum import StrEnum
from typing import Annotated

import typer

from ground.cli.flight_options import FlightOptions, live_link
from ground.cli.options import ScenarioArgument, with_options

app = typer.Typer()


class Runtime(StrEnum):
    CPYTHON = "cpython"
    MICROPYTHON = "micropython"


@app.command()
@with_options("options")
def run(
    scenario: ScenarioArgument = "ellipse-9",
    runtime: Annotated[
        Runtime, typer.Option(case_sensitive=False, help="What runs the flight code.")
    ] = Runtime.CPYTHON,
    realtime: Annotated[
        bool, typer.Option("--realtime", help="Keep to the wall clock. --serve implies this.")
    ] = False,
    *,
    options: FlightOptions,
) -> None:
    """Fly a scenario, with the flight software in the loop."""
    from ground.cli.flying import fly_and_report

    loaded, law = options.load(scenario)
    attachments, key = live_link(options.serve, options.key_file)
    if realtime or options.serve is not None:
        from hil.pacing import Pacer

        attachments.insert(0, Pacer())
    if runtime is Runtime.MICROPYTHON:
        from hil.board.runtime import MicroPythonRuntime

        attachments.insert(0, MicroPythonRuntime())
    fly_and_report(loaded, options.folder(scenario), attachments, key, law, options)
