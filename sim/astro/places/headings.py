"""What the headings of a list of places mean. Each is read as a set of words."""

import re
import unicodedata
from itertools import zip_longest
from typing import NamedTuple

from sim.astro.places.notation import METRES

LAT, LON, ALT, MASK = "lat_deg", "lon_deg", "alt_m", "min_elevation_deg"
NAME, PRIORITY, HEMISPHERE, UNCLEAR = "name", "priority", "hemisphere", "unclear"

_SPELLINGS = {
    "lat": "latitude latitud latitudine breite breitengrad",
    "lon": "long lng ln longitude longitud longitudine lange laenge langengrad",
    "alt": "altitude altitud altura height hgt hohe hoehe",
    "el": "elev elevation",
    "mask": "horizon cutoff",
    "hemisphere": "hem hemi dir direction ref ns ew sign cardinal compass",
    "name": "nom nombre nome",
    "priority": "prio",
    "deg": "d degs degree degrees grad",
    "rad": "radian radians",
    "min": "mins minute minutes arcmin minimum",
    "sec": "secs second seconds arcsec",
    "m": "meter meters metre metres masl",
    "km": "kilometer kilometers kilometre kilometres",
    "ft": "feet foot",
    "n": "north",
    "s": "south",
    "e": "east",
    "w": "west",
    "negative": "neg",
    "": "in is of or above sea level mean asl msl amsl ellipsoid ellipsoidal wgs geodetic gps "
    "angle decimal dec dd dms positive pos ground",
}
_WORDS = {spelling: word for word, others in _SPELLINGS.items() for spelling in others.split()}
_SYMBOLS = str.maketrans(
    dict.fromkeys("°º˚", " deg ") | dict.fromkeys("'′’", " min ") | dict.fromkeys('"″”', " sec ")
)
_OWNERS = {"station", "site", "target", "place", "location", "gs"}
_LABELS = {"city", "label", "id", "code", "callsign"}
_UNITS = {"deg", "rad", "min", "sec", *METRES}


class Column(NamedTuple):
    quantity: str = ""  # empty if it is not read
    unit: str = ""  # for a name, its rank: the first in the alphabet is the one read
    towards: str = ""  # the hemisphere of positive values, if the heading gives one


def read_headings(headings: list[str]) -> list[Column]:
    columns: list[Column] = []
    axis = Column()  # the angle that the columns just before are parts of
    for heading in headings:
        column = _column(_words(heading), axis)
        if column.quantity != HEMISPHERE:
            axis = column if column.quantity in (LAT, LON) else Column()
        # Ignoring "Altitude (yards)" would be worse than asking.
        bare = _column(_words(re.split(r"[(\[]", heading)[0]), Column())
        columns.append(Column(UNCLEAR) if not column.quantity and bare.unit else column)
    return columns


def join_units(headings: list[str], below: list[str]) -> list[str]:
    """The headings with the row below them added, if that row gives units. Or else nothing."""
    quantities = [column.quantity for column in read_headings(headings)]
    table = list(zip_longest(headings, quantities, below, fillvalue=""))
    given = [(quantity, _words(cell)) for _, quantity, cell in table if quantity != NAME]
    angles = [words for quantity, words in given if quantity in (LAT, LON) and words]
    telling = angles or [words for _, words in given if words]
    if not telling or not all(words <= _UNITS | set("nsew") for words in telling):
        return []
    return [
        f"{heading} ({cell})".strip() if cell and quantity != NAME else heading
        for heading, quantity, cell in table
    ]


def _words(heading: str) -> set[str]:
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", heading[:200].translate(_SYMBOLS))
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced)).lower()
    text = re.sub(r"\b(min|el|elev)(el|elev|elevation|min|mask)\b", r"\1 \2", text)
    text = re.sub(r"\b(lat|long?|alt)(deg|min|sec|m|ft|km)\b", r"\1 \2", text)
    text = re.sub(r"wgs\W?84", "", text)
    return {_WORDS.get(word, word) for word in re.findall(r"[^\W_]+", text)} - {""}


def _column(words: set[str], axis: Column) -> Column:
    owners, words = words & _OWNERS, words - _OWNERS
    if words == {"name"} or (owners and not words):
        return Column(NAME, "a" if words else "b")
    if words and words <= _LABELS | {"name"}:
        return Column(NAME, "c" if words & {"city", "label"} else "d")
    if words == {"priority"}:
        return Column(PRIORITY)
    if words - {"hemisphere"} in ({"n", "s"}, {"e", "w"}) or words == {"hemisphere"}:
        return Column(HEMISPHERE)
    if "lat" in words or (axis.quantity == LAT and _is_part(words)):
        return _angle(LAT, "ns", words - {"lat"}, axis)
    if "lon" in words or (axis.quantity == LON and _is_part(words)):
        return _angle(LON, "ew", words - {"lon"}, axis)
    return _height_or_mask(words)


def _is_part(words: set[str]) -> bool:
    return len(words) == 1 and words <= {"min", "m", "sec", "s"}


def _angle(quantity: str, compass: str, words: set[str], axis: Column) -> Column:
    follows = axis.unit if axis.quantity == quantity else ""
    if (follows, words) in (("deg", {"m"}), ("min", {"s"})):  # lat_d, lat_m, lat_s
        return Column(quantity, "min" if "m" in words else "sec")
    points, units = words & set(compass), words & _UNITS
    if words - points == {"hemisphere"} or (follows and len(points) == 2 and not units):
        return Column(HEMISPHERE)
    if words - points - {"deg", "rad", "min", "sec", "negative"}:
        return Column()
    if len(points) == 2 and "negative" in words:
        points = set()  # "N positive, S negative"
    elif "negative" in words:
        points = set(compass) - points
    unit = units.pop() if len(units) == 1 else "deg"
    return Column(quantity, unit, points.pop().upper() if len(points) == 1 else "")


def _height_or_mask(words: set[str]) -> Column:
    lengths, angles = words & METRES.keys(), words & {"deg", "rad"}
    rest = words - lengths - angles
    if len(lengths) + len(angles) > 1:
        return Column(UNCLEAR) if rest & {"alt", "el", "mask"} else Column()
    if (rest == {"alt"} and not angles) or (lengths and rest in ({"el"}, {"el", "alt"})):
        return Column(ALT, min(lengths, default="m"))
    if not lengths and rest <= {"min", "el", "mask"} and ("mask" in rest or len(rest) > 1):
        return Column(MASK, min(angles, default="deg"))
    if rest == {"el"} and angles:
        return Column(MASK, min(angles))
    return Column(UNCLEAR) if rest in ({"el"}, {"alt"}, {"min"}, {"min", "alt"}) else Column()
