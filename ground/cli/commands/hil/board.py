import typer

app = typer.Typer()
emulate = typer.Typer()
