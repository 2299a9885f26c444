import typer

from ground.cli.commands.hil import board, check, part, wheel

emulate = typer.Typer(help="Stand-ins for the hardware, on a pty.", no_args_is_help=True)
hil = typer.Typer(help="Fly with real hardware in the loop.", no_args_is_help=True)
for commands in (wheel.app, check.app, board.app):
    hil.add_typer(commands)
for commands in (wheel.emulate, part.emulate, board.emulate):
    emulate.add_typer(commands)
hil.add_typer(emulate, name="emulate")

app = typer.Typer()
app.add_typer(hil, name="hil")
