"""The options of `run` and of the `hil` commands that fly, and what each stands for."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ground.cli.folders import results_folder
from ground.cli.options import Duration, Force, Json, LawFile, NoReport, Out, PlantName, Seed
from ground.cli.output import warn

if TYPE_CHECKING:
    from sim.attachment import Attachment
    from sim.operator.law import Law
    from sim.scenario import Scenario

Serve = Annotated[
    str | None,
    typer.Option(
        "--serve",
        metavar="[HOST:]PORT",
        help="Serve telemetry and take commands on UDP; on loopback unless HOST is given. "
        "Port 0 picks a free one.",
    ),
]
KeyFile = Annotated[
    Path | None,
    typer.Option(
        "--key",
        metavar="FILE",
        help="The cluster's key, from `boresight keygen` [default: the simulation's own].",
    ),
]


@dataclass(frozen=True)
class FlightOptions:
    out: Out = None
    duration: Duration = None
    seed: Seed = None
    plant: PlantName = None
    law_file: LawFile = None
    serve: Serve = None
    key_file: KeyFile = None
    no_report: NoReport = False
    as_json: Json = False
    force: Force = False

    def load(self, scenario: str) -> tuple["Scenario", "Law | None"]:
        from sim.operator.law import read_law
        from sim.scenario import load_scenario

        loaded = load_scenario(scenario, duration_s=self.duration, seed=self.seed, plant=self.plant)
        return loaded, read_law(self.law_file, loaded)

    def folder(self, scenario: str, ending: str = "") -> Path:
        return results_folder(self.out, Path(scenario).stem + ending, self.force)


def live_link(serve: str | None, key_file: Path | None) -> tuple[list["Attachment"], bytes]:
    """The attachments and the key to fly with. Call it before making the results folder."""
    from ground.commanding.address import Address, parse_address
    from ground.commanding.keys import new_key, read_key
    from ground.commanding.serving import Invitation
    from hil.radio import Radio

    key = new_key() if key_file is None else read_key(key_file)
    if serve is None:
        return [], key
    radio = Radio(*parse_address(serve.removeprefix("udp://")))
    address = Address(radio.host, radio.port)
    if not address.is_loopback:
        warn(f"anyone who can reach {address} can read the telemetry; commands need the key")
    return [radio, Invitation(address, key if key_file is None else None)], key
