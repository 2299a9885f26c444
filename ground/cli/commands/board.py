"""The `board` commands: the .mpy bundle, and the bench round it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ground.cli.folders import results_folder
from ground.cli.options import Json, LawFile, ScenarioArgument
from ground.cli.output import print_json, warn
from sim.errors import InputError

if TYPE_CHECKING:
    from hil.board.bundle import Bundle

board = typer.Typer(
    help="Build the flight code for a board, and put it there.", no_args_is_help=True
)
app = typer.Typer()
app.add_typer(board, name="board")


@board.command()
def build(
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="Folder for the bundle.")],
    arch: Annotated[
        str,
        typer.Option(
            metavar="A",
            help="bytecode, for any board; or native code, which is armv7emsp for a Pico 2.",
        ),
    ] = "bytecode",
    scenario: Annotated[
        str | None,
        typer.Option(
            "--scenario",
            metavar="SCENARIO",
            help="Gives wiring and parameters, and says which drivers and features to hold "
            "[default: those of ellipse-9, and all features unless stand-alone].",
        ),
    ] = None,
    sat: Annotated[int, typer.Option(metavar="K", help="Whose parameters.")] = 0,
    key_file: Annotated[
        Path | None,
        typer.Option("--key", metavar="FILE", help="The cluster's key, from `boresight keygen`."),
    ] = None,
    law_file: LawFile = None,
    standalone: Annotated[
        bool, typer.Option("--standalone", help="Fly from power-on, with no host. Needs --key.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace a bundle already there.")] = False,
    as_json: Json = False,
) -> None:
    """Compile the flight code to .mpy files, with one satellite's parameters."""
    from ground.commanding.keys import new_key, read_key
    from hil.board.bundle import bundle_settings, check_arch, flights_of, write_bundle
    from hil.board.fit import room_taken
    from hil.board_check import check_board
    from hil.satellite import check_sat
    from sim.operator.law import read_law
    from sim.scenario import load_scenario

    arch = arch.lower()
    check_arch(arch)
    loaded = load_scenario("ellipse-9" if scenario is None else scenario)
    check_sat(loaded, sat)
    law = read_law(law_file, loaded)
    if standalone and key_file is None:
        raise InputError("--standalone needs --key, or nobody could command it: `boresight keygen`")
    key = new_key() if key_file is None else read_key(key_file)
    settings = bundle_settings(loaded, key, sat, arch, standalone, law)
    profile = check_board(loaded, settings, standalone, warn)
    folder = results_folder(out, "bundle", force)
    flights = flights_of(loaded, settings, standalone) if scenario or standalone else None
    bundle = write_bundle(folder, settings, flights, standalone, law)
    room = room_taken(bundle, profile)
    if as_json:
        about = {"folder": str(folder), "arch": arch, "sat": sat, "code_bytes": bundle.size_bytes}
        print_json({"format_version": 1, **about, **room, "modules": bundle.source_modules()})
        return
    flash, heap = (
        f"{room[name] // 1000}" + (f" of {room[f'board_{name}'] // 1000}" if profile else "")
        for name in ("flash_bytes", "heap_bytes")
    )
    print(f"{folder}: {_describe(bundle)}")
    where = f"the {profile.title}" if profile else "the board"
    print(f"On {where}: {flash} kB of flash, and about {heap} kB of heap")


@board.command()
def wiring(
    scenario: ScenarioArgument = "flatsat",
    sat: Annotated[int, typer.Option(metavar="K", help="Whose parts.")] = 0,
) -> None:
    """Check a scenario's wiring, and print its parts list and wiring table as Markdown."""
    from hil.board.bundle import BYTECODE, bundle_settings
    from hil.board.harness import harness
    from hil.board_check import check_board
    from hil.satellite import check_sat
    from sim.scenario import load_scenario

    loaded = load_scenario(scenario)
    check_sat(loaded, sat)
    settings = bundle_settings(loaded, b"", sat, BYTECODE, True, None)
    print(harness(loaded, sat, check_board(loaded, settings, True, warn)), end="")


@board.command()
def deploy(
    port: Annotated[
        str, typer.Option("--port", metavar="PORT", help="The board's console: its USB port.")
    ],
    folder: Annotated[
        Path | None,
        typer.Argument(metavar="[BUNDLE]", help="From `board build` [default: fresh bytecode]."),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace another main.py, or try a small heap.")
    ] = False,
) -> None:
    """Put a bundle on a board with mpremote, and start it."""
    import tempfile

    from hil.board.bundle import build_default_bundle, read_bundle
    from hil.board.deploy import deploy_bundle, reach_repl

    bundle = None if folder is None else read_bundle(folder)
    reach_repl(port)
    with tempfile.TemporaryDirectory() as scratch:
        bundle = bundle or build_default_bundle(Path(scratch))
        print(f"Copying {_describe(bundle)}", flush=True)
        description = deploy_bundle(bundle, port, force)
    if description is None:
        print(f"Started on {port}; it listens for a host on its [board.link] UART")
    else:
        print(
            f"Running on {port}: MicroPython {description['micropython']}, {description['machine']}"
        )


@board.command()
def locate(
    module: Annotated[str, typer.Argument(help="The traceback's file: flight.board.program+.")],
    line: Annotated[int, typer.Argument(min=1, help="Its line.")],
) -> None:
    """Find a line of a board's traceback in the flight source that is installed here."""
    from hil.board.code import lean_flight

    program, name = lean_flight(), module.rstrip("+")
    if name not in program.texts or line > program.texts[name].count("\n"):
        raise InputError(f"a bundle of this flight code has no line {line} in {module}")
    source, number = program.locate(name, line)
    print(f"{source}, line {number}")


def _describe(bundle: "Bundle") -> str:
    version = bundle.mpy_version[0]
    return (
        f"{bundle.size_bytes / 1000:.0f} kB of flight code ({bundle.arch}, .mpy version {version})"
    )
