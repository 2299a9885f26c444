"""One module per command, named after it, each with a Typer `app`.

All of them load for `--help`, so each imports its heavy machinery inside the command.
"""
