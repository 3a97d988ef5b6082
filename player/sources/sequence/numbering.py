"""Finding the frame number in a file's name, and the names that a pattern stands for."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from ...system import conventions
from ..stills.registry import SUFFIXES

_TOKEN = re.compile(r"(%%|%\d{0,2}d|#+|\*+)")
# Houdini's, and those of RV and Katana.
_OTHER_TOKEN = re.compile(r"\$F(?:F|\d?)(?![A-Za-z])|\$\{F(?:F|\d?)\}|@+")
_NUMBER = re.compile(r"((?:(?<![^._ ])-)?[0-9]+)")
_VERSION_WORD = r"(?<![a-z])(?:v|ver|version|rev)[._ ]?"
_ENDS_IN_VERSION_WORD = re.compile(rf"{_VERSION_WORD}$", re.IGNORECASE)
_VERSION = re.compile(rf"({_VERSION_WORD})([0-9]+)", re.IGNORECASE)

_Pieces = tuple[str, ...]
"""A name's text and numbers in turn. Its text alone, `pieces[::2]`, is called its words."""


class Numbered(NamedTuple):
    """A file name taken apart."""

    family: str
    """The name with `#` for its frame number."""
    number: float | None
    """An `int`, but for a sub-frame."""


def is_pattern(name: str) -> bool:
    return _has_token(_with_plain_tokens(name))


def split_version(family: str) -> tuple[str, tuple[int, ...]]:
    """The name without the numbers of versions such as `v002`, and those numbers."""
    return _VERSION.sub(r"\1", family), tuple(int(each[1]) for each in _VERSION.findall(family))


class Numbering:
    """The choice of which number in a name is the frame's, as in `0001_beauty_4k.exr`.

    Names with the same words are read alike. For each such group, `learn` settles for good which
    hyphen is a minus sign, which dot is a decimal point, and then the frame number's place.
    """

    def __init__(self) -> None:
        self._minus_signs: dict[_Pieces, int | None] = {}
        self._points: dict[_Pieces, int | None] = {}
        self._places: dict[_Pieces, int] = {}

    def learn(self, names: Iterable[str]) -> None:
        names = list(names)
        alike = _by_words(map(_pieces, names))
        for words in alike.keys() - self._minus_signs.keys():
            self._minus_signs[words] = _find_minus_sign(words, alike)
        alike = _by_words(self._signed(_pieces(name)) for name in names)
        for words in alike.keys() - self._points.keys():
            self._points[words] = _find_point(words, alike)
        alike = _by_words(map(self._read, names))
        for words in alike.keys() - self._places.keys():
            if len(words) > 2:
                self._places[words] = _find_frame_number(words, alike[words])

    def split(self, name: str) -> Numbered:
        pieces = self._read(name)
        if len(pieces) == 1:
            return Numbered(name, None)
        at = self._places.get(pieces[::2], len(pieces) - 2)
        number = float(pieces[at]) if "." in pieces[at] else int(pieces[at])
        return Numbered("".join((*pieces[:at], "#", *pieces[at + 1 :])), number)

    def _read(self, name: str) -> _Pieces:
        pieces = self._signed(_pieces(name))
        if (at := self._points.get(pieces[::2])) is None:
            return pieces
        return (
            *pieces[: 2 * at - 1],
            "".join(pieces[2 * at - 1 : 2 * at + 2]),
            *pieces[2 * at + 2 :],
        )

    def _signed(self, pieces: _Pieces) -> _Pieces:
        if (at := self._minus_signs.get(pieces[::2])) is None:
            return pieces
        word, number = pieces[2 * at : 2 * at + 2]
        return *pieces[: 2 * at], word[:-1], f"-{number}", *pieces[2 * at + 2 :]


def _pieces(name: str) -> _Pieces:
    """A name in pieces. A suffix such as `.JP2` is text, in lower case; `.0001` is a number."""
    stem, suffix = os.path.splitext(name)
    if suffix[1:].isdecimal():
        stem, suffix = name, ""
    *pieces, last = _NUMBER.split(stem)
    return *pieces, last + suffix.lower()


def _by_words(names: Iterable[_Pieces]) -> dict[_Pieces, list[_Pieces]]:
    """The numbers of each name, by its words."""
    alike = defaultdict(list)
    for pieces in names:
        alike[pieces[::2]].append(pieces[1::2])
    return dict(alike)


def _find_minus_sign(words: _Pieces, alike: dict[_Pieces, list[_Pieces]]) -> int | None:
    """The place of a hyphen that is a minus, as in `take-005` beside `take0000`."""
    for at, word in enumerate(words[:-1]):
        has_positives = (*words[:at], word[:-1], *words[at + 1 :]) in alike
        if word.endswith("-") and has_positives and all(int(row[at]) for row in alike[words]):
            return at
    return None


def _find_point(words: _Pieces, alike: dict[_Pieces, list[_Pieces]]) -> int | None:
    """The place of a decimal point, as in `0001.25`, if the fractions part a frame evenly."""
    for at in range(1, len(words) - 1):
        fractions = {row[at] for row in alike[words]}
        if words[at] != "." or _ENDS_IN_VERSION_WORD.search(words[at - 1]):
            continue
        # Houdini leaves the fraction out of a whole frame's name.
        if has_bare_frames := (*words[:at], *words[at + 1 :]) in alike:
            fractions.add("0")
        spans_frames = has_bare_frames or len({row[at - 1] for row in alike[words]}) > 1
        if _part_evenly(fractions) and (spans_frames or len(fractions) < 10):
            return at
    return None


def _part_evenly(fractions: Collection[str]) -> bool:
    if len(fractions) < 2 or not all(map(str.isdecimal, fractions)):
        return False
    values = sorted(float(f"0.{digits}") for digits in fractions)
    return all(abs(value * len(values) - at) < 0.1 for at, value in enumerate(values))


def _find_frame_number(words: _Pieces, rows: list[_Pieces]) -> int:
    """The place of the number with most values, unless that is a version and another fits."""

    def rank(at: int) -> tuple[bool, int, bool, int]:
        count, is_long = len({row[at] for row in rows}), len(rows[0][at]) > 2
        is_likely = count > 1 or (is_long and words[at].endswith(".") and at == len(words) - 2)
        return is_likely and not _ENDS_IN_VERSION_WORD.search(words[at]), count, is_long, at

    return 2 * max(range(len(words) - 1), key=rank) + 1


def _has_token(pattern: str) -> bool:
    return any(token != "%%" for token in _TOKEN.findall(pattern))


def _with_plain_tokens(pattern: str) -> str:
    """The pattern with `#` or `*` for `@` or `$F`, unless it has a token: `icon@2x` is common."""
    if _has_token(pattern) or not (tokens := list(_OTHER_TOKEN.finditer(pattern))):
        return pattern
    token = max(reversed(tokens), key=lambda each: len(each[0]))
    return f"{pattern[: token.start()]}{'*' if 'FF' in token[0] else '#'}{pattern[token.end() :]}"


def pattern_matcher(pattern: str, numbering: Numbering) -> Callable[[str], Numbered | None]:
    """A test for names. Padding is not enforced, and all but the tokens is literal."""
    runs, has_number = [""], False
    stem, suffix = os.path.splitext(pattern := _with_plain_tokens(pattern))
    if _has_token(suffix):
        stem, suffix = pattern, ""
    pieces = _TOKEN.split(stem)
    may_have_subframes = re.search(r"[#d]\.(#|%\d*d)", stem)
    last_number = max((at for at in range(1, len(pieces), 2) if pieces[at][-1] in "d#"), default=0)
    for at, piece in enumerate(pieces):
        if at % 2 == 0 or piece == "%%":
            runs[-1] += re.escape(piece[:1] if at % 2 else piece)
        elif piece.startswith("*"):
            runs.append(".*?")
        else:
            has_number = True
            runs[-1] += "(-?[0-9]+)" if at == last_number else "[0-9]++"
    # Text between two stars takes its first place for good, or each star would multiply the tries.
    runs[1:-1] = (f"(?>{run})" for run in runs[1:-1])
    flags = re.DOTALL | (re.IGNORECASE if conventions.NAMES_IGNORE_CASE else re.NOFLAG)
    compiled = re.compile(f"{''.join(runs)}(?i:{re.escape(suffix)})", flags)

    def matcher(name: str) -> Numbered | None:
        match = compiled.fullmatch(name)
        if match is None or (name.startswith(".") and not pattern.startswith(".")):
            return None
        if has_number and not may_have_subframes:
            before, after = name[: match.start(1)], name[match.end(1) :]
            return Numbered(f"{before}#{after.lower()}", int(match[1]))
        return picture_number(numbering, name) if pattern.endswith("*") else numbering.split(name)

    return matcher


def picture_number(numbering: Numbering, name: str) -> Numbered | None:
    """The name taken apart, if it is that of a picture which is not hidden."""
    is_picture = name.lower().endswith(SUFFIXES) and not name.startswith(".")
    return numbering.split(name) if is_picture else None
