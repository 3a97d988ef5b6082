"""Two sources read in step, so that each frame carries the one that it is compared with."""

import logging
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

from ..core.errors import HdrplayError
from ..core.frame import RawFrame
from .frame_numbers import first_and_last, index_at, number_at, seconds_of
from .source import FrameSource, Kind, Loss, SourceInfo

_log = logging.getLogger(__name__)


class PairedSource(FrameSource):
    """`main`, with the matching frame of `reference` attached to each frame. It closes both."""

    def __init__(self, main: FrameSource, reference: FrameSource) -> None:
        self._main, self._reference = main, reference

    @property
    def info(self) -> SourceInfo:  # type: ignore[override]
        return self._main.info

    @property
    def losses(self) -> tuple[Loss, ...]:
        return self._main.losses

    @property
    def cached_frames(self) -> list[int]:
        return self._main.cached_frames

    def frames(self, start_seconds: float = 0.0) -> Generator[RawFrame, None, None]:
        with (
            closing(self._main.frames(start_seconds)) as frames,
            closing(_TimeCursor(self._reference)) as cursor,
        ):
            for frame in frames:
                seconds = matching_seconds(self.info, frame.pts_seconds, self._reference.info)
                other = None if seconds is None else cursor.at(seconds)
                # Each fitted to its own range, two depth passes could differ and look alike.
                if other and other.data_range and other.channel_names == frame.channel_names:
                    other = replace(other, data_range=frame.data_range)
                yield replace(frame, reference=other)

    def refresh(self) -> None:
        self._main.refresh()
        self._reference.refresh()

    def interrupt(self) -> None:
        self._main.interrupt()
        self._reference.interrupt()

    def close(self) -> None:
        with self._reference:
            self._main.close()


def matching_seconds(main: SourceInfo, seconds: float, reference: SourceInfo) -> float | None:
    """The time in `reference` that matches `seconds` in `main`; None if it lacks that frame.

    Frames go by their numbers where both have some in common. Otherwise videos go by time, and
    a sequence, whose rate is often a guess, by count.
    """
    if reference.kind is Kind.STILL:
        return 0.0
    (first, last), (start, end) = first_and_last(reference), first_and_last(main)
    if main.frame_numbers and reference.frame_numbers and first <= end and start <= last:
        number = number_at(main, seconds)
        if number not in reference.frame_numbers:
            return None
        seconds = seconds_of(reference, number)
        if index_at(reference, seconds) in reference.gaps:
            return None
    elif Kind.SEQUENCE in (main.kind, reference.kind):
        seconds = index_at(main, seconds) / reference.frame_rate
    # Either clip's times may have been rounded.
    return seconds + 0.25 / max(main.frame_rate, reference.frame_rate)


class _TimeCursor:
    """A cursor in a source, which gives the frame on show at each of a rising series of times."""

    def __init__(self, source: FrameSource) -> None:
        self._source = source
        self._frames: Generator[RawFrame, None, None] | None = None
        self._shown: RawFrame | None = None
        self._next: RawFrame | None = None

    def at(self, seconds: float) -> RawFrame | None:
        if self._frames is None:
            self._frames = self._source.frames(seconds)
            self._shown = self._read()
        while self._shown and seconds >= self._shown.pts_seconds + self._shown.duration_seconds:
            self._next = self._next or self._read()
            if self._next and self._next.pts_seconds > seconds:
                break
            self._shown, self._next = self._next, None
        return self._shown

    def close(self) -> None:
        if self._frames:
            self._frames.close()

    def _read(self) -> RawFrame | None:
        assert self._frames
        try:
            return next(self._frames, None)
        except HdrplayError as error:
            _log.warning("%s", error)
            return None
