"""Places as people type them: -33.9 18.4, 33.9S,18.4E or 33°56'S 18°28'E."""

import re
import unicodedata

from sim.errors import InputError
from sim.text import plain_spaces

_PUNCTUATION = str.maketrans("−–′’″”º", "--''\"\"°")
_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)(?:E[-+]\d\d?)?"
# Sign, degrees, minutes, seconds and hemisphere.
_ANGLE = rf"([-+]?)({_NUMBER})(?: ?°(?: ?({_NUMBER}) ?'(?: ?({_NUMBER}) ?(?:\"|''))?)?)? ?([NSEW]?)"
_TWO_ANGLES = re.compile(rf"(?P<first>{_ANGLE})(?: |(?<=[NSEW]))(?P<second>{_ANGLE})")


def split_place(text: str) -> list[str]:
    """The latitude, the longitude and whatever follows. Hemispheres may reverse the first two."""
    place = _plain(text).strip("()[] ")
    parts = re.split("[,;]", place)
    if len(parts) == 1:
        pair = _TWO_ANGLES.fullmatch(place)
        parts = [pair["first"], pair["second"]] if pair else place.split()
    if len(parts) > 1 and re.search("[EW]", parts[0]) and re.search("[NS]", parts[1]):
        parts[:2] = parts[1], parts[0]
    return parts


def parse_position(lat: str, lon: str) -> tuple[float, float]:
    return parse_degrees(lat, "latitude", "NS"), parse_degrees(lon, "longitude", "EW")


def parse_degrees(text: str, what: str, hemispheres: str = "") -> float:
    found = re.fullmatch(f"([NSEW]?) ?{_ANGLE}", _plain(text))
    if not found or found[1] + found[6] not in ("", *hemispheres):
        raise InputError(f"{text.strip()[:80]!r} is not a {what}")
    before, sign, degrees, minutes, seconds, after = found.groups("")
    if sign and before + after:
        name = "minus" if sign == "-" else "plus"
        raise InputError(f"{text.strip()!r} has both a {name} sign and a hemisphere; use one")
    if max(float(minutes or 0), float(seconds or 0)) >= 60:
        raise InputError(f"the {what}'s minutes and seconds must be below 60")
    size = float(degrees) + float(minutes or 0) / 60 + float(seconds or 0) / 3600
    return -size if sign == "-" or before + after in ("S", "W") else size


def parse_altitude(text: str) -> float:
    """In metres. Nothing is 0."""
    plain = _plain(text).removesuffix("M").strip() or "0"
    if not re.fullmatch(f"[-+]?{_NUMBER}", plain):
        raise InputError(f"{plain!r} is not an altitude in metres")
    return float(plain)


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", plain_spaces(text).translate(_PUNCTUATION))
    return " ".join(text.upper().split())
