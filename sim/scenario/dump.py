"""Writes a scenario back as TOML."""

import re

import tomli_w

from sim.tables.model import Scenario

_LIST_OF_NUMBERS = re.compile(r"\[\n((?: +[-+.\de]+,\n)+) *\]")


def to_toml(scenario: Scenario) -> str:
    """Every default filled in, at full precision: loading the text gives an equal scenario."""
    # `fault = []` would stop a user from appending a [[fault]].
    table = {key: value for key, value in scenario.model_dump().items() if value != []}
    return _LIST_OF_NUMBERS.sub(_on_one_line, tomli_w.dumps(table))


def _on_one_line(match: re.Match[str]) -> str:
    return f"[{' '.join(match[1].split()).rstrip(',')}]"
