"""Exposure lists: a picture's name and its numbers on each line."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..core.errors import HdrplayError, file_error
from ..core.text import decode_text
from .exposure import LIMIT, Exposure, has_time_unit, parse_number, parse_seconds

_MAX_BYTES = 1 << 20
_MAX_LINE = 1000
# The name runs to the last thing that looks like a suffix, so it may hold spaces and numbers.
_ENTRY = re.compile(r"""["'“]?(.*\.[^\W\d_]\w{1,4})["'”]?(?::|(?![^\s,;]))(.*)""")
_QUOTED = re.compile(r'(?<![^\s,;])"([^"]*)"')
# Spaces that part no values: round a slash, before a unit, after a label, and in 1/1 000.
_LOOSE_GAP = re.compile(
    r"\s*(?=/)|(?<=/)\s*|(?<=\d)\s+(?=(?!iso|f\b)[a-zµμ]+\.?(?:[\s,;]|$))"
    r"|(?<=iso)\s+|(?<=\bf)\s+|(?<=/\d) (?=000\b)",
    re.IGNORECASE,
)
_LABELED = re.compile(r"(f/?|iso)?(.*)", re.IGNORECASE)
_ONE_DECIMAL = re.compile(r"(?:\d+|1/\d|1/\d\d(?=,\d00)),\d+[^\d,]*")
_LOWEST_ISO = 25


class Shot(NamedTuple):
    path: Path
    exposure: Exposure


class ExposureList(NamedTuple):
    shots: list[Shot]
    """With the first number taken as seconds."""
    may_be_inverse: bool
    """It may be 1/time instead, as in `.hdrgen` lists: no line gives it a unit."""


def inverted(shots: list[Shot]) -> list[Shot]:
    return [Shot(path, replace(was, seconds=1 / (was.seconds or 1))) for path, was in shots]


def read_list(path: Path) -> ExposureList:
    """Columns are the name, the time or its inverse, then optionally f-number and ISO or gain."""
    shots, units = [], False
    for place, name, fields in _entries(path):
        shots.append(Shot(_find_picture(path.parent, name, place), _exposure(fields, place)))
        units = units or has_time_unit(fields[0])
    if not shots:
        raise HdrplayError(f"{path}: lists no pictures; write lines such as: IMG_1.jpg 1/60")
    return ExposureList(shots, not units)


def split_values(text: str) -> list[str]:
    """A comma between digits is a decimal one, unless nothing else could part the values."""
    parted_by_commas = text.startswith(",")
    text = _LOOSE_GAP.sub("", unicodedata.normalize("NFKC", text).strip(" \t,;"))
    text = _QUOTED.sub(r" \1 ", text)
    if re.search(r"[\s;]", text) or (_ONE_DECIMAL.fullmatch(text) and not parted_by_commas):
        return [value.strip(",") for value in re.split(r"[\s;]+", text) if value.strip(",")]
    return [value for value in text.split(",") if value]


def _entries(path: Path) -> Iterator[tuple[str, str, list[str]]]:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise file_error(path, error) from None
    text = decode_text(data, "cp1252")
    if len(data) > _MAX_BYTES or "\0" in text:
        raise HdrplayError(
            f"{path}: is no exposure list, and one picture is no stack; name two or more"
        )
    begun = False
    for number, whole in enumerate(text.split("\n"), 1):
        line, place = _without_comment(whole[:_MAX_LINE]), f"{path}, line {number}"
        entry = _ENTRY.fullmatch(line)
        fields = split_values(entry[2]) if entry else []
        if entry and fields and (begun or parse_seconds(fields[0])):
            begun = True
            yield place, entry[1], fields
        # Titles, column names and a count may come before the first picture.
        elif line.strip(',;" \t') and (begun or (entry and (path.parent / entry[1]).is_file())):
            raise HdrplayError(f"{place}: expected a picture and its time, such as: IMG_1.jpg 1/60")


def _without_comment(line: str) -> str:
    """A name may hold a `#` too, as in `shot #2.png`."""
    line = re.split(r"(?:^|\s)#\s|^\s*#", line)[0].strip()
    before = re.split(r"\s#", line)[0]
    return before if _ENTRY.fullmatch(before) else line


def _exposure(fields: list[str], place: str) -> Exposure:
    seconds = parse_seconds(fields[0])
    if seconds is None:
        raise HdrplayError(f"{place}: '{fields[0]}' is not an exposure time such as 1/60 or 0.5")
    numbers: dict[str, float] = {}
    for field in fields[1:3]:
        label, digits = _LABELED.findall(field)[0]
        number = parse_number(digits)
        # Without a label, the f-number comes first.
        kind = label.lower().rstrip("/") or ("gain" if "f" in numbers else "f")
        if kind in numbers or number is None or not (number == 0 or 1 / LIMIT <= number <= LIMIT):
            raise HdrplayError(f"{place}: '{field}' is not an f-number or a speed")
        numbers[kind] = number
    if any(parse_number(field) for field in fields[3:4]):
        raise HdrplayError(f"{place}: a filter has no known density; write 0 and use --densities")
    iso = numbers.get("iso")
    if (gain := numbers.get("gain")) is not None:
        # `.hdrgen` has the ISO speed here, and HDR Shop's lists a gain in decibels.
        iso = gain if gain >= _LOWEST_ISO else 100 * 10 ** (gain / 20)
    return Exposure(seconds, numbers.get("f") or None, iso or None)


def _find_picture(folder: Path, name: str, place: str) -> Path:
    """Lists outlive moves between systems and formats: letter case and suffix may have changed."""
    wanted = folder / name.replace("\\", "/")
    for path in (folder / name, wanted, folder / wanted.name):
        with suppress(OSError):
            if path.is_file():
                return path
    with suppress(OSError):
        others = [
            path
            for path in wanted.parent.iterdir()
            if path.suffix.lower() not in (".txt", ".hdrgen")
        ]
        for part in ("name", "stem"):
            alike = [
                path
                for path in others
                if _folded(getattr(path, part)) == _folded(getattr(wanted, part))
            ]
            if len(alike) == 1:
                return alike[0]
    raise HdrplayError(f"{place}: there is no picture {name}; names count from the list's folder")


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
