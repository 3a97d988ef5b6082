"""The line that names an exposure list's columns."""

import csv
import re
import unicodedata
from typing import NamedTuple

from .exposure import parse_seconds

# In each row the surest name comes first: beside "shutter", "time" is the time of day.
_NAMES = {
    "name": "sourcefile filename file filepath path imagename image picture photo name frame "
    "dateiname datei bild fichier archivo",
    "time": "exposuretime shutterspeed shuttertime shutter shutterspeedvalue exptime seconds "
    "belichtungszeit verschlusszeit tempsdepose time exposure zeit temps tiempo tv t",
    "f": "fnumber fstop fno aperture aperturevalue blende ouverture apertura av f",
    "iso": "iso isospeed isospeedratings photographicsensitivity sensitivity isovalue asa",
    "gain": "gain gaindb",
    "filter": "ndfilters ndfilter nd filter filters density",
}
_KINDS = {
    word: (kind, rank) for kind, words in _NAMES.items() for rank, word in enumerate(words.split())
}
_UNIT = re.compile(r"(?:\bin )?(?<![a-z])(ms|[uμ]s|s|sec|seconds)\W*$")
_TWO_WORDS = re.compile(r"(?<=\w) (?=(?:name|speed|number|stop)\b|[(\[])|(?<=exposure) (?=time)")


class Columns(NamedTuple):
    kinds: tuple[str, ...]
    """Keys of `_NAMES`, or empty for a column that says nothing about the exposure."""
    titles: tuple[str, ...]
    delimiter: str
    """The mark between cells; empty for spaces."""
    time_unit: str


def split_cells(line: str, delimiter: str) -> list[str]:
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def parse_columns(line: str) -> Columns | None:
    """The columns that a header line names. None for any other, such as a title or a comment."""
    is_comment = line.lstrip().startswith("#")
    line = unicodedata.normalize("NFKC", line).lower().lstrip("# ").rstrip()
    delimiter = max("\t;,|", key=line.count) if re.search(r"[\t;,|]", line) else ""
    if delimiter:
        titles = split_cells(re.sub(r"\t+", "\t", line), delimiter)
    else:
        titles = _TWO_WORDS.sub("_", line).split()
    if any(map(parse_seconds, titles)):
        return None
    found = [_kind(title) for title in titles]
    best = {kind: min(each for each in found if each[0] == kind) for kind, _ in found}
    kinds = [
        each[0] if each == best[each[0]] and each not in found[:at] else ""
        for at, each in enumerate(found)
    ]
    may_be_prose = is_comment or not delimiter
    if not {"time", "f", "iso"} & set(kinds) or len(kinds) < 2 or (may_be_prose and "" in best):
        return None
    # In a language that is not known, the name and the time are where they usually are.
    for needed in ("name", "time"):
        if needed not in kinds:
            if "" not in kinds:
                return None
            kinds[kinds.index("")] = needed
    unit = _UNIT.search(titles[kinds.index("time")])
    return Columns(tuple(kinds), tuple(titles), delimiter, unit[1] if unit else "")


def _kind(title: str) -> tuple[str, int]:
    # exiftool may put a group first, as in EXIF:ISO.
    title = title.rstrip(":").rpartition(":")[2]
    words = (re.sub("[^a-z]", "", each) for each in (title, _UNIT.sub("", title)))
    return next((_KINDS[word] for word in words if word in _KINDS), ("", 0))
