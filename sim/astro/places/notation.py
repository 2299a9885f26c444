"""Angles and heights as people type them: -33.9 18.4, 33.9S,18.4E, 33°56'S 18°28'E or 4,205 ft."""

import re
import unicodedata

from sim.errors import InputError
from sim.text import plain_spaces

METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048}

_PUNCTUATION = str.maketrans("−–‑′’‘´″”“º˚", "---''''\"\"\"°°")
_DECIMAL = r"(?:\d+(?:\.\d*)?|\.\d+)"
_NUMBER = rf"{_DECIMAL}(?:E[-+]\d\d?)?"  # in an angle, an E with no sign after it is east
# Sign, degrees, minutes, seconds and hemisphere.
_ANGLE = rf"([-+]?)({_NUMBER})(?: ?°(?: ?({_NUMBER}) ?'(?: ?({_NUMBER}) ?(?:\"|''))?)?)? ?([NSEW]?)"
_TWO_ANGLES = re.compile(rf"(?P<first>{_ANGLE})(?: |(?<=[NSEW]))(?P<second>{_ANGLE})")
_ONE_ANGLE = re.compile(f"([NSEW]?) ?{_ANGLE}")
_COMPASS_WORD = re.compile("NORTH|SOUTH|EAST|WEST")
# 33 56 10, 33:56:10, 33-56-10 and 33°56, which lack some of their marks.
_UNMARKED = re.compile(
    r"(?<![\d.'])(\d+)(?: ?° ?|[ :-])([\d.]++)(?:(?: ?' ?|[ :-])([\d.]++))?+(?! ?['\"])"
)
_LETTERED = re.compile(r"(\d+) ?D ?([\d.]+) ?M(?: ?([\d.]+) ?S)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([,. '])\d{3}(?:\1\d{3})*(?P<rest>(?!\1)[.,]\d*)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([,.])\d{3}")
_LENGTH = re.compile(r"(.*?) ?(?:(?P<m>M|MET(?:ER|RE)S?)|(?P<km>KM)|(?P<ft>FT|FEET))?")


def split_place(text: str) -> list[str]:
    """The latitude, the longitude and whatever follows. Hemispheres may reverse the first two."""
    place = plain(text).strip("()[] ")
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
    found = _angle_in(text)
    if not found or found[1] + found[6] not in ("", *hemispheres):
        raise InputError(f"{text.strip()[:80]!r} is not a {what}")
    before, sign, degrees, minutes, seconds, after = found.groups("")
    if sign and before + after:
        name = "minus" if sign == "-" else "plus"
        raise InputError(f"{text.strip()!r} has both a {name} sign and a hemisphere; use one")
    whole, arcmin, arcsec = (float(part or 0) for part in (degrees, minutes, seconds))
    if max(arcmin, arcsec) >= 60:
        raise InputError(f"the {what}'s minutes and seconds must be below 60")
    if (whole % 1 and arcmin + arcsec) or (arcmin % 1 and arcsec):
        raise InputError(f"{text.strip()!r} has a fraction before its minutes or seconds")
    size = whole + arcmin / 60 + arcsec / 3600
    return -size if sign == "-" or before + after in ("S", "W") else size


def has_hemisphere(text: str) -> bool:
    found = _angle_in(text)
    return bool(found and found[1] + found[6])


def parse_number(text: str, what: str, decimal_mark: str = ".") -> float:
    """`decimal_mark` settles 4,205 and 4.205, which are refused if it is empty."""
    number = plain(text)
    if (either := _EITHER_WAY.fullmatch(number)) and not decimal_mark:
        raise InputError(
            f"{number!r} is ambiguous, as nothing shows whether {either[1]!r} marks decimals or "
            "thousands here; write it with no thousands mark, or with other than three decimals"
        )
    if (grouped := _GROUPED.fullmatch(number)) and not (either and either[1] == decimal_mark):
        number = number.replace(grouped[1], "")
    if not re.fullmatch(rf"[-+]?{_DECIMAL}(E[-+]?\d\d?)?", number := number.replace(",", ".")):
        raise InputError(f"{text.strip()[:80]!r} is not {what}")
    return float(number)


def parse_altitude(text: str, unit: str = "m", decimal_mark: str = ".") -> float:
    """In metres, from `unit` unless the text has its own. Nothing is 0."""
    length = _LENGTH.fullmatch(plain(text) or "0")
    assert length  # everything matches
    return METRES[length.lastgroup or unit] * parse_number(length[1], "an altitude", decimal_mark)


def decimal_marks(text: str, is_angle: bool) -> set[str]:
    """The decimal mark that a number shows beyond doubt, if it does."""
    number = re.sub(r"[^\d.,]", "", text)
    if is_angle or not (grouped := _GROUPED.fullmatch(number)):
        return set(number) & {".", ","}
    return set(grouped["rest"] or "") & {".", ","}


def plain(text: str) -> str:
    """In capitals and ASCII punctuation, with a letter for each point of the compass."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", plain_spaces(text).translate(_PUNCTUATION))
    return _COMPASS_WORD.sub(lambda word: word[0][0], " ".join(text.upper().split()))


def _angle_in(text: str) -> re.Match[str] | None:
    """No angle reaches a thousand, so a comma in one is a decimal mark."""
    if len(angle := re.sub(" ?DEG(REES?)?", "°", plain(text).replace(",", "."))) > 80:
        return None
    return _ONE_ANGLE.fullmatch(_UNMARKED.sub(_marked, _LETTERED.sub(_marked, angle)))


def _marked(parts: re.Match[str]) -> str:
    return f"{parts[1]}°{parts[2]}'{parts[3] or 0}\""
