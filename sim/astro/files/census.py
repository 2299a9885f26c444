"""Counts what an orbit file holds without parsing it, so that too much is refused at once."""

import re
from itertools import islice
from typing import NamedTuple

from sim.astro.files.notations import csv_table

MAX_SETS = 100_000

_SECOND_LINE = re.compile(r"\n[ \t>]*2[ \t]+(\w{1,5})[ \t]+\d+\.\d")
# Each starts with a literal, which is found many times faster than a pattern.
_SETS = [re.compile(rf"(?:{key})\b(?<!/{key})") for key in ("MEAN_MOTION", "mean_motion")]
_NUMBERS = [re.compile(rf"{key}[\s\"=:>]+(\d+)") for key in ("NORAD_CAT_ID", "norad_cat_id")]


class Census(NamedTuple):
    sets: int  # counted until they pass the limit
    satellites: int  # different catalogue numbers, so there are at least as many


def count_tles(text: str) -> Census:
    numbers = [found[1] for found in _found(text, _SECOND_LINE)]
    return Census(len(numbers), len(set(numbers)))


def count_messages(text: str) -> Census:
    return Census(len(_found(text, *_SETS)), len({found[1] for found in _found(text, *_NUMBERS)}))


def count_rows(text: str, header: re.Match[str]) -> Census:
    keys, _, rows = csv_table(text, header)
    column = keys.index("NORAD_CAT_ID") if "NORAD_CAT_ID" in keys else len(keys)
    numbers = [row.cell(column) for row in islice(rows, MAX_SETS + 1)]
    return Census(len(numbers), len(set(numbers)))


def _found(text: str, *patterns: re.Pattern[str]) -> list[re.Match[str]]:
    return [found for one in patterns for found in islice(one.finditer(text), MAX_SETS + 1)]
