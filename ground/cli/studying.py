"""What `design` and `trade` share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from ground.design.settings import Settings
from sim.errors import InputError, located

if TYPE_CHECKING:
    from sim.scenario import Scenario

LocalTime = Annotated[
    str | None,
    typer.Option(metavar="HH:MM", help="Make the leader Sun-synchronous, descending at this time."),
]
Noise = Annotated[
    float | None,
    typer.Option(
        metavar="SIGMA",
        help=f"Reflectance noise of a look, with no [payload]. [default: {Settings.noise}]",
    ),
]
Spot = Annotated[
    str | None,
    typer.Option(
        metavar="LAT,LON",
        help="Compare 16 days of passes over it with MISR and MODIS. [default: a ground target]",
    ),
]


def at_local_time(scenario: Scenario, text: str | None) -> Scenario:
    from ground.design.optimise import sun_synchronous
    from ground.planning.orbit_design import parse_local_time

    if text is None:
        return scenario
    with located("--local-time"):
        hours = parse_local_time(text)
    return sun_synchronous(scenario, hours)


def settings_for(scenario: Scenario, **options: float | None) -> Settings:
    given = {key: value for key, value in options.items() if value is not None}
    if scenario.payload and (idle := given.keys() & {"noise", "beam_mrad"}):
        option = min(idle).replace("_", "-")
        raise InputError(f"the scenario's [payload] sets what --{option} would; leave one out")
    return Settings(**given)
