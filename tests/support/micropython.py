"""Runs a script under real MicroPython, with the flight source importable."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).resolve().parents[2]


def run_micropython(script, stdin=b""):
    beside_python = str(Path(sys.executable).parent)
    program = shutil.which("micropython", path=beside_python) or shutil.which("micropython")
    if program is None:
        pytest.skip("micropython is not installed")
    done = subprocess.run(
        [program, "-c", script],
        input=stdin,
        env={**os.environ, "MICROPYPATH": str(REPOSITORY)},
        capture_output=True,
        timeout=120,
    )
    assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")
    return done.stdout
