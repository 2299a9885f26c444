"""Arguments and options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A TOML file, or the name of a bundled scenario.")
]
Out = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Folder for the results [default: new, in runs/]."),
]
Force = Annotated[bool, typer.Option("--force", help="Replace results already in that folder.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of tables.")]
Duration = Annotated[float | None, typer.Option("--duration", metavar="S", help="Seconds to fly.")]
Seed = Annotated[int | None, typer.Option("--seed", metavar="N", help="Seed for all noise.")]
PlantName = Annotated[
    str | None, typer.Option("--plant", metavar="P", help="hcw, kepler or perturbed.")
]
LawFile = Annotated[
    Path | None,
    typer.Option("--law", metavar="FILE", help="A Python file with a control law of your own."),
]
NoReport = Annotated[bool, typer.Option("--no-report", help="Skip report.html.")]
Port = Annotated[
    str, typer.Option("--port", metavar="PORT", help="A device path, COM port or pyserial URL.")
]
Baud = Annotated[
    int | None,
    typer.Option(
        "--baud", metavar="N", min=50, max=10**8, help="A serial port's speed [default: 115200]."
    ),
]
MaxRpm = Annotated[
    int,
    typer.Option(
        "--max-rpm", metavar="N", min=100, max=10_000, help="Cap on each real wheel's speed."
    ),
]


Command = Callable[..., None]


def with_options(name: str, *, without: str = "") -> Callable[[Command], Command]:
    """Shows the parameter of that name, a dataclass, as an option for each of its fields."""

    def decorate(command: Command) -> Command:
        own = dict(inspect.signature(command).parameters)
        group = own.pop(name).annotation
        shared = {
            key: field.replace(kind=field.KEYWORD_ONLY)
            for key, field in inspect.signature(group).parameters.items()
            if key != without
        }

        @functools.wraps(command, assigned=("__name__", "__doc__"))
        def spread(*arguments: Any, **given: Any) -> None:
            options = group(**{key: given.pop(key) for key in shared.keys() & given.keys()})
            command(*arguments, **given, **{name: options})

        parameters = own | shared
        spread.__dict__["__signature__"] = inspect.Signature(list(parameters.values()))
        spread.__annotations__ = {key: one.annotation for key, one in parameters.items()}
        return spread

    return decorate
