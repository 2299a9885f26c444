"""`hil wheel`, `hil check` and `hil emulate wheel`: a MAI-400 on a serial port."""

import math
import signal
from collections.abc import Generator
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ground.cli.live import KeyFile, Serve, live_link
from ground.cli.options import (
    Duration,
    Force,
    Json,
    LawFile,
    MaxRpm,
    NoReport,
    Out,
    PlantName,
    Port,
    ScenarioArgument,
    Seed,
)
from ground.cli.output import print_json, print_table, results_folder, warn
from sim.errors import InputError, RunError

if TYPE_CHECKING:
    from hil.wheel.checkout import Finding
    from hil.wheel.link import WheelLink

app = typer.Typer()
emulate = typer.Typer()

WheelBaud = Annotated[
    int, typer.Option("--baud", metavar="N", min=1200, max=4_000_000, help="Of the port.")
]


@app.command()
def wheel(
    port: Port,
    scenario: ScenarioArgument = "ellipse-9",
    sat: Annotated[int, typer.Option(metavar="K", help="Whose wheel unit it is.")] = 1,
    max_rpm: MaxRpm = 5000,
    baud: WheelBaud = 115200,
    out: Out = None,
    duration: Duration = None,
    seed: Seed = None,
    plant: PlantName = None,
    law_file: LawFile = None,
    serve: Serve = None,
    key_file: KeyFile = None,
    no_report: NoReport = False,
    as_json: Json = False,
    force: Force = False,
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
        from sim.operator.law import read_law
        from sim.scenario import load_scenario

        loaded = load_scenario(scenario, duration_s=duration, seed=seed, plant=plant)
        law = read_law(law_file, loaded)
        for warning in check_scenario(loaded, sat):
            warn(warning)
        live, key = live_link(serve, key_file)
        with Bench(link, warn) as bench:
            folder = results_folder(out, f"{Path(scenario).stem}-wheel", force)
            link.record_in(folder)
            fly_and_report(
                loaded,
                folder,
                [Pacer(), *live, WheelInTheLoop(bench, sat)],  # the last is closed first
                key=key,
                law=law,
                report=not no_report,
                as_json=as_json,
                show_more=_print_link,
            )


def _print_link(summary: dict[str, Any]) -> None:
    from ground.cli.timing import print_timing
    from ground.realtime import wheel_table

    print_timing(summary)
    print_table("", *wheel_table(summary["wheel"]))


@app.command()
def check(
    port: Port,
    spin: Annotated[
        bool, typer.Option("--spin", help="Also step each wheel to 200 rpm. Clamp the unit first.")
    ] = False,
    baud: WheelBaud = 115200,
    out: Annotated[
        Path | None, typer.Option("--out", metavar="DIR", help="Keep the raw bytes in this folder.")
    ] = None,
    as_json: Json = False,
    force: Force = False,
) -> None:
    """Check a MAI-400 and its cable: framing, rate, and a harmless command."""
    from hil.serial_port import SerialPort
    from hil.wheel.checkout import STEP_RPM
    from hil.wheel.link import WheelLink

    findings: dict[str, dict[str, float]] = {}
    failure = None
    with closing(WheelLink(SerialPort(port, baud), 2 * STEP_RPM)) as link:
        if out is not None:
            link.record_in(results_folder(out, "check", force))
        try:
            with closing(_findings(link, spin)) as steps:
                for finding in steps:
                    findings[finding.name.lower().replace(" ", "_")] = finding.figures
                    if not as_json:
                        print(f"ok  {finding.name:<8} {finding.text}", flush=True)
            link.check()
        except KeyboardInterrupt:
            failure = "interrupted"
        except RunError as error:
            failure = str(error)
    if as_json:
        print_json({"port": port, "passed": failure is None, "failure": failure, **findings})
    if failure:
        raise RunError(failure)
    if not as_json:
        print(f"{port} passed" + ("" if spin else "; add --spin to try the wheels"))


def _findings(link: "WheelLink", spin: bool) -> Generator["Finding", None, None]:
    from hil.wheel.bench import Bench
    from hil.wheel.checkout import check_link, check_wheels

    yield from check_link(link)
    if spin:
        with Bench(link, warn) as bench:
            yield from check_wheels(bench)
        if not bench.stop_confirmed:
            raise link.error("the unit did not confirm the stop")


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
