"""Which files make up a sequence, and when each is on show."""

import logging
import os
import re
import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ...core.errors import HdrplayError, file_error
from ...core.text import natural_key
from ..stills.registry import SUFFIXES

_log = logging.getLogger(__name__)

_TOKEN = re.compile(r"(%%|%\d{0,2}d|#+|\*+)")
_NUMBER = re.compile(r"((?:(?<![^._])-)?[0-9]+)")
_PICTURE_WORDS = re.compile(r"beauty|combined|final|rgba?", re.IGNORECASE)
_MAX_SPARSENESS = 10
_ALWAYS_HELD_FRAMES = 100
_COARSEST_FILE_TIME_SECONDS = 2.0


class Numbered(NamedTuple):
    """A file name taken apart."""

    family: str
    """The name with `#` for its frame number."""
    number: int | None


def is_pattern(name: str) -> bool:
    return any(token != "%%" for token in _TOKEN.findall(name))


class Numbering:
    """Finds the frame's among the numbers in a name, such as `0001_beauty_4k.exr`."""

    def __init__(self) -> None:
        self._places: dict[tuple[str, ...], int] = {}

    def learn(self, names: Iterable[str]) -> None:
        """Of names that differ only in numbers, it is the one with most values. A choice stands."""
        alike = defaultdict(list)
        for pieces in map(_pieces, names):
            if len(pieces) > 3 and pieces[::2] not in self._places:
                alike[pieces[::2]].append(pieces[1::2])
        for words, numbers in alike.items():
            columns = enumerate(zip(*numbers, strict=True))
            ranks = ((len(set(each)), len(each[0]) > 2, place) for place, each in columns)
            self._places[words] = 2 * max(ranks)[2] + 1

    def split(self, name: str) -> Numbered:
        pieces = _pieces(name)
        if len(pieces) == 1:
            return Numbered(name, None)
        at = self._places.get(pieces[::2], len(pieces) - 2)
        return Numbered("".join((*pieces[:at], "#", *pieces[at + 1 :])), int(pieces[at]))


def _pieces(name: str) -> tuple[str, ...]:
    """Text and numbers in turn. The suffix is in lower case, and its digits are text."""
    stem, suffix = os.path.splitext(name)
    if suffix[1:].isdecimal():
        stem, suffix = name, ""
    *pieces, last = _NUMBER.split(stem)
    return *pieces, last + suffix.lower()


def pattern_matcher(pattern: str, numbering: Numbering) -> Callable[[str], Numbered | None]:
    """A test for names. Padding is not enforced, and all but the tokens is literal."""
    expression, has_number = "", False
    stem, suffix = os.path.splitext(pattern)
    if is_pattern(suffix):
        stem, suffix = pattern, ""
    pieces = _TOKEN.split(stem)
    last_number = max((at for at in range(1, len(pieces), 2) if pieces[at][-1] in "d#"), default=0)
    for at, piece in enumerate(pieces):
        if at % 2 == 0 or piece == "%%":
            expression += re.escape(piece[:1] if at % 2 else piece)
        elif piece.startswith("*"):
            expression += ".*?"
        else:
            has_number = True
            expression += "(-?[0-9]+)" if at == last_number else "[0-9]+"
    compiled = re.compile(f"{expression}(?i:{re.escape(suffix)})", re.DOTALL)

    def matcher(name: str) -> Numbered | None:
        match = compiled.fullmatch(name)
        if match is None or (name.startswith(".") and not pattern.startswith(".")):
            return None
        if has_number:
            before, after = name[: match.start(1)], name[match.end(1) :]
            return Numbered(f"{before}#{after.lower()}", int(match[1]))
        return _picture(numbering, name) if pattern.endswith("*") else numbering.split(name)

    return matcher


def _picture(numbering: Numbering, name: str) -> Numbered | None:
    is_picture = name.lower().endswith(SUFFIXES) and not name.startswith(".")
    return numbering.split(name) if is_picture else None


class FrameFiles:
    """The files of a folder or pattern, which may grow while it is played."""

    def __init__(self, path: Path) -> None:
        is_folder = path.is_dir()
        self._folder = path if is_folder else path.parent
        self._numbering = numbering = Numbering()
        self._match: Callable[[str], Numbered | None] = (
            partial(_picture, numbering) if is_folder else pattern_matcher(path.name, numbering)
        )
        self._settled_at: float | None = None
        try:
            found = self._list()
        except OSError as error:
            raise file_error(path, error) from None
        if not found:
            cause = (
                "holds no pictures"
                if is_folder
                else "no such file, and none matches it as a pattern"
            )
            raise HdrplayError(f"{path}: {cause}; name a file, or frames such as shot.%04d.exr")
        self.assumptions: tuple[str, ...] = ()
        # Only these names may join later, or a conversion into the folder would feed on itself.
        self._families = {each.family for each in found.values()}
        if is_folder and len(self._families) > 1 and (family := _main_family(found)):
            self._families = {family}
            remark = f"The folder holds other pictures too; only {family} is played."
            self.assumptions = (remark,)
            _log.warning("%s: only %s is played; name a pattern to play others", path, family)
        self.slots: list[Path | None] = []
        """The file for each frame time, or None in a gap. The first and last are files."""
        self._first_number: int | None = None
        self._is_whole = True
        """No file has been left out, or put out of order, to keep the places of others."""
        self._lay_out(self._ours(found))

    def rescan(self, *, keep_places: bool) -> bool:
        """Take in new files, and say whether there may have been any.

        With `keep_places`, no frame that is known changes its time.
        """
        try:
            if self._folder.stat().st_mtime == self._settled_at and (keep_places or self._is_whole):
                return False
            found = self._ours(self._list())
        except OSError:
            return False
        self._is_whole = not keep_places
        if not keep_places:
            if found:
                self._lay_out(found)
        elif self._first_number is None:
            known = {slot.name for slot in self.slots if slot}
            self.slots += [self._folder / name for name in _in_order(found.keys() - known)]
        else:
            self._fill(found, self._first_number)
        return True

    def _list(self) -> dict[str, Numbered]:
        # A folder's time tells of later changes only once its clock has moved on.
        changed_at = self._folder.stat().st_mtime
        is_settled = time.time() - changed_at > _COARSEST_FILE_TIME_SECONDS
        self._settled_at = changed_at if is_settled else None
        with os.scandir(self._folder) as entries:
            names = [entry.name for entry in entries if self._match(entry.name) and entry.is_file()]
        self._numbering.learn(names)
        return {name: match for name in names if (match := self._match(name))}

    def _ours(self, found: dict[str, Numbered]) -> dict[str, Numbered]:
        return {name: each for name, each in found.items() if each.family in self._families}

    def _lay_out(self, found: dict[str, Numbered]) -> None:
        numbers = {each.number for each in found.values() if each.number is not None}
        counts_frames = len(self._families) == 1 and len(numbers) == len(found)
        if counts_frames and max(numbers) - min(numbers) < _longest_span(len(found)):
            self._first_number, self.slots = min(numbers), []
            self._fill(found, self._first_number)
        else:
            self._first_number = None
            self.slots = [self._folder / name for name in _in_order(found)]

    def _fill(self, found: dict[str, Numbered], first_number: int) -> None:
        for name, (_, number) in found.items():
            if number is not None and 0 <= (at := number - first_number) < _longest_span(
                len(found)
            ):
                self.slots += [None] * (at + 1 - len(self.slots))
                self.slots[at] = self.slots[at] or self._folder / name


def _longest_span(file_count: int) -> int:
    """Numbers spread wider than this are dates or serial numbers, not frames."""
    return _ALWAYS_HELD_FRAMES + _MAX_SPARSENESS * file_count


def _in_order(names: Iterable[str]) -> list[str]:
    return sorted(names, key=natural_key)


def _main_family(found: dict[str, Numbered]) -> str | None:
    """The longest numbered run, unless the folder is mostly pictures that belong to none."""
    counts: dict[str, int] = defaultdict(int)
    for name in _in_order(found):
        counts[found[name].family] += 1
    if 2 * sum(count for count in counts.values() if count > 1) <= len(found):
        return None

    def rank(family: str) -> tuple[int, int, bool, int]:
        suffix = next(at for at, each in enumerate(SUFFIXES) if family.lower().endswith(each))
        return -counts[family], suffix, not _PICTURE_WORDS.search(family), len(family)

    return min(counts, key=rank)
