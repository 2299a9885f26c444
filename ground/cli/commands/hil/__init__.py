import typer

from ground.cli.commands.hil import board, wheel

emulate = typer.Typer(help="Stand-ins for the hardware, on a pty.", no_args_is_help=True)
hil = typer.Typer(help="Fly with real hardware in the loop.", no_args_is_help=True)
for device in (wheel, board):
    hil.add_typer(device.app)
    emulate.add_typer(device.emulate)
hil.add_typer(emulate, name="emulate")

app = typer.Typer()
app.add_typer(hil, name="hil")
