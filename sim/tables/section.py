"""The strict base of every table in a scenario, and the errors that name a key."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal, Self, get_origin
from unicodedata import normalize

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from sim.errors import InputError

MOST_VALUES = 10_000  # of one key. Each wrong one costs an error

KeyPath = tuple[str | int, ...]
Triple = Annotated[list[float], Field(min_length=3, max_length=3)]
Share = Annotated[float, Field(ge=0, le=1)]
Degrees = Annotated[float, Field(ge=-720, le=720)]


class BadKey(InputError):
    """A key whose value cannot be used. The path starts at the table that raises it."""

    def __init__(self, path: str | KeyPath, reason: str) -> None:
        super().__init__(path, reason)
        self.path = (path,) if isinstance(path, str) else path
        self.reason = reason

    def __str__(self) -> str:
        name = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in self.path)
        return f"{name[1:]}: {self.reason}"


@contextmanager
def within_table(*path: str | int) -> Iterator[None]:
    """Starts the path of any `BadKey` raised inside with this one."""
    try:
        yield
    except BadKey as problem:
        raise BadKey((*path, *problem.path), problem.reason) from None


class UnknownKey(BadKey):
    def __init__(self, key: str, known: Iterable[str]) -> None:
        super().__init__(key, "unknown key")
        self.known = list(known)


class Section(BaseModel):
    """Refuses unknown keys, loose types and NaN. Keys and keywords may be in any letter case."""

    model_config = ConfigDict(strict=True, frozen=True, extra="forbid", allow_inf_nan=False)

    @classmethod
    def fill_in(cls, table: dict[str, Any]) -> dict[str, Any]:
        """Adds the defaults that depend on which other keys were given."""
        return table

    def unused_keys(self) -> set[str]:
        """Keys that mean nothing for this table's `kind`: refused if given, and never written."""
        return set()

    @model_validator(mode="before")
    @classmethod
    def _tidy(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        table: dict[str, Any] = {}
        for spelling, value in given.items():
            key = str(spelling).lower()
            if key not in cls.model_fields:
                raise UnknownKey(spelling, cls.model_fields)
            if key in table:
                raise BadKey(key, "given twice")
            if _count(value) > MOST_VALUES:
                raise BadKey(key, f"has more than the limit of {MOST_VALUES} values")
            is_keyword = get_origin(cls.model_fields[key].annotation) is Literal
            table[key] = keyword(value) if is_keyword else value
        return cls.fill_in({key: value for key, value in table.items() if value is not None})

    @model_validator(mode="after")
    def _refuse_unused(self) -> Self:
        if unused := self.unused_keys() & self.model_fields_set:
            raise BadKey(min(unused), f'means nothing when kind = "{getattr(self, "kind", "")}"')
        return self

    @model_serializer(mode="wrap")
    def _as_table(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        unused = self.unused_keys()
        return {k: v for k, v in serialize(self).items() if v is not None and k not in unused}


def _count(value: Any) -> int:
    return max(1, sum(map(_count, value))) if isinstance(value, list) else 1


def keyword(value: Any) -> Any:
    """A choice such as "Free_Ellipse", in its plain spelling."""
    if not isinstance(value, str):
        return value
    return "-".join(normalize("NFKC", value).lower().replace("_", " ").split())


def one_of(table: dict[str, Any], usual: str, other: str, default: object) -> dict[str, Any]:
    """For two keys that say the same thing: refuses both, and fills in the usual one if neither."""
    if usual in table and other in table:
        raise BadKey(other, f"give either {usual} or {other}, not both")
    return table if other in table else {usual: default} | table
