"""`hil board`, `hil flatsat` and `hil emulate board`: the flight code on a MicroPython board."""

import signal
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from ground.cli.flight_options import FlightOptions, live_link
from ground.cli.options import MaxRpm, Port, ScenarioArgument, with_options
from ground.cli.output import print_table, warn
from sim.errors import InputError

app = typer.Typer()
emulate = typer.Typer()


@app.command()
@with_options("options")
def board(
    port: Port,
    scenario: ScenarioArgument = "ellipse-9",
    sat: Annotated[int, typer.Option(metavar="K", help="Whose flight computer it is.")] = 1,
    realtime: Annotated[
        bool, typer.Option("--realtime", help="Let the board keep its own 4 Hz beat.")
    ] = False,
    real_wheel: Annotated[
        bool,
        typer.Option("--real-wheel", help="The board drives a MAI-400 on its UART, in real time."),
    ] = False,
    max_rpm: MaxRpm = 5000,
    *,
    options: FlightOptions,
) -> None:
    """Fly a scenario, with one satellite's flight code on a board."""
    from ground.cli.flying import fly_and_report
    from hil.board.code import source_digest
    from hil.board.connection import Connection, open_link
    from hil.board.in_the_loop import BoardInTheLoop
    from hil.budget import check_loads
    from hil.pacing import Pacer
    from hil.satellite import check_sat
    from hil.wheel.in_the_loop import check_scenario

    loaded, law = options.load(scenario)
    check_sat(loaded, sat)
    for warning in check_scenario(loaded, sat) if real_wheel else []:
        warn(warning)
    if loaded.board.link is not None:
        check_loads(loaded, sat, {"link": loaded.board.link.settings()})
    realtime = realtime or real_wheel or options.serve is not None
    live, key = live_link(options.serve, options.key_file)
    with open_link(port, loaded) as serial:
        connection = Connection(serial)
        description = connection.hello()
        if description["source_digest"] != source_digest():
            warn("the board has other flight code than is installed here; deploy it again")
        flight = loaded.vehicles[sat].flight
        has_own_law = law is None and description.get("law") and flight.wheel_interface == "speed"
        wheel = loaded.board.wheel.settings() if real_wheel else None
        in_the_loop = BoardInTheLoop(
            connection,
            description,
            sat,
            realtime=realtime,
            wheel=wheel,
            max_rpm=max_rpm,
            law_settings=(flight.law or {}) if has_own_law else None,
        )
        folder = options.folder(scenario, "-board")
        if real_wheel:
            in_the_loop.wheel_capture.save_as(folder / "wheel-rx.bin")
        attachments = [*([Pacer()] if realtime else []), *live, in_the_loop]
        fly_and_report(loaded, folder, attachments, key, law, options, _print_board)


def _print_board(summary: dict[str, Any]) -> None:
    from ground.cli.scores.timing import print_timing

    if (figures := summary.get("board")) is None:  # the run failed before it came to the board
        return
    rows = [["MicroPython", f"{figures['micropython']}, {figures['arch']}"]]
    if "realtime" in summary:
        print_timing(summary)
    elif (times := figures["cycle_time"])["count"]:
        each = (f"{times[name]:.3g}" for name in ("median_ms", "p99_ms", "worst_ms"))
        rows.append(["Cycle: median, 99th percentile, worst (ms)", ", ".join(each)])
    counts = ("free_heap_bytes", "overruns", "repeated_requests", "late_answers", "damaged_frames")
    rows += [[name.replace("_", " ").capitalize(), figures[name]] for name in counts]
    print_table("", [f"Satellite {figures['sat']}'s board", figures["machine"]], rows)


@app.command()
@with_options("options", without="plant")
def flatsat(
    scenario: ScenarioArgument = "flatsat",
    sat: Annotated[int, typer.Option(metavar="K", help="Whose flight computer it is.")] = 1,
    *,
    options: FlightOptions,
) -> None:
    """Rehearse a bench, in real time: the stand-alone bundle flies on the emulated board, and
    each simulated part is on its own wire."""
    from ground.cli.flying import fly_and_report
    from hil.board import tools
    from hil.board.flatsat import Flatsat
    from hil.board_check import check_board
    from hil.satellite import check_sat

    tools.micropython(), tools.mpy_cross()
    loaded, law = options.load(scenario)
    check_sat(loaded, sat)
    rehearsal = Flatsat(loaded, sat, law)
    check_board(loaded, rehearsal.settings, True, warn)
    for name in ("sensors", "crosslink"):
        if name not in rehearsal.settings["board"]:
            warn(f"board.{name} is not given, so satellite {sat} hears nothing on that port")
    live, key = live_link(options.serve, options.key_file)
    folder = options.folder(scenario, "-flatsat")
    fly_and_report(loaded, folder, [*live, rehearsal], key, law, options)


@emulate.command("board")
def emulate_board(
    flash: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            exists=True,
            file_okay=False,
            help="A folder to be its file system: a bundle, or empty for a new board "
            "[default: a temporary one, with the bundle deployed].",
        ),
    ] = None,
    uart: Annotated[
        list[str] | None,
        typer.Option(metavar="N=PTY", help="Wire UART N to a pty, such as an emulated wheel's."),
    ] = None,
    wire: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LINE=PTY",
            help="Wire a line of [board], such as gyro, to a pty, such as an emulated part's.",
        ),
    ] = None,
    scenario: Annotated[
        str | None,
        typer.Option(
            "--scenario",
            metavar="SCENARIO",
            help="Says where those lines are [default: the bundle in --flash, or else flatsat].",
        ),
    ] = None,
) -> None:
    """Real MicroPython with a REPL. Prints the port's path, and runs until it is stopped."""
    import tempfile

    from hil.board import emulator
    from hil.board.bundle import build_default_bundle
    from hil.terminal import Terminal

    paths = dict(map(_uart, uart or []))
    if wire:
        paths |= _lines(wire, scenario, flash)
    for number in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
        signal.signal(number, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as resources:
        terminal = resources.enter_context(Terminal())
        if flash is None:
            flash = Path(resources.enter_context(tempfile.TemporaryDirectory()))
            build_default_bundle(flash)
        emulator.emulate_board(terminal, flash, paths)


def _uart(option: str) -> tuple[str, str]:
    number, _, path = option.partition("=")
    if not (number.isdecimal() and path):
        raise InputError(f"--uart {option}: give a number and a path, such as 1=/dev/pts/4")
    return f"uart{int(number)}", path


def _lines(options: list[str], scenario: str | None, flash: Path | None) -> dict[str, str]:
    from flight.board.files import SETTINGS
    from hil.board.bundle import read_bundle
    from hil.board.wires import terminals_of
    from sim.scenario import load_scenario

    if scenario is None and flash is not None and (flash / SETTINGS).exists():
        wiring = read_bundle(flash).settings["board"]
    else:
        loaded = load_scenario(scenario or "flatsat")
        wiring = loaded.board.settings(loaded.vehicle(0))
    lines = {name: line for name, line in wiring.items() if isinstance(line, dict)}
    paths: dict[str, str] = {}
    for option in options:
        name, _, path = option.partition("=")
        if name.lower() not in lines or not path:
            raise InputError(
                f"--wire {option}: give LINE=PTY, where LINE is one of {', '.join(lines)}"
            )
        paths |= dict.fromkeys(terminals_of(lines[name.lower()]), path)
    return paths
