"""A folder or pattern of pictures, played as a film."""

import logging
from collections.abc import Generator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from ...core.errors import HdrplayError, UsageError
from ...core.frame import RawFrame
from ...core.text import printable
from ..frame_numbers import frame_index, number_text
from ..options import SourceOptions
from ..source import FrameSource, Kind, Loss, SourceInfo
from ..stills.normalize import Still
from ..stills.picture import PARTLY_DAMAGED
from .frame_cache import FrameCache
from .frame_files import FrameFiles

_log = logging.getLogger(__name__)


class SequenceSource(FrameSource):
    """A sequence, in which a missing or unreadable frame repeats the last good one to keep time."""

    def __init__(self, path: Path, options: SourceOptions) -> None:
        self._name = printable(path.name or path.resolve().name or str(path))
        self._files = FrameFiles(path, quiet=options.quiet)
        self._cache = FrameCache(options)
        self._strict = options.strict
        self._warned: set[Path | str] = set()
        self._losses: dict[int, Loss] = {}
        try:
            self._first = self._first_readable()
        except BaseException:
            self.close()
            raise
        self.info = self._describe()
        if (missing := len(self.info.gaps)) and not (options.quiet or options.strict):
            _log.warning("%s: %s", path, _gap_remark(missing))

    def frames(self, start_seconds: float = 0.0) -> Generator[RawFrame, None, None]:
        self._rescan(keep_places=False)
        rate = self.info.frame_rate
        index = frame_index(start_seconds, rate, len(self._files.slots))
        shown: RawFrame | None = None
        while True:
            shown = self._read(index) or shown or self._last_good_before(index)
            yield replace(shown, pts_seconds=index / rate, duration_seconds=1 / rate)
            index += 1
            slots = self._files.slots
            # A render may have gone on since the folder was listed.
            if index == len(slots) or (slots[index] is None and slots[index - 1] is not None):
                self._rescan(keep_places=True)
            if index == len(self._files.slots):
                return

    @property
    def losses(self) -> tuple[Loss, ...]:
        return tuple(self._losses.copy().values())

    @property
    def cached_frames(self) -> list[int]:
        held = self._cache.held
        return [index for index, path in enumerate(self._files.slots) if path in held]

    def close(self) -> None:
        self._cache.close()

    def _first_readable(self) -> Still:
        """A whole frame, or failing that an unfinished one."""
        errors, unfinished = [], None
        for path in filter(None, self._files.slots):
            result = self._cache.get(path)
            if isinstance(result, UsageError):
                raise result
            if not isinstance(result, Still):
                errors.append(result)
            elif result.is_unfinished:
                unfinished = unfinished or result
            else:
                return result
        if unfinished is None:
            raise errors[0]
        return unfinished

    def _read(self, index: int, *, read_ahead: bool = True) -> RawFrame | None:
        """The frame in a slot, or None if another must stand in. Any loss is noted."""
        slots = self._files.slots
        if (path := slots[index]) is None:
            self._note_loss(index, f"frame {number_text(self._files.numbers[index])} is missing")
            return None
        later = filter(None, (slots[at] for at in range(index + 1, len(slots))))
        result = self._cache.get(path, islice(later, self._cache.reach if read_ahead else 0))
        if not isinstance(result, Still) or result.is_unfinished:
            self._note_loss(index, f"{printable(path.name)} is unfinished or cannot be read")
            if self._strict:
                return None
        if isinstance(result, Still) and result.is_unfinished and not self._first.is_unfinished:
            result = HdrplayError(f"{path}: is unfinished or damaged")
        if isinstance(result, Still):
            if result.damage and not result.is_unfinished:
                self._note_loss(index, f"{printable(path.name)}: {result.damage[0].cause}")
            for warning in result.warnings_to_give(strict=self._strict):
                # Each file with damaged pixels is named. Other faults tend to be in every file.
                subject = path if warning == str(PARTLY_DAMAGED) else warning
                self._warn_once(subject, f"{path}: {warning}")
            # A range fitted to each frame would flicker.
            data_range = self._first.frame.data_range
            return replace(result.frame, name=printable(path.name), data_range=data_range)
        self._warn_once(path, f"{result} (the last good frame is shown in its place)")
        return None

    def _note_loss(self, index: int, cause: str) -> None:
        rate = self.info.frame_rate
        self._losses[index] = Loss(index / rate, (index + 1) / rate, 1, cause=cause)

    def _warn_once(self, subject: Path | str, message: str) -> None:
        if subject not in self._warned:
            self._warned.add(subject)
            _log.warning("%s", message)

    def _last_good_before(self, index: int) -> RawFrame:
        earlier = (self._read(at, read_ahead=False) for at in reversed(range(index)))
        return next(filter(None, earlier), self._first.frame)

    def _rescan(self, *, keep_places: bool) -> None:
        if self._files.rescan(keep_places=keep_places):
            self.info = self._describe()

    def _describe(self) -> SourceInfo:
        first, slots = self._first.info, self._files.slots
        files = tuple(filter(None, slots))
        remarks = list(self._files.assumptions)
        if not self._first.states_frame_rate:
            remarks.append(
                f"The files give no frame rate, so it is {first.frame_rate:g}; --fps sets it."
            )
        facts = first.facts | {
            "first_file": printable(files[0].name),
            "last_file": printable(files[-1].name),
        }
        if numbers := self._files.numbers:
            facts["frame_numbers"] = f"{number_text(numbers[0])} to {number_text(numbers[-1])}"
        if missing := len(slots) - len(files):
            facts["missing_frames"] = missing
            remarks.append(f"{_gap_remark(missing)}.")
        return replace(
            first,
            name=self._name,
            kind=Kind.SEQUENCE,
            files=files,
            frame_count=len(slots),
            frame_numbers=numbers,
            gaps=frozenset(index for index, path in enumerate(slots) if path is None),
            duration_seconds=len(slots) / first.frame_rate,
            facts=facts,
            assumptions=(*first.assumptions, *map(printable, remarks)),
        )


def _gap_remark(missing: int) -> str:
    count = "1 frame is" if missing == 1 else f"{missing} frames are"
    return f"{count} missing; the frame before each gap is held"
