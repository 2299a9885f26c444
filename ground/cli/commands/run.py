import typer

from ground.cli.options import (
    Duration,
    Force,
    Json,
    NoReport,
    Out,
    PlantName,
    ScenarioArgument,
    Seed,
)
from ground.cli.output import results_folder

app = typer.Typer()


@app.command()
def run(
    scenario: ScenarioArgument = "ellipse-9",
    out: Out = None,
    duration: Duration = None,
    seed: Seed = None,
    plant: PlantName = None,
    no_report: NoReport = False,
    as_json: Json = False,
    force: Force = False,
) -> None:
    """Fly a scenario, with the flight software in the loop."""
    from pathlib import Path

    from ground.cli.flying import fly_and_report
    from sim.scenario import load_scenario

    loaded = load_scenario(scenario, duration_s=duration, seed=seed, plant=plant)
    folder = results_folder(out, Path(scenario).stem, force)
    fly_and_report(loaded, folder, report=not no_report, as_json=as_json)
