"""Reading text as editors really save it."""

import codecs
import re
from pathlib import Path

from manufactured.errors import InputError

MAX_BYTES = 1_000_000
# UTF-32's little-endian mark starts with UTF-16's, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Outside a comment: letters that Western text never has in a row, or UTF-8 among other bytes.
_NOT_WESTERN = re.compile(
    rb"^[^#\n]*?([\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]|[\x81-\x9f]\\)", re.MULTILINE
)


def read_text(path: Path, limit: int = MAX_BYTES, is_shown: bool = False) -> str:
    """The text with plain newlines and spaces, whatever its encoding.

    If its words are shown to others, a code page that cannot be told is refused.
    """
    try:
        with path.open("rb") as file:
            raw = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    if len(raw) > limit:
        raise InputError(f"it is larger than the limit of {limit} bytes")
    try:
        text = raw.decode(_encoding(raw))
    except UnicodeDecodeError:
        # A legacy code page. They agree on ASCII, and that is all a setting can hold.
        text = raw.decode("cp1252", errors="replace")
        if is_shown and (foreign := _NOT_WESTERN.search(raw)):
            line = raw.count(b"\n", 0, foreign.end()) + 1
            raise InputError(
                f"line {line} is in a code page that cannot be told; save it as UTF-8"
            ) from None
    if "\0" in text:
        raise InputError("it is not a text file")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\N{NO-BREAK SPACE}", " ")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    if b"\0" in raw[:2]:
        return "utf-16-be" if raw[0] == 0 else "utf-16-le"
    return "utf-8"
