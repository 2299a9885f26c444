"""Turns validation failures into sentences that name the key, its line and the reason."""

import re
from collections import Counter
from collections.abc import Sequence
from difflib import get_close_matches
from typing import get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from sim.tables.formation import Formation
from sim.tables.model import Scenario
from sim.tables.section import BadKey, KeyPath, Section, UnknownKey
from sim.tables.vehicle import Vehicle

_KINDS: dict[str, type[Section]] = {
    tag.tag: model for model, tag in map(get_args, get_args(get_args(Formation)[0]))
}
_EXPECTED = {
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "bool_type": "true or false",
    "string_type": "text in quotes",
    "list_type": "a list",
    "model_type": "a table",
    "dict_type": "a table",
    "literal_error": "{expected}",
    "greater_than": "above {gt:.12g}",
    "greater_than_equal": "at least {ge:.12g}",
    "less_than": "below {lt:.12g}",
    "less_than_equal": "at most {le:.12g}",
    "too_short": "at least {min_length} items long",
    "too_long": "at most {max_length} items long",
    "string_too_short": "some text",
    "string_too_long": "at most {max_length} characters long",
}
_MOST_SHOWN = 10
_UNQUOTED = {"float_type", "int_type", "bool_type"}
_BARE_VALUE = re.compile(r"[-+]?\d+(\.\d+)?|true|false")
_HEADER = re.compile(r"\s*(\[\[?)([^\]=,]+)\]")
_ASSIGNMENT = re.compile(r"\s*([^=#\[{]+)=")


def bad_keys(error: ValidationError) -> list[BadKey]:
    return [_bad_key(details) for details in error.errors(include_url=False)[:_MOST_SHOWN]]


def line_of(path: KeyPath, text: str) -> int | None:
    """The line of TOML that sets the key, or failing that its table."""
    lines: dict[KeyPath, int] = {}
    table: KeyPath = ()
    seen: Counter[KeyPath] = Counter()
    for number, line in enumerate(text.split("\n"), start=1):
        if header := _HEADER.match(line):
            table = _dotted(header[2])
            if len(table) > 1 and seen[table[:1]]:  # within the last of several [[tables]]
                table = (table[0], seen[table[:1]] - 1, *table[1:])
            lines.setdefault(table, number)
            if header[1] == "[[":
                seen[table] += 1
                table = (*table, seen[table] - 1)
                lines[table] = number
        elif assignment := _ASSIGNMENT.match(line):
            lines.setdefault((*table, *_dotted(assignment[1])), number)
    path = tuple(part.lower() if isinstance(part, str) else part for part in path)
    return next((lines[path[:n]] for n in range(len(path), 0, -1) if path[:n] in lines), None)


def _dotted(key: str) -> KeyPath:
    return tuple(part.strip(" \t\"'").lower() for part in key.split("."))


def _bad_key(details: ErrorDetails) -> BadKey:
    path = tuple(part for part in details["loc"] if part not in _KINDS)
    kind, given, context = details["type"], details["input"], details.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, UnknownKey):
        hint = _hint(str(cause.path[0]), cause.known, path)
        return BadKey(path + cause.path, f"unknown key; {hint}")
    if isinstance(cause, BadKey):
        return BadKey(path + cause.path, cause.reason)
    if kind == "union_tag_invalid":
        return BadKey(
            (*path, "kind"), f"must be one of {', '.join(_KINDS)}, not {context['tag']!r}"
        )
    if kind == "list_type" and isinstance(given, dict):
        return BadKey(path, f"write [[{'.'.join(map(str, path))}]], with double brackets")
    if kind in _EXPECTED:
        reason = f"must be {_EXPECTED[kind].format(**context)}, not {_shown(given)}"
        quoted = kind in _UNQUOTED and isinstance(given, str) and _BARE_VALUE.fullmatch(given)
        return BadKey(path, f"{reason}; remove the quotes" if quoted else reason)
    return BadKey(path, "is required" if kind == "missing" else str(cause or details["msg"]))


def _shown(value: object) -> str:
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def _hint(key: str, known: Sequence[str], table: KeyPath) -> str:
    """The nearest known key, and where this one does belong if it is only misplaced."""
    key = key.lower()
    with_unit = [name for name in known if name.startswith(f"{key}_")]
    nearest = (with_unit or get_close_matches(key, known, n=1, cutoff=0))[0]
    homes = [home for home, model in _homes().items() if key in model.model_fields]
    tables = [home for home in known if f"in [{home}]" in homes]
    if table[:1] == ("satellite",) and tables:
        return f"for this satellite alone, write {tables[0]}.{key}"
    if table[:-1] == ("satellite",) and homes:
        own = ", ".join(Vehicle.model_fields)
        return f"every satellite has the same {key}; one may differ only in {own}"
    if homes:
        return f"it belongs {' or '.join(homes)} (the nearest key here is {nearest})"
    return f"did you mean {nearest}?"


def _homes() -> dict[str, type[Section]]:
    homes: dict[str, type[Section]] = {"at the top, before any [table]": Scenario}
    homes |= {f'in [formation] with kind = "{kind}"': model for kind, model in _KINDS.items()}
    for name, field in Scenario.model_fields.items():
        if field.default is None:  # a table that may be left out
            homes[f"in [{name}]"] = get_args(field.annotation)[0]
        elif isinstance(field.default, Section) and name != "formation":
            homes[f"in [{name}]"] = type(field.default)
    return homes
