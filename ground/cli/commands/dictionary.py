"""`boresight dictionary`: the telemetry dictionary, for people or for a mission control system."""

import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from ground.cli.folders import results_folder
from ground.cli.options import Force
from sim.errors import InputError

app = typer.Typer()


@app.command()
def dictionary(
    xtce: Annotated[bool, typer.Option("--xtce", help="Print XTCE 1.2 instead.")] = False,
    openc3: Annotated[
        bool, typer.Option("--openc3", help="Print OpenC3's telemetry definitions instead.")
    ] = False,
    yamcs: Annotated[
        Path | None,
        typer.Option("--yamcs", metavar="DIR", help="Write a Yamcs configuration there instead."),
    ] = None,
    satellites: Annotated[
        int,
        typer.Option(
            "--satellites", metavar="N", min=1, max=256, help="How many Yamcs or OpenC3 shows."
        ),
    ] = 9,
    link: Annotated[
        str, typer.Option("--link", metavar="[HOST:]PORT", help="The live run that Yamcs follows.")
    ] = "5000",
    web_port: Annotated[
        int, typer.Option("--web-port", metavar="N", min=1, max=65535, help="Of Yamcs's pages.")
    ] = 8090,
    force: Force = False,
) -> None:
    """Print the reference page of every telemetry packet, in Markdown."""
    from ground.telemetry.openc3 import openc3_definitions
    from ground.telemetry.reference import reference_page
    from ground.telemetry.xtce import xtce_document

    if xtce + openc3 + (yamcs is not None) > 1:
        raise InputError("give only one of --xtce, --openc3 and --yamcs")
    if yamcs is not None:
        _write_yamcs(yamcs, satellites, link, web_port, force)
    elif openc3:
        sys.stdout.buffer.write(openc3_definitions(satellites).encode())
    else:
        sys.stdout.buffer.write(xtce_document() if xtce else reference_page().encode())


def _write_yamcs(folder: Path, satellites: int, link: str, web_port: int, force: bool) -> None:
    from ground.commanding.address import parse_address
    from ground.telemetry.yamcs import start_command, write_configuration

    run = parse_address(link.removeprefix("udp://"))
    if not run.port:
        raise InputError("--link: port 0 cannot be reached; give the port that the run will serve")
    if not force and folder.is_dir() and any(folder.iterdir()):
        raise InputError(f"{folder} already holds files; choose another folder, or add --force")
    write_configuration(results_folder(folder, "yamcs", force), satellites, run, web_port)
    print(
        f"Wrote {folder}. Start Yamcs and then a run, and open http://127.0.0.1:{web_port}\n"
        f"  {shlex.join(start_command(folder))}\n"
        f"  boresight run --realtime --serve {run}"
    )
