"""The manual's code blocks: the files that it prints whole, and the commands that it gives."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]


def named_blocks(page):
    """The code blocks whose fence gives a file's name after the language."""
    text = (ROOT / "docs" / page).read_text("utf-8")
    return dict(re.findall(r"^```\w+ (\S+)\n(.*?)^```", text, re.M | re.S))


def follow(page, folder):
    """Saves a page's loose files in `folder`, runs its `sh` blocks, then its `python` blocks."""
    for name, text in named_blocks(page).items():
        if "/" not in name:  # the others belong in the source
            (folder / name).write_text(text, "utf-8")
    for program, language in ((["bash", "-ec"], "sh"), ([sys.executable, "-c"], "python")):
        blocks = re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
        _run([*program, "\n".join(blocks)], folder)


def _run(command, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    # A script that fails leaves its emulator running, and that would hold a pipe open.
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        script = subprocess.Popen(
            command,
            cwd=folder,
            env=os.environ | {"PATH": path},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
        try:
            status = script.wait(timeout=600)
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(script.pid, signal.SIGTERM)
        output.seek(0)
        assert status == 0, output.read()[-4000:]
