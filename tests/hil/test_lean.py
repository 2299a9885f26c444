"""The lean program does what its source does. CPython, running the source, is the judge."""

import re
import subprocess
import sys

import pytest
from support.board import needs_micropython

from hil.board import tools
from hil.board.code import compiled
from hil.board.lean import Outside, lean

pytestmark = needs_micropython

SOURCES = {
    "app.sizes": """'''Constants.'''
from typing import Final

LEAST: Final = -2
BIT: Final = 1 << 4
HALF: Final = 0.5
GREETING: Final = "a sentence, with µ and {braces}"
""",
    "app.left": """'''Its names clash with those of the right, and with a built-in.'''
from app import sizes
from app.sizes import HALF, LEAST

_TIMES = [1, 2]
_runs = 0


def scale(x: float, by: float = HALF) -> float:
    return x * by


def filter(x):
    return LEAST**x + sizes.BIT * 2


def never_called():
    return "dead code"


class Base:
    def __init__(self):
        self._kept = "base"
        self.count = 1

    def _step(self):
        return self._kept

    def run(self, times=_TIMES):
        global _runs
        _runs += 1
        return [self._step() for HALF in range(len(times) + _runs) if HALF]
""",
    "app.right": """'''The right.'''
from app.left import Base


def scale(LEAST):
    return list(filter(None, [0, LEAST]))


class Child(Base):
    def __init__(self, other):
        super().__init__()
        self._own = other

    def _step(self):
        return super()._step() + self._own

    again = _step


def fail(divisor):
    return max(
        1 // divisor,
        2,
    )
""",
    "app.late": "'''Late.'''\ndef value():\n    return 7\n",
    "app.main": """'''The entry.'''
from app import left, right
from app.sizes import GREETING, HALF


def start():
    return right.Child("!")


def run(child, scale=3):
    from app.late import value

    twice = lambda HALF: HALF * 2
    print(left.scale(scale), left.scale(x=1, by=4), left.filter(2), right.scale(5), twice(4), HALF)
    print(child.run(), child.again(), getattr(child, "count"), [1, 1].count(1), value())
    print(f"{GREETING} {'it' + chr(39)}s {HALF:{scale + 3}.2f} {[scale]!r} {{}}")
    right.fail(0)
""",
}
SCRIPT = """
from app import main
child = main.start()
getattr(main, "let_go", list)()
main.run(child)
"""


@pytest.fixture(scope="module")
def program():
    return lean(SOURCES, Outside([SCRIPT], first=["app.main"], starter=("app.main", "start")))


def run(command, folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return subprocess.run([*command, "-c", SCRIPT], cwd=folder, capture_output=True, text=True)


def test_it_prints_the_same_and_fails_at_the_same_line(program, tmp_path):
    sources = {f"app/{name[4:]}.py": text.encode() for name, text in SOURCES.items()}
    codes = {f"app/{name[4:]}.mpy": compiled(program, name, None) for name in program.texts}
    source = run([sys.executable, "-X", "utf8"], tmp_path / "source", sources)
    board = run(tools.micropython(), tmp_path / "board", codes)
    assert source.stdout.count("\n") == 3
    assert board.stdout.startswith(source.stdout)
    frames = re.findall(r'File "(app.*)", line (\d+)', board.stdout + board.stderr)
    places = [program.locate(title, int(line)) for title, line in frames]
    assert places == [("app.main", 17), ("app.right", 21)]


def test_it_keeps_only_what_is_used(program):
    assert program.holders() == {
        **dict.fromkeys(["app.left", "app.right", "app.main"], "app.main"),
        "app.late": "app.late",
    }
    text = program.texts["app.main"]
    assert not any(word in text for word in ("dead code", "BIT", "_kept", "divisor"))
    assert "Base.__init__ = Child.__init__ = None" in text
