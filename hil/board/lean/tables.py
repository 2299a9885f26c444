"""The packet dictionary as a board needs it. Only the ground reads of its fields."""

from collections.abc import Iterator

from flight.wire import dictionary
from flight.wire.definition import Packet


def dictionary_source() -> str:
    """Its numbers, names of states and packets' layouts."""
    return "\n".join(_lines())


def _lines() -> Iterator[str]:
    values = {name: value for name, value in vars(dictionary).items() if name.isupper()}
    names = {id(value): name for name, value in values.items() if isinstance(value, Packet)}
    yield "from collections import namedtuple"
    yield "Packet = namedtuple('Packet', ('apid', 'name', 'layout'))"
    for name, value in sorted(values.items(), key=lambda item: isinstance(item[1], list)):
        match value:
            case int() | (str(), *_):
                yield f"{name}: Final = {value!r}"
            case Packet(apid=apid, name=title, layout=layout):
                yield f"{name}: Final = Packet({apid=}, name={title!r}, {layout=})"
            case [Packet(), *_]:
                yield f"{name}: Final = [{', '.join(names[id(packet)] for packet in value)}]"
