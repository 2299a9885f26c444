"""`boresight dictionary`: the telemetry dictionary, for people or for a mission control system."""

import sys
from typing import Annotated

import typer

app = typer.Typer()


@app.command()
def dictionary(
    xtce: Annotated[
        bool, typer.Option("--xtce", help="Print XTCE 1.2, for Yamcs or OpenC3, instead.")
    ] = False,
) -> None:
    """Print the reference page of every telemetry packet, in Markdown."""
    from ground.telemetry.reference import reference_page
    from ground.telemetry.xtce import xtce_document

    sys.stdout.buffer.write(xtce_document() if xtce else reference_page().encode())
