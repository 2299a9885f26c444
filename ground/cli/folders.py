"""Where a command's results go. It never writes among a user's files unasked."""

from pathlib import Path

from sim.errors import InputError


def refuse_full_folder(out: Path | None, force: bool) -> None:
    if out is not None and not force and out.is_dir() and any(out.iterdir()):
        raise InputError(f"{out} already holds files; choose another --out, or add --force")


def results_folder(out: Path | None, name: str, force: bool = False) -> Path:
    """An empty folder to write into: the one asked for, or the next free one under runs/."""
    try:
        if out is None:
            out, number = Path("runs", name), 1
            while out.exists():
                number += 1
                out = Path("runs", f"{name}-{number}")
        else:
            refuse_full_folder(out, force)
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {out}: {error.strerror}") from None
    return out
