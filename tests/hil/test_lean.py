"""The lean program does what its source does. CPython, running the source, is the judge."""

import ast
import builtins
import dis
import re
import subprocess
import sys
from types import CodeType

import pytest
from support.board import needs_micropython

from hil.board import tools
from hil.board.code import ROOT, compiled, flight_sources, lean_flight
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


def names_by_operation(text):
    """As CPython's compiler sees them, which shares no code with what made the text."""
    found, codes = set(), [compile(text, "", "exec")]
    for code in codes:
        codes += [one for one in code.co_consts if isinstance(one, CodeType)]
        found |= {(one.opname, one.argval) for one in dis.get_instructions(code)}
    return found


def test_the_lean_flight_code_still_defines_every_name_that_it_reads():
    """Also on the paths that no test flies."""
    program = lean_flight()
    used = {module: names_by_operation(text) for module, text in program.texts.items()}
    has = {
        module: {name for how, name in names if how in ("STORE_NAME", "STORE_GLOBAL")}
        for module, names in used.items()
    }
    has["flight.compat"].add("vec")  # through `globals()`
    has["flight.board.pio"].add("word")  # which the assembler lends
    members = {name for names in used.values() for how, name in names if how.startswith("STORE")}
    sources = [ast.parse((ROOT / name).read_bytes()) for name in flight_sources()]
    nodes = [node for tree in sources for node in ast.walk(tree)]
    methods = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    methods -= {*dir(str), *dir(bytes), *dir(list), *dir(dict)}
    lost = set()
    for module, text in program.texts.items():
        for how, name in used[module]:
            if how == "LOAD_GLOBAL" and name not in has[module] and not hasattr(builtins, name):
                lost.add((module, name))
            is_unknown = how in ("LOAD_ATTR", "LOAD_METHOD") and name not in members
            if is_unknown and (name in methods or re.fullmatch(r"_\d+", name)):
                lost.add((module, name))
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("flight"):
                wanted = {one.name for one in node.names if f"{node.module}.{one.name}" not in has}
                lost |= {(node.module, name) for name in wanted - has.get(node.module, set())}
    assert not {one for one in lost if one[0] != "flight.wire.codec.unboxed"}  # the host's alone
