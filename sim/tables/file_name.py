"""The name of another file, in a scenario."""

import os
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, Field

BACKSLASH_ADVICE = "write a Windows path in single quotes, or with forward slashes"


def _unescaped(name: str) -> str:
    if any(char < " " for char in name):
        raise ValueError(f"a backslash in double quotes is an escape; {BACKSLASH_ADVICE}")
    return name


FileName = Annotated[str, Field(min_length=1, max_length=4096), AfterValidator(_unescaped)]


def locate(name: str, folder: Path) -> Path:
    """Relative to the scenario's folder. A path from Windows works on any system."""
    path = folder / os.path.expanduser(name)
    return path if os.path.exists(path) else folder / os.path.expanduser(name.replace("\\", "/"))
