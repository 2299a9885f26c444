"""Joins the modules that are only ever loaded together, since each costs the heap half a kilobyte.

A joined module has the name of its head: the one that the others are imported for. Its members
follow one another line by line, and share its globals.
"""

import ast
import builtins
import itertools
from collections import defaultdict
from collections.abc import Collection, Iterator

from hil.board.lean.groups import Entry, group
from hil.board.lean.program import Program
from hil.board.lean.scopes import defined
from hil.board.lean.starting import Unit
from hil.board.lean.symbols import Part, Symbol, imports_of, resolve
from hil.board.lean.text import text_of
from hil.board.lean.trees import blocks, replace, statements_in

_BUILTINS = {name for name in dir(builtins) if name[0] != "_"}
# A built-in is found only after a search of the globals, which is slow among more than these.
_FEW_GLOBALS = 48


def link(
    parts: dict[str, Part],
    apart: Collection[str],
    first: Collection[str],
    spent: dict[str, list[Unit]],
) -> Program:
    """Those `apart` are joined to nothing. The `first` are asked for by name, before any others.
    Each module in `spent` gets a function `let_go`, which puts None for those units and itself."""
    return _Linker(parts, apart, first).link(spent)


class _Linker:
    def __init__(
        self, parts: dict[str, Part], apart: Collection[str], first: Collection[str]
    ) -> None:
        self._parts = parts
        self._groups = {
            names[-1]: [self._parts[name] for name in names] for names in self._group(apart, first)
        }
        self._heads = {part.name: head for head, group in self._groups.items() for part in group}
        self._spellings = {head: _spell(group, parts) for head, group in self._groups.items()}

    def _group(self, apart: Collection[str], first: Collection[str]) -> list[list[str]]:
        parts = self._parts
        alone = {name for name, part in parts.items() if not all(map(defined, part.body))}
        alone.update(apart, (name.rpartition(".")[0] for name in parts))
        named = alone.union(first, *map(self._named_in, parts.values()))
        entries = {Entry(frozenset([name])) for name in named if name in parts and parts[name].body}
        for part in parts.values():
            for block in part.inner_blocks():
                homes = {resolve(parts, one)[0] for each in block for _, one in imports_of(each)}
                entries.add(Entry(frozenset(homes & parts.keys()), part.name))
        return group(parts, entries, first, alone)

    def _named_in(self, part: Part) -> Iterator[str]:
        """The modules that it holds as objects, or that its strings name or begin to."""
        yield from (home for home, name in part.uses.values() if not name)
        for node in part.nodes:
            if isinstance(node, ast.Constant) and "." in (text := str(node.value))[1:]:
                yield from (name for name in self._parts if name.startswith(text))

    def link(self, spent: dict[str, list[Unit]]) -> Program:
        program = Program({}, {}, {}, {})
        for head, parts in self._groups.items():
            module, lines = ast.Module(self._imports(head), []), 0
            for part in parts:
                self._respell(part, self._spellings[head])
                for statement in statements_in(ast.Module(part.body, [])):
                    statement.lineno += lines
                module.body += part.body
                program.members.setdefault(head, []).append((lines, part.name))
                lines += part.length
            if any(part.name in spent for part in parts):
                units = [unit for part in parts for unit in spent.get(part.name, ())]
                module.body += _let_go(units, self._spellings[head], lines)
            program.imports[head] = list(_imports_in(module))
            program.texts[head], program.stand_ins[head] = text_of(module)
        return program

    def _imports(self, head: str) -> list[ast.stmt]:
        spellings, group = self._spellings[head], self._groups[head]
        wanted = {name: one for one, name in spellings.items() if self._heads.get(one[0]) != head}
        if len(spellings) > _FEW_GLOBALS:
            free = {node.id for part in group for node in part.globals if node not in part.uses}
            wanted |= {name: ("builtins", name) for name in sorted(free & _BUILTINS - {"super"})}
        return [ast.copy_location(one, ast.Pass(lineno=2)) for one in self._statements(wanted)]

    def _statements(self, wanted: dict[str, Symbol]) -> list[ast.stmt]:
        """The imports that give each symbol its name."""
        statements: list[ast.stmt] = []
        aliases: dict[str, list[ast.alias]] = defaultdict(list)
        for name, (home, theirs) in wanted.items():
            if not theirs and "." in home:
                home, _, theirs = home.rpartition(".")
            elif home in self._heads:
                theirs = self._spellings[self._heads[home]].get((home, theirs), theirs)
                home = self._heads[home]
            alias = ast.alias(theirs or home, None if name == (theirs or home) else name)
            aliases[home if theirs else ""].append(alias)
        for home, names in aliases.items():
            statements.append(ast.ImportFrom(home, names, 0) if home else ast.Import(names))
        return statements

    def _respell(self, part: Part, spellings: dict[Symbol, str]) -> None:
        changes: dict[ast.AST, ast.expr] = {}
        for node, symbol in part.uses.items():
            if isinstance(node, ast.Name):
                node.id = spellings[symbol]
            else:
                changes[node] = ast.Name(spellings[symbol], ast.Load())
        replace(part.nodes, changes)
        for node in part.nodes:
            if isinstance(node, ast.Global):
                node.names = [spellings.get((part.name, name), name) for name in node.names]
        for statement in part.body:
            if isinstance(statement, ast.FunctionDef | ast.ClassDef):
                statement.name = spellings[part.name, statement.name]
        for block in part.inner_blocks():
            block[:] = [new for old in block for new in self._relinked(old)]

    def _relinked(self, statement: ast.stmt) -> list[ast.stmt]:
        if not isinstance(statement, ast.ImportFrom):
            return [statement]
        wanted = {name: resolve(self._parts, symbol) for name, symbol in imports_of(statement)}
        return [ast.copy_location(one, statement) for one in self._statements(wanted)]


def _let_go(units: list[Unit], spellings: dict[Symbol, str], lines_before: int) -> list[ast.stmt]:
    functions = [spellings[symbol] for symbol, method in units if not method]
    methods = [f"{spellings[symbol]}.{method}" for symbol, method in units if method]
    text = f"""def let_go():
        global {", ".join(["let_go", *functions])}
        {" = ".join(["let_go", *functions, *methods])} = None"""
    return ast.parse("\n" * lines_before + text).body


def _imports_in(parent: ast.AST, line: int = 0) -> Iterator[tuple[int, str]]:
    """Each with the line of the function that holds it. Some are not modules, but names in one."""
    for statement in (statement for block in blocks(parent) for statement in block):
        if isinstance(statement, ast.ImportFrom):
            yield line, statement.module or ""
            yield from ((line, f"{statement.module}.{alias.name}") for alias in statement.names)
        elif isinstance(statement, ast.Import):
            yield from ((line, alias.name) for alias in statement.names)
        is_function = isinstance(statement, ast.FunctionDef)
        yield from _imports_in(statement, statement.lineno if is_function else line)


def _spell(group: list[Part], modules: Collection[str]) -> dict[Symbol, str]:
    """A name for each symbol that these define or use. Public classes keep theirs if they can, and
    so does all that is public in the head, which chooses first. The rest get short ones."""
    kept = {
        (part.name, name)
        for part in group
        for statement in part.body
        for name in defined(statement)
        if name[0] != "_" and (part is group[-1] or isinstance(statement, ast.ClassDef))
    }
    users: dict[Symbol, list[Part]] = {
        (part.name, name): [] for part in reversed(group) for name in part.own
    }
    for part in group:
        for symbol in dict.fromkeys(part.uses.values()):
            users.setdefault(symbol, []).append(part)
    taken = {node.id for part in group for node in part.globals if node not in part.uses}
    spellings: dict[Symbol, str] = {}
    for symbol, parts in users.items():
        stem = symbol[1] or symbol[0].rpartition(".")[2]
        is_short = symbol[0] in modules and symbol[1] != "" and symbol not in kept
        numbered = (f"{'' if is_short else stem}_{n}" for n in itertools.count())
        for name in itertools.chain([] if is_short else [stem], numbered):
            if name not in taken and not any(_hides(part, name, symbol) for part in parts):
                spellings[symbol] = name
                taken.add(name)
                break
    return spellings


def _hides(part: Part, name: str, symbol: Symbol) -> bool:
    """Whether a local or a method might, where the part has spelt the symbol otherwise."""
    return name in part.names and any(
        getattr(node, "id", "") != name for node, one in part.uses.items() if one == symbol
    )
