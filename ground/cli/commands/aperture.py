"""boresight aperture"""

from pathlib import Path
from typing import Annotated

import typer

from ground.cli.options import Json
from ground.cli.output import print_json, print_table

app = typer.Typer()


@app.command()
def aperture(
    folder: Annotated[
        Path, typer.Argument(metavar="RUN_DIR", help="The folder of a run that kept a formation.")
    ],
    wavelength_m: Annotated[
        float | None, typer.Option(metavar="M", help="Instead of the scenario's wavelength.")
    ] = None,
    at_s: Annotated[
        int | None,
        typer.Option("--at", metavar="S", help="The second to describe [default: the worst]."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Measure the antenna that a run's formation made, beside the ideal one."""
    from textwrap import fill

    from ground.aperture import assess, wording

    summary = assess(folder, wavelength_m, at_s).summary
    if as_json:
        print_json(summary)
        return
    print(wording.title(summary))
    print_table("", wording.COLUMNS, wording.rows(summary))
    for sentence in (wording.losses(summary), wording.ambiguity(summary)):
        print(fill(sentence, 100))
