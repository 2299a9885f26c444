"""Files that the manual prints whole."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def named_blocks(page):
    """The code blocks whose fence gives a file's name after the language."""
    text = (ROOT / "docs" / page).read_text("utf-8")
    return dict(re.findall(r"^```\w+ (\S+)\n(.*?)^```", text, re.M | re.S))
