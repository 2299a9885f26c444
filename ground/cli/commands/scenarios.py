"""`boresight scenarios`: list the bundled scenarios, or print one to edit."""

import sys
from typing import Annotated

import typer

from ground.cli.options import Json
from ground.cli.output import print_json, print_table, warn

app = typer.Typer()


@app.command()
def scenarios(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="A bundled scenario, or a TOML file.")
    ] = None,
    full: Annotated[
        bool, typer.Option("--full", help="Check it, and print it with every default filled in.")
    ] = False,
    as_json: Json = False,
) -> None:
    """List the bundled scenarios, or print one to edit."""
    if name is None:
        _list_bundled(as_json)
    else:
        _show(name, full, as_json)


def _list_bundled(as_json: bool) -> None:
    from sim.scenario.load import bundled_scenarios, load_scenario

    columns = "name", "satellites", "duration_s", "description"
    loaded = {name: load_scenario(path) for name, path in bundled_scenarios().items()}
    rows = [(k, s.satellite_count, round(s.duration_s), s.description) for k, s in loaded.items()]
    if as_json:
        print_json({"scenarios": [dict(zip(columns, row, strict=True)) for row in rows]})
    else:
        print_table("", columns, rows)
        print("To edit one: boresight scenarios NAME > mine.toml")


def _show(name: str, full: bool, as_json: bool) -> None:
    from sim.scenario import load_scenario, scenario_warnings
    from sim.scenario.dump import to_toml
    from sim.scenario.load import find_scenario
    from sim.text import read_text

    if full or as_json:
        scenario = load_scenario(name)
        for warning in scenario_warnings(scenario):
            warn(warning)
        if as_json:
            print_json(scenario.model_dump(mode="json"))
            return
    text = to_toml(scenario) if full else read_text(find_scenario(name), warn=warn)
    sys.stdout.buffer.write(text.encode())  # TOML is UTF-8, whatever the terminal's encoding
