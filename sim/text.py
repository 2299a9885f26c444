"""Reads text as people save and paste it: any Unicode encoding, any line ending, odd spaces."""

import codecs
import contextlib
import re
import unicodedata
from pathlib import Path

from sim.errors import InputError

DEFAULT_LIMIT_BYTES = 4 * 2**20

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DECLARED = re.compile(rb"""<\?xml[^>]* encoding *= *["']([\w.-]+)""")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_ODD_SPACE = re.compile("[\xa0\u1680\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\xad\u180e\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]")


def read_text(path: Path, limit_bytes: int = DEFAULT_LIMIT_BYTES) -> str:
    """The file's text, with no byte-order mark and every line ending in a bare newline."""
    try:
        with path.open("rb") as file:
            raw = file.read(limit_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(raw) > limit_bytes:
        raise InputError(f"{path}: larger than the limit of {limit_bytes / 2**20:g} MiB")
    encoding = detect_encoding(raw[:4096])
    if encoding is None:
        raise InputError(f"{path}: this is a binary file, not text")
    try:
        text = _plain_newlines(raw.decode(encoding))
    except UnicodeDecodeError as error:
        before = error.object[: error.start].decode(encoding, "replace")
        line = _plain_newlines(before).count("\n") + 1
        raise InputError(
            f"{path}, line {line}: byte 0x{error.object[error.start]:02X} is not "
            f"{encoding.removesuffix('-sig').upper()} text; save the file as UTF-8"
        ) from None
    text = text.rstrip("\x1a")  # the end-of-file mark that DOS tools leave
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"{path}, line {line}: binary data (0x{ord(control[0]):02X}), not text")
    return unicodedata.normalize("NFC", text.lstrip("\ufeff"))


def detect_encoding(head: bytes) -> str | None:
    """The codec for a file that starts with these bytes, or None if it is binary.

    The codec consumes any byte-order mark. Text in a code page that it does not declare is
    called UTF-8, so that decoding stops at the byte in doubt instead of guessing.
    """
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if b"\0" not in head:
        return None if _CONTROL.search(head.decode("latin-1")) else _declared_encoding(head)
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        text = codecs.getincrementaldecoder(encoding)("replace").decode(head)
        if not _CONTROL.search(text) and sum(map(str.isascii, text)) > 0.7 * len(text):
            return encoding
    return None


def plain_spaces(text: str) -> str:
    """Turns no-break and typographic spaces into plain ones, and drops invisible characters."""
    return text if text.isascii() else _INVISIBLE.sub("", _ODD_SPACE.sub(" ", text))


def one_line(text: str) -> str:
    """A name on one line, with nothing that a terminal would obey."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _declared_encoding(head: bytes) -> str:
    """What an XML declaration names, if the declaration itself can be read that way."""
    if declared := _DECLARED.match(head):
        with contextlib.suppress(LookupError, UnicodeError):
            if declared[0].decode(declared[1].decode()).startswith("<?xml"):
                return declared[1].decode()
    return "utf-8"


def _plain_newlines(text: str) -> str:
    return re.sub("\r+\n|[\r\x85\u2028\u2029]", "\n", text)
