"""`hil emulate part`: a stand-in for a bought part."""

import math
import signal
from contextlib import suppress
from typing import Annotated

import typer

from ground.cli.commands.hil.check import PART_NAMES, part_name
from sim.errors import InputError

emulate = typer.Typer()


@emulate.command("part")
def emulate_part(
    name: Annotated[str, typer.Argument(metavar="NAME", help=f"{PART_NAMES}.")],
    baud: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1200,
            max=4_000_000,
            help="A client at another rate gets garbage [default: any rate works].",
        ),
    ] = None,
    noise: Annotated[
        float, typer.Option(metavar="P", min=0, max=1, help="Share of bytes with a flipped bit.")
    ] = 0,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Seed for all noise.")] = 1,
) -> None:
    """A part as it comes from its maker. Prints the port's path, and runs until it is stopped."""
    from hil.parts import emulator
    from hil.terminal import Terminal
    from hil.wheel.emulator import Flaws
    from sim.tables.parts import PRODUCTS

    name = part_name(name)
    if math.isnan(noise):
        raise InputError("--noise nan is not a usable value")
    if (baud or noise) and not PRODUCTS[name].baud:
        raise InputError(f"--baud and --noise are for serial parts, and {name} is on I2C or SPI")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with Terminal() as terminal, suppress(KeyboardInterrupt):
        emulator.emulate_part(terminal, name, Flaws(noise=noise, seed=seed), baud)
