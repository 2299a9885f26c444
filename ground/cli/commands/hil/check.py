"""`hil check`: the first test of a MAI-400, or of another bought part."""

import math
from collections.abc import Generator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ground.cli.folders import refuse_full_folder, results_folder
from ground.cli.options import Force, Json, Port
from ground.cli.output import print_json, warn
from sim.errors import InputError, RunError

if TYPE_CHECKING:
    from hil.board.connection import Wire
    from hil.wheel.checkout import Finding
    from hil.wheel.link import WheelLink

app = typer.Typer()

PART_NAMES = "ubx, novatel, stim300, lsm6dsox, rm3100 or nsp"
_MAI400 = "mai400"
_NSP_ADDRESSES = list(range(0x20, 0x28))


@app.command()
def check(
    port: Port,
    part: Annotated[str, typer.Option(metavar="NAME", help=f"mai400, or {PART_NAMES}.")] = _MAI400,
    scenario: Annotated[
        str | None,
        typer.Option(
            "--scenario",
            metavar="SCENARIO",
            help="The port is a board's, and the part is wired to it as this scenario says "
            "[default: flatsat, for a part on I2C or SPI].",
        ),
    ] = None,
    spin: Annotated[
        bool, typer.Option("--spin", help="Also step each wheel to 200 rpm. Clamp the unit first.")
    ] = False,
    baud: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1200, max=4_000_000, help="Of the port [default: the part's usual]."
        ),
    ] = None,
    address: Annotated[
        list[str] | None,
        typer.Option(metavar="N", help="Of an NSP wheel; may be repeated [default: 0x20 to 0x27]."),
    ] = None,
    duration: Annotated[
        float, typer.Option(metavar="S", min=1, max=3600, help="Seconds to listen to a sensor.")
    ] = 5,
    out: Annotated[
        Path | None, typer.Option("--out", metavar="DIR", help="Keep the raw bytes in this folder.")
    ] = None,
    as_json: Json = False,
    force: Force = False,
) -> None:
    """Check a part and its cable, by setting it up and listening. Nothing moves without --spin."""
    name = part_name(part, _MAI400)
    if address and name != "nsp":
        raise InputError("--address is for NSP wheels; a scenario's [board] gives one on I2C")
    if name == _MAI400:
        if scenario is not None:
            raise InputError("a MAI-400 is checked on a port of its own, so leave out --scenario")
        _check_mai400(port, spin, baud or 115_200, out, as_json, force)
    elif spin:
        raise InputError("--spin is for a MAI-400")
    elif math.isnan(duration):
        raise InputError("--duration nan is not a usable value")
    else:
        refuse_full_folder(out, force)
        with ExitStack() as resources:
            wire, known = _reach(name, port, scenario, baud, resources)
            addresses = list(dict.fromkeys(map(_address, address or []))) or known
            _check_part(name, wire, port, duration, addresses, out, as_json)


def part_name(given: str, *others: str) -> str:
    from sim.tables.parts import PRODUCTS

    name = given.strip().lower().replace("-", "")
    if name not in (*PRODUCTS, *others):
        raise InputError(
            f"no part is called {given!r}; there are {', '.join((*others, PART_NAMES))}"
        )
    return name


def _address(text: str) -> int:
    try:
        if 0 < (number := int(text, 0)) < 256:
            return number
    except ValueError:
        pass
    raise InputError(f"--address {text}: give a number from 1 to 255, such as 0x20")


def _reach(
    name: str, port: str, scenario: str | None, baud: int | None, resources: ExitStack
) -> tuple["Wire", list[int]]:
    """The way to the part, and where wheels may be."""
    from hil.serial_port import SerialPort
    from sim.tables.parts import PRODUCTS

    product = PRODUCTS[name]
    if scenario is None and product.baud:
        return resources.enter_context(SerialPort(port, baud or product.baud)), _NSP_ADDRESSES

    from hil.board.connection import Connection, open_link
    from hil.parts.lines import ThroughBoard
    from sim.scenario import load_scenario
    from sim.tables.section import within_table
    from sim.tables.wiring import PartLine

    if baud is not None:
        raise InputError("--baud: through a board, the scenario's [board] gives the rates")
    loaded = load_scenario(scenario or "flatsat")
    if (line := loaded.board.lines.get(product.port)) is None:
        raise InputError(
            f"{loaded.name} has no board.{product.port}, to say where the part is wired"
        )
    if isinstance(line, PartLine):
        with within_table("board", product.port):
            line.check_suits(product)
    connection = Connection(resources.enter_context(open_link(port, loaded)))
    connection.hello()
    wire = ThroughBoard(connection, line.settings(product), line.title)
    return wire, loaded.parts.nsp_addresses or _NSP_ADDRESSES


def _check_part(
    name: str,
    wire: "Wire",
    port: str,
    duration_s: float,
    addresses: list[int],
    out: Path | None,
    as_json: bool,
) -> None:
    from hil.parts.checkout import Verdict, check_part
    from hil.parts.lines import PartLink

    with closing(PartLink(wire)) as line:
        if out is not None:
            line.record_in(results_folder(out, "check", force=True))
        try:
            verdict = check_part(name, line, duration_s, addresses)
            failure = f"{line.name}: {verdict.failure}" if verdict.failure else line.problem or None
        except KeyboardInterrupt:
            verdict, failure = Verdict({}), "interrupted"
        except RunError as error:
            verdict, failure = Verdict({}), str(error)
    if as_json:
        head = {"port": port, "part": name, "passed": failure is None, "failure": failure}
        print_json(head | verdict.figures)
    elif failure is None:
        for key, value in verdict.figures.items():
            for one in value if key == "wheels" else [value]:
                print(f"ok  {key:<16} {_shown(one)}")
        print(f"{line.name} passed")
    if failure:
        raise RunError(failure)


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        volts, rpm = _shown(value["volts"]), _shown(value["rpm"])
        return f"0x{value['address']:X}: {value['name']}, {volts} V, {rpm} rpm"
    if isinstance(value, list):
        return ", ".join(map(_shown, value))
    return f"{value:.3f}".rstrip("0").rstrip(".") if isinstance(value, float) else str(value)


def _check_mai400(
    port: str, spin: bool, baud: int, out: Path | None, as_json: bool, force: bool
) -> None:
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
