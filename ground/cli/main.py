"""The entry point: gathers the commands and turns failures into messages and exit statuses."""

import atexit
import gc
import importlib
import io
import os
import pkgutil
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from ground.cli import commands
from sim.errors import InputError, RunError


class Commands(TyperGroup):
    """Loads only the command that is asked for, from the module of its name."""

    def list_commands(self, ctx: Any) -> list[str]:
        return [found.name for found in pkgutil.iter_modules(commands.__path__)]

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        names = self.list_commands(ctx)
        for name in [cmd_name] if cmd_name in names else names:  # all, to suggest one
            parent = typer.Typer(rich_markup_mode=None)
            parent.add_typer(importlib.import_module(f"{commands.__name__}.{name}").app)
            self.commands.update(typer.main.get_group(parent).commands)
        return self.commands.get(cmd_name)


app = typer.Typer(
    cls=Commands,
    help="Flight software and ground tools for a cluster of CubeSats that look at one spot.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # plain help starts faster, and leaves [table] names alone
)


def show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import PackageNotFoundError, version

        from sim.build import is_compiled

        build = "compiled with mypyc" if is_compiled() else "plain Python"
        try:
            number = version("boresight")
        except PackageNotFoundError:
            number = "from a source tree"
        print(f"boresight {number} ({build})")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=show_version, is_eager=True, help="Show the version and build."
        ),
    ] = False,
) -> None:
    pass


def main() -> None:
    gc.set_threshold(50_000)  # the default spends a sixth of start-up looking for no garbage
    atexit.register(gc.freeze)  # nor is any worth looking for on the way out
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are small; idle threads spin
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # or it searches every package for one
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a narrow code page has no ′ or µ
    try:
        app(prog_name="boresight")
    except (InputError, RunError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"error: {place}{error.strerror or error}", file=sys.stderr)
        sys.exit(1)
