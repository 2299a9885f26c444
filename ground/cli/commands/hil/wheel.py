"""`hil wheel` and `hil emulate wheel`: a MAI-400 on a serial port."""

import math
import signal
from contextlib import closing, suppress
from typing import Annotated, Any

import typer

from ground.cli.flight_options import FlightOptions, live_link
from ground.cli.options import MaxRpm, Port, ScenarioArgument, with_options
from ground.cli.output import print_table, warn
from sim.errors import InputError

app = typer.Typer()
emulate = typer.Typer()

WheelBaud = Annotated[
    int, typer.Option("--baud", metavar="N", min=1200, max=4_000_000, help="Of the port.")
]


@app.command()
@with_options("options")
def wheel(
    port: Port,
    scenario: ScenarioArgument = "ellipse-9",
    sat: Annotated[int, typer.Option(metavar="K", help="Whose wheel unit it is.")] = 1,
    max_rpm: MaxRpm = 5000,
    baud: WheelBaud = 115200,
    *,
    options: FlightOptions,
) -> None:
    """Fly a scenario in real time, with a MAI-400 as one satellite's wheels.

    However the run ends, the unit is told to stop its wheels and switch off its coils.
    """
    from hil.serial_port import SerialPort
    from hil.wheel.link import WheelLink

    # The link listens while the rest loads, so that a dead one is named the sooner.
    with closing(WheelLink(SerialPort(port, baud), max_rpm)) as link:
        from ground.cli.flying import fly_and_report
        from hil.pacing import Pacer
        from hil.wheel.bench import Bench
        from hil.wheel.in_the_loop import WheelInTheLoop, check_scenario

        loaded, law = options.load(scenario)
        for warning in check_scenario(loaded, sat):
            warn(warning)
        live, key = live_link(options.serve, options.key_file)
        with Bench(link, warn) as bench:
            folder = options.folder(scenario, "-wheel")
            link.record_in(folder)
            attachments = [Pacer(), *live, WheelInTheLoop(bench, sat)]  # the last is closed first
            fly_and_report(loaded, folder, attachments, key, law, options, _print_link)


def _print_link(summary: dict[str, Any]) -> None:
    from ground.cli.scores.timing import print_timing
    from ground.realtime import wheel_table

    print_timing(summary)
    print_table("", *wheel_table(summary["wheel"]))


@emulate.command("wheel")
def emulate_wheel(
    latency_ms: Annotated[
        float, typer.Option(metavar="MS", min=0, max=500, help="Delay on the wire, each way.")
    ] = 0,
    noise: Annotated[
        float, typer.Option(metavar="P", min=0, max=1, help="Share of bytes with a flipped bit.")
    ] = 0,
    dropouts: Annotated[
        float, typer.Option(metavar="P", min=0, max=1, help="Share of frames that are lost.")
    ] = 0,
    drift_ppm: Annotated[
        float, typer.Option(metavar="N", min=-1e5, max=1e5, help="How fast its clock runs.")
    ] = 100,
    seed: Annotated[int, typer.Option(metavar="N", help="Seed for the noise and dropouts.")] = 1,
) -> None:
    """A MAI-400 at 115200 baud. Prints the port's path, and runs until it is stopped."""
    from hil.terminal import Terminal
    from hil.wheel import emulator

    if math.isnan(latency_ms + noise + dropouts + drift_ppm):
        raise InputError("nan is not a usable value for any option")
    flaws = emulator.Flaws(latency_ms / 1000, noise, dropouts, drift_ppm, seed)
    unit = emulator.clamped_unit()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with Terminal() as terminal, suppress(KeyboardInterrupt):
        terminal.announce()
        emulator.emulate(terminal, unit, flaws)
