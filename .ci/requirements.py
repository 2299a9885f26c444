"""Prints the libraries that an extra needs, so that pip can fetch them without a build."""

import sys
import tomllib
from pathlib import Path

PROJECT = tomllib.loads(Path("pyproject.toml").read_text())["project"]


def requirements(extra: str) -> list[str]:
    found = []
    for line in PROJECT["optional-dependencies"].get(extra, []):
        if line.startswith("boresight["):
            for other in line.removeprefix("boresight[").removesuffix("]").split(","):
                found += requirements(other)
        else:
            found.append(line)
    return found


print(*PROJECT["dependencies"], *requirements(sys.argv[1]), sep="\n")
