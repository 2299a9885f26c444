from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()


@app.command()
def keygen(
    file: Annotated[
        Path, typer.Argument(metavar="[FILE]", help="Where to write it. Never overwritten.")
    ] = Path("boresight.key"),
) -> None:
    """Make a key for signing commands and the crosslink."""
    from ground.commanding.keys import new_key, write_key

    write_key(file, new_key())
    print(f"Wrote {file}. Keep it secret, and out of version control.")
