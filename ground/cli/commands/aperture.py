"""boresight aperture"""

import json
import shlex
from pathlib import Path
from textwrap import fill
from typing import Annotated

import typer

from ground.cli.folders import refuse_full_folder, results_folder
from ground.cli.options import Force, Json, Out, Seed
from ground.cli.output import print_json, print_table, progress_bar
from sim.errors import InputError

app = typer.Typer()

_SOURCE_HELP = "The folder of a run that kept a formation; with --optimise, a scenario."


@app.command()
def aperture(
    source: Annotated[str, typer.Argument(metavar="RUN_DIR|SCENARIO", help=_SOURCE_HELP)],
    wavelength_m: Annotated[
        float | None, typer.Option(metavar="M", help="Instead of the scenario's wavelength.")
    ] = None,
    at_s: Annotated[
        int | None,
        typer.Option("--at", metavar="S", help="The second to describe [default: the worst]."),
    ] = None,
    optimise: Annotated[
        bool, typer.Option("--optimise", "--optimize", help="Find slots with lower sidelobes.")
    ] = False,
    out: Out = None,
    seed: Seed = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Measure the antenna that a run's formation made, or lay out a better one."""
    if optimise and at_s is not None:
        raise InputError("--at is for a run: --optimise judges the whole orbit")
    if optimise:
        _optimise(source, wavelength_m, seed, out, force, as_json)
    elif out is not None or seed is not None or force:
        raise InputError("--out, --seed and --force are for the search: add --optimise")
    elif Path(source).is_file():
        raise InputError(f"{source} is not the folder of a run; for a scenario, add --optimise")
    else:
        _assess(Path(source), wavelength_m, at_s, as_json)


def _assess(folder: Path, wavelength_m: float | None, at_s: int | None, as_json: bool) -> None:
    from ground.aperture import assess, wording

    summary = assess(folder, wavelength_m, at_s).summary
    if as_json:
        print_json(summary)
        return
    print(wording.title(summary))
    print_table("", wording.COLUMNS, wording.rows(summary))
    for sentence in (wording.losses(summary), wording.ambiguity(summary)):
        print(fill(sentence, 100))


def _optimise(
    source: str,
    wavelength_m: float | None,
    seed: int | None,
    out: Path | None,
    force: bool,
    as_json: bool,
) -> None:
    from ground.aperture import wording
    from ground.aperture.assessment import with_wavelength
    from ground.aperture.layout import STARTS
    from ground.aperture.optimise import optimise
    from sim.scenario import load_scenario
    from sim.scenario.dump import to_toml
    from sim.tables.aperture import Aperture

    if Path(source, "scenario.toml").is_file():
        raise InputError(f"--optimise takes a scenario, such as {Path(source, 'scenario.toml')}")
    scenario = load_scenario(source, seed=seed)
    antenna = with_wavelength(scenario.aperture or Aperture(), wavelength_m)
    refuse_full_folder(out, force)  # before the work
    with progress_bar("Searching", STARTS) as report:
        optimum = optimise(scenario.model_copy(update={"aperture": antenna}), report)
    folder = results_folder(out, f"{Path(source).stem}-aperture", force)
    (folder / "scenario.toml").write_text(to_toml(optimum.scenario), encoding="utf-8")
    (folder / "aperture.json").write_text(json.dumps(optimum.summary, indent=2) + "\n")
    if as_json:
        print_json(optimum.summary)
        return
    print(fill(wording.search_title(optimum.summary), 100))
    print_table("", wording.SEARCH_COLUMNS, wording.search_rows(optimum.summary))
    print(f"Fly it: boresight run {shlex.quote(str(folder / 'scenario.toml'))}")
