from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ground.cli.live import KeyFile, Serve, live_link
from ground.cli.options import (
    Duration,
    Force,
    Json,
    LawFile,
    NoReport,
    Out,
    PlantName,
    ScenarioArgument,
    Seed,
)
from ground.cli.output import results_folder

app = typer.Typer()


class Runtime(StrEnum):
    CPYTHON = "cpython"
    MICROPYTHON = "micropython"


@app.command()
def run(
    scenario: ScenarioArgument = "ellipse-9",
    out: Out = None,
    duration: Duration = None,
    seed: Seed = None,
    plant: PlantName = None,
    law_file: LawFile = None,
    runtime: Annotated[
        Runtime, typer.Option(case_sensitive=False, help="What runs the flight code.")
    ] = Runtime.CPYTHON,
    realtime: Annotated[
        bool, typer.Option("--realtime", help="Keep to the wall clock. --serve implies this.")
    ] = False,
    serve: Serve = None,
    key_file: KeyFile = None,
    no_report: NoReport = False,
    as_json: Json = False,
    force: Force = False,
) -> None:
    """Fly a scenario, with the flight software in the loop."""
    from ground.cli.flying import fly_and_report
    from sim.operator.law import read_law
    from sim.scenario import load_scenario

    loaded = load_scenario(scenario, duration_s=duration, seed=seed, plant=plant)
    law = read_law(law_file, loaded)
    attachments, key = live_link(serve, key_file)
    if realtime or serve is not None:
        from hil.pacing import Pacer

        attachments.insert(0, Pacer())
    if runtime is Runtime.MICROPYTHON:
        from hil.board.runtime import MicroPythonRuntime

        attachments.insert(0, MicroPythonRuntime())
    folder = results_folder(out, Path(scenario).stem, force)
    fly_and_report(
        loaded, folder, attachments, key=key, law=law, report=not no_report, as_json=as_json
    )
