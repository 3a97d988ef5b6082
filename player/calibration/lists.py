"""Exposure lists: a picture's name and its numbers on each line."""

import logging
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import repeat
from pathlib import Path
from typing import NamedTuple

from ..core.errors import HdrplayError, UsageError, file_error
from ..core.text import decode_text, printable
from .columns import Columns, parse_columns, split_cells
from .exposure import (
    MAX_SETTING,
    Exposure,
    decimal_marks,
    has_time_unit,
    parse_number,
    parse_seconds,
    without_thousands_mark,
)

_MAX_BYTES = 1 << 20
_MAX_LINE = 1000
# The name runs to the last thing that looks like a suffix, so it may hold spaces and numbers.
_ENTRY = re.compile(r"""["'“]?(.*\.[^\W\d_]\w{1,4})["'”]?(?::|(?![^\s,;]))(.*)""")
_QUOTED = re.compile(r'(?<![^\s,;])"([^"]*)"')
# Spaces that part no values: round a slash, before a unit, after a label, and in 1/1 000.
_LOOSE_GAP = re.compile(
    r"(?<!\s)\s++(?=/)|(?<=/)\s*|(?<=\d)\s+(?=(?!iso|f\b)[a-zµμ]+\.?(?:[\s,;]|$))"
    r"|(?<=iso)\s+|(?<=\bf)\s+|(?<=/\d) (?=000\b)",
    re.IGNORECASE,
)
_LABELED = re.compile(r"(f/?|iso)?(.*)", re.IGNORECASE)
_ONE_DECIMAL = re.compile(r"(?:\d+|1/\d|1/\d\d(?=,\d00)),\d+[^\d,]*")
_SEPARATOR = re.compile(r"\s*;\s*|\s+,\s*|,(?=\s*,)|,?\s+")
_ISO_THOUSANDS = re.compile(r"(?<=\d)[.,\s](?=\d{3}$)")
_USUAL_KINDS = ("name", "time", "f", "gain", "filter")
_NOT_STATED = ("", "-", "–", "n/a", "na", "nan", "none", "null", "undef")
_LOWEST_ISO = 25
_AMBIGUOUS_F_NUMBER = 100

_log = logging.getLogger(__name__)


class _Field(NamedTuple):
    kind: str
    title: str
    """The column's title, if the list has a header."""
    text: str


class _Entry(NamedTuple):
    place: str
    name: str
    time: str
    fields: list[_Field]


class Shot(NamedTuple):
    path: Path
    exposure: Exposure


class ExposureList(NamedTuple):
    shots: list[Shot]
    """The shots, with each first number taken as seconds."""
    may_be_inverse: bool
    """Whether that number may be 1/time, as in `.hdrgen` lists: no line gives it a unit."""


def inverted(shots: list[Shot]) -> list[Shot]:
    return [Shot(path, replace(was, seconds=1 / (was.seconds or 1))) for path, was in shots]


def read_list(path: Path) -> ExposureList:
    """A list's shots. Columns with no header are name, time or 1/time, f-number, ISO or gain."""
    entries = list(_entries(path))
    if not entries:
        raise HdrplayError(f"{path}: lists no pictures; write lines such as: IMG_1.jpg 1/60")
    marks = decimal_marks(entry.time for entry in entries)
    shots = [
        Shot(_find_picture(path.parent, e.name, e.place), _exposure(e, marks)) for e in entries
    ]
    for setting, words in (("f_number", "f-number"), ("iso", "ISO speed")):
        values = [getattr(shot.exposure, setting) for shot in shots]
        if None in values and len(set(values)) > 2:
            place = entries[values.index(None)].place
            raise HdrplayError(f"{place}: has no {words}, and the others' differ; fill it in")
    return ExposureList(shots, not any(has_time_unit(entry.time) for entry in entries))


def split_values(text: str) -> list[str]:
    """A comma between digits is a decimal one, unless nothing else could part the values.

    An empty cell between two commas or semicolons keeps its place.
    """
    parted_by_commas = text.startswith(",")
    text = _LOOSE_GAP.sub("", unicodedata.normalize("NFKC", text).strip(" \t,;"))
    text = _QUOTED.sub(r" \1 ", text).strip()
    if re.search(r"[\s;]", text) or (_ONE_DECIMAL.fullmatch(text) and not parted_by_commas):
        return [value.strip(",") for value in _SEPARATOR.split(text)]
    return text.split(",") if text else []


def _lines(path: Path) -> list[str]:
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
    return [line[:_MAX_LINE] for line in text.split("\n")]


def _entries(path: Path) -> Iterator[_Entry]:
    begun, columns = False, None
    unused: dict[str, set[float]] = defaultdict(set)
    for number, whole in enumerate(_lines(path), 1):
        line, place = _without_comment(whole), f"{path}, line {number}"
        if header := parse_columns(whole):
            # Once pictures are listed, a comment is only that.
            columns = header if line or not begun else columns
            continue
        if not line.strip(',;|`" \t'):
            continue
        name, fields = _fields(line, columns, place)
        time = next((field.text for field in fields if field.kind == "time"), "")
        is_picture = bool(name) and os.path.isfile(path.parent / name)
        if name and time and (begun or is_picture or parse_seconds(time)):
            begun = True
            unit = columns.time_unit if columns and not has_time_unit(time) else ""
            yield _Entry(place, name, f"{time} {unit}".rstrip(), fields)
            for field in fields:
                if not field.kind and (value := parse_number(field.text)):
                    unused[field.title].add(value)
        # Titles and a count may come before the first picture.
        elif begun or is_picture:
            raise HdrplayError(f"{place}: expected a picture and its time, such as: IMG_1.jpg 1/60")
    if titles := [title for title, values in unused.items() if title and len(values) > 1]:
        _log.warning("%s: these columns are not used: %s", path, printable(", ".join(titles)))


def _fields(line: str, columns: Columns | None, place: str) -> tuple[str, list[_Field]]:
    """The picture's name, if the line has one, and the values beside it."""
    if columns and columns.delimiter and columns.delimiter in line:
        cells = split_cells(line, columns.delimiter)
        if columns.delimiter == "\t" and len(cells) > len(columns.kinds):
            cells = [cell for cell in cells if cell]  # The tabs only line the columns up.
    elif columns and columns.kinds[0] != "name":
        cells = line.split(maxsplit=len(columns.kinds) - 1)
    elif entry := _ENTRY.fullmatch(line.strip()):
        cells = [entry[1], *split_values(entry[2])]
    else:
        return "", []
    kinds, titles = (columns.kinds, columns.titles) if columns else (_USUAL_KINDS, repeat(""))
    fields = [_Field(*each) for each in zip(kinds, titles, cells, strict=False)]
    name = next((field.text for field in fields if field.kind == "name"), "")
    if columns and any(map(parse_number, cells[len(kinds) :])):
        raise HdrplayError(
            f"{place}: has more values than the header has names; "
            "name each column, and write decimals with a point"
        )
    return name, fields


def _without_comment(line: str) -> str:
    """The line up to its comment. A name may hold a `#` too, as in `shot #2.png`."""
    line = re.split(r"(?:^|\s)#\s|^\s*#", line)[0].strip(" ").rstrip()
    before = re.split(r"\s#", line)[0]
    return before if _ENTRY.fullmatch(before) else line


def _exposure(entry: _Entry, marks: Collection[str]) -> Exposure:
    place = entry.place
    try:
        seconds = parse_seconds(without_thousands_mark(entry.time, marks))
    except UsageError as error:
        raise HdrplayError(f"{place}: {error}") from None
    if seconds is None:
        raise HdrplayError(f"{place}: '{entry.time}' is not an exposure time such as 1/60 or 0.5")
    numbers: dict[str, float] = {}
    for kind, title, text in entry.fields:
        if kind == "filter" and parse_number(text):
            raise HdrplayError(
                f"{place}: a filter has no known density; write 0 and use --densities"
            )
        if kind not in ("f", "iso", "gain") or text.lower() in _NOT_STATED:
            continue
        label, digits = _LABELED.findall(text)[0]
        if label:
            kind = label.lower().rstrip("/")
        elif not title and "iso" in numbers:
            kind = "f"
        number = parse_number(_ISO_THOUSANDS.sub("", digits) if kind == "iso" else digits)
        if (
            kind in numbers
            or number is None
            or not (number == 0 or 1 / MAX_SETTING <= number <= MAX_SETTING)
        ):
            raise HdrplayError(f"{place}: '{text}' is not an f-number or a speed")
        if kind == "f" and number >= _AMBIGUOUS_F_NUMBER and not (label or title):
            raise HdrplayError(f"{place}: write ISO {text} or f/{text}, since it could be either")
        numbers[kind] = number
    iso = numbers.get("iso")
    if (gain := numbers.get("gain")) is not None:
        # `.hdrgen` has the ISO speed here, and HDR Shop's lists a gain in decibels.
        iso = gain if gain >= _LOWEST_ISO else 100 * 10 ** (gain / 20)
    return Exposure(seconds, numbers.get("f") or None, iso or None)


def _find_picture(folder: Path, name: str, place: str) -> Path:
    """The file that a list names, though its letter case or suffix may have changed since."""
    wanted = folder / name.replace("\\", "/")
    for path in (folder / name, wanted, folder / wanted.name):
        if os.path.isfile(path):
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
    return unicodedata.normalize("NFKC", name).casefold()
