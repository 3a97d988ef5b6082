"""Which files make up a sequence, and when each is on show."""

import logging
import os
import re
import time
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ...core.errors import HdrplayError, file_error
from ...core.text import natural_key, printable
from ...system.conventions import name_key
from ..stills.registry import SUFFIXES
from .numbering import Numbered, Numbering, pattern_matcher, picture_number, split_version

_log = logging.getLogger(__name__)

_PICTURE_WORDS = re.compile(r"beauty|combined|final|rgba?", re.IGNORECASE)
_NUMBERS = re.compile(r"[-.0-9]+")
_MAX_SPARSENESS = 10
_ALWAYS_HELD_FRAMES = 100
_LONGEST_STEP = 250
_HIGHEST_STEPPED_FRAME = 9_999_999
_COARSEST_FILE_TIME_SECONDS = 2.0


class FrameFiles:
    """The files of a folder or pattern, which may grow while it is played."""

    def __init__(self, path: Path, *, quiet: bool = False) -> None:
        is_folder = path.is_dir()
        self._folder = path if is_folder else path.parent
        self._numbering = numbering = Numbering()
        self._match: Callable[[str], Numbered | None] = (
            partial(picture_number, numbering)
            if is_folder
            else pattern_matcher(path.name, numbering)
        )
        self._settled_at: float | None = None
        """The folder's time when it was last listed, if any later change would move that."""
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
            versions = [each for each in self._families if _same_but_for_version(each, family)]
            which = f", the newest of {len(versions)} versions," if len(versions) > 1 else ""
            self._families = {family}
            remark = f"only {printable(family)}{which} is played"
            self.assumptions = (f"The folder holds other pictures too; {remark}.",)
            if not quiet:
                _log.warning("%s: %s; name a pattern to play others", path, remark)
        self.slots: list[Path | None] = []
        """The file for each frame time, or None in a gap. The first and last are files."""
        self._first_number: int | None = None
        """The first slot's frame number; None if the numbers give only the order, not the time."""
        self._is_whole = True
        """False if a rescan left files out, or out of order, so that no frame would move."""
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
            self.slots += [self._folder / name for name in _in_order(found) if name not in known]
        else:
            self._fill(found, self._first_number)
        return True

    @property
    def numbers(self) -> Sequence[float]:
        """The slots' frame numbers. Empty unless the names give them, rising, in one run."""
        if self._first_number is not None:
            return range(self._first_number, self._first_number + len(self.slots))
        named = (self._match(slot.name) for slot in self.slots if slot)
        numbers = tuple(each.number for each in named if each and each.number is not None)
        is_run = len(self._families) == 1 and len(numbers) == len(self.slots)
        return numbers if is_run and all(a < b for a, b in pairwise(numbers)) else ()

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
        numbers = _whole_numbers(found)
        counts_frames = len(self._families) == 1 and len(numbers) == len(found)
        if counts_frames and numbers[-1] - numbers[0] < _longest_span(numbers):
            self._first_number, self.slots = numbers[0], []
            self._fill(found, self._first_number)
        else:
            self._first_number = None
            self.slots = [self._folder / name for name in _in_order(found)]

    def _fill(self, found: dict[str, Numbered], first_number: int) -> None:
        span = _longest_span(_whole_numbers(found))
        for name, (_, number) in found.items():
            if isinstance(number, int) and 0 <= (at := number - first_number) < span:
                self.slots += [None] * (at + 1 - len(self.slots))
                self.slots[at] = self.slots[at] or self._folder / name


def _whole_numbers(found: dict[str, Numbered]) -> list[int]:
    numbers: set[object] = {each.number for each in found.values()}
    return sorted(number for number in numbers if isinstance(number, int))


def _longest_span(numbers: list[int]) -> int:
    """The widest spread that these could have as frame numbers, and not as dates or serials.

    More is allowed if most steps are the same, as in a render of every twentieth frame.
    """
    steps = Counter(after - before for before, after in pairwise(numbers))
    step, count = steps.most_common(1)[0] if steps else (1, 0)
    is_even = count > 1 and 2 * count > steps.total() and numbers[-1] <= _HIGHEST_STEPPED_FRAME
    held = 2 * step if is_even and step <= _LONGEST_STEP else 0
    return _ALWAYS_HELD_FRAMES + max(_MAX_SPARSENESS, held) * len(numbers)


def _in_order(found: dict[str, Numbered]) -> list[str]:
    names = sorted(found, key=natural_key)
    # By name alone, -2 would follow -1, and 1.25 would follow 1.5.
    if len({each.family for each in found.values()}) == 1:
        names.sort(key=lambda name: found[name].number or 0)
    return names


def _same_but_for_version(family: str, other: str) -> bool:
    return split_version(family)[0] == split_version(other)[0]


def _main_family(found: dict[str, Numbered]) -> str | None:
    """The longest numbered run's newest version, unless most pictures belong to no run."""
    counts = Counter(found[name].family for name in _in_order(found))
    if 2 * sum(count for count in counts.values() if count > 1) <= len(found):
        return None

    def rank(family: str) -> tuple[int, int, bool, int]:
        suffix = next(at for at, each in enumerate(SUFFIXES) if family.lower().endswith(each))
        return -counts[family], suffix, not _PICTURE_WORDS.search(family), len(family)

    longest = min(counts, key=rank)
    return max((each for each in counts if _same_but_for_version(each, longest)), key=split_version)


class Siblings(NamedTuple):
    """The files of one sequence, and a pattern that names them."""

    pattern: Path
    files: frozenset[Path]


def find_siblings(path: Path) -> Siblings | None:
    """The sequence that a picture belongs to. None if it is alone, or no pattern could name it."""
    if not re.search("[0-9]", path.stem) or re.search("[#*]", path.name):
        return None
    words = _NUMBERS.sub("", path.name).lower()
    try:
        names = [
            name for name in os.listdir(path.parent) if _NUMBERS.sub("", name).lower() == words
        ]
    except OSError:
        return None
    numbering = Numbering()
    numbering.learn(names)
    on_disk = next((name for name in names if name_key(name) == name_key(path.name)), path.name)
    if (own := picture_number(numbering, on_disk)) is None:
        return None
    found = {name: each for name in names if (each := numbering.split(name)).family == own.family}
    if len(found) < 2:
        return None
    has_subframes = any(isinstance(each.number, float) for each in found.values())
    pattern = own.family.replace("%", "%%").replace("#", "*" if has_subframes else "#")
    return Siblings(path.with_name(pattern), frozenset(map(path.with_name, found)))
