"""Text as people save and type it, and text that is safe to show."""

import codecs
import math
import re
import string
import unicodedata

from .errors import UsageError

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_LINE_STARTS = string.digits + string.ascii_letters
_BIDI_CONTROLS = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")
_TIME = re.compile(r"(?:(?:(\d+):)?(\d+):)?(\d+(?:[.,]\d*)?|[.,]\d+)")
_DECIMAL = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?")
# Thousands are parted by one mark throughout, and the fraction by another.
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([,. '’_])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")


def decode_text(data: bytes, legacy_encoding: str | None = None) -> str:
    """Decode Unicode of any kind, marked or not, and end every line with a line feed.

    Other bytes are read as `legacy_encoding`, and Unicode that is damaged as far as it can be.
    Without a `legacy_encoding`, both raise `UnicodeDecodeError`.
    """
    encoding = unicode_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if legacy_encoding is None:
            raise
        text = _salvage(data, encoding) if encoding else data.decode(legacy_encoding, "replace")
    return re.sub(r"(?<!\r)\r++\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a\0"))


def _salvage(data: bytes, encoding: str) -> str:
    """Line by line, since a lost byte puts all the UTF-16 after it out of step."""
    line_start = b"|".join(re.escape(f"\n{first}".encode(encoding)) for first in _LINE_STARTS)
    lines = re.split(b"(?=%b)" % line_start, data)
    return "".join(line.decode(encoding, "replace") for line in lines).rstrip("\ufffd")


def unicode_encoding(data: bytes) -> str | None:
    """The kind of Unicode that `data` shows itself to be. Unmarked UTF-8 shows nothing."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 gives itself away by the zero byte beside each ASCII character.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if abs(even - odd) * 8 > len(data):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def printable(text: str) -> str:
    """`text` on one line, with nothing that a terminal would act on."""
    if text.isprintable():
        return text
    return "".join(_printable_character(character) for character in text)


def _printable_character(character: str) -> str:
    if character in "\t\n\r\u2028\u2029":
        return " "
    if character in _BIDI_CONTROLS or unicodedata.category(character) in ("Cc", "Cs"):
        return "\ufffd"
    return character


def parse_decimal(text: str, low: float = -math.inf, high: float = math.inf) -> float | None:
    """A finite number as people type it, such as `1,5` or `10 000`; None for anything else.

    `1,500` is 1.5 or 1500, whichever lies from `low` to `high`. If both do, it is refused.
    """
    plain = re.sub("[−–]", "-", unicodedata.normalize("NFKC", text)).strip().lower()
    readings = [plain.replace(",", ".")] if _DECIMAL.fullmatch(plain) else []
    # A lone point is always a decimal one.
    if (grouped := _GROUPED.fullmatch(plain)) and not (readings and "." in plain):
        readings.append(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    numbers = [number for number in map(float, readings) if math.isfinite(number)]
    likely = [number for number in numbers if low <= number <= high]
    if len(likely) > 1:
        raise UsageError(f"'{text}' could be either; write {likely[1]:g} or {readings[0]}")
    return next(iter(likely or numbers), None)


def parse_time(text: str) -> float:
    """Seconds from `90.5` or `[hh:]mm:ss[.fff]`."""
    if match := _TIME.fullmatch(text.strip()):
        hours, minutes, seconds = (float(part.replace(",", ".")) for part in match.groups("0"))
        if math.isfinite(total := hours * 3600 + minutes * 60 + seconds):
            return total
    raise UsageError(f"'{text}' is not a time; write seconds or [hh:]mm:ss[.fff]")


def format_time(seconds: float, *, milliseconds: bool = False) -> str:
    """`m:ss`, or `h:mm:ss` from an hour on."""
    whole, fraction = divmod(round(max(seconds, 0.0) * 1000), 1000)
    minutes, second = divmod(whole, 60)
    hours, minute = divmod(minutes, 60)
    text = f"{hours}:{minute:02d}:{second:02d}" if hours else f"{minute}:{second:02d}"
    return f"{text}.{fraction:03d}" if milliseconds else text


def natural_key(name: str) -> tuple[list[str | int], str]:
    """Sorts `f9` before `f10`."""
    pieces = re.split(r"([0-9]+)", name.casefold())
    return [int(piece) if at % 2 else piece for at, piece in enumerate(pieces)], name
