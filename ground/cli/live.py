"""What lets an operator watch and command a run: the options, and what they attach to it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ground.cli.output import warn

if TYPE_CHECKING:
    from sim.attachment import Attachment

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
