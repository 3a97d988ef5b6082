"""Time in a conversion: the range that is converted, and when each frame is on show in it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ..core.frame import RawFrame

_ROUNDING_SECONDS = 0.001
"""The most by which a typed time is off."""
_NTSC = Fraction(1000, 1001)
_NTSC_TOLERANCE = 5e-7
"""FFmpeg reads Matroska's 60000/1001 as 19001/317. A true 23.976 is 1e-6 from 24000/1001."""
_HELD_FRAMES, _HELD_SECONDS = 1.5, 0.25
"""A frame is held if it stays for longer than either."""


class TimeRange(NamedTuple):
    """A stretch of time. The converted range is in source time, and starts the output at 0."""

    start_seconds: float = 0.0
    end_seconds: float = math.inf
    end_is_estimate: bool = False
    """The end comes from a count of frames, whose length is known only once they are read."""

    @property
    def seconds(self) -> float:
        return self.end_seconds - self.start_seconds

    @property
    def max_seconds(self) -> float:
        """The length, with room past an estimated end for a frame rate that varies."""
        return 2 * self.seconds + 5 if self.end_is_estimate else self.seconds


def exact_rate(frame_rate: float) -> Fraction:
    """A frame rate as the ratio that was meant, such as 24000/1001."""
    ntsc = round(frame_rate / _NTSC) * _NTSC
    if math.isclose(ntsc, frame_rate, rel_tol=_NTSC_TOLERANCE):
        return ntsc
    return Fraction(frame_rate).limit_denominator(1001) or Fraction(1)


def tolerance_seconds(frame_rate: float) -> float:
    """The distance within which two times count as the same frame's."""
    return min(_ROUNDING_SECONDS, 0.25 / frame_rate)


def repeat_held(frames: Iterator[RawFrame], frame_rate: float) -> Iterator[RawFrame]:
    """The frames at a constant rate: one for each period that a frame is on show."""
    for frame in frames:
        for index in range(max(round(frame.duration_seconds * frame_rate), 1)):
            seconds = frame.pts_seconds + index / frame_rate
            yield replace(frame, pts_seconds=seconds, duration_seconds=1 / frame_rate)


def time_on_show(frame: RawFrame, frame_rate: float, cut: TimeRange) -> TimeRange:
    """A frame's start and end. Only a held frame is trimmed to `cut`, to keep a constant rate."""
    start = frame.pts_seconds
    whole = TimeRange(start, start + (frame.duration_seconds or 1 / frame_rate))
    if not is_held(whole, frame_rate):
        return whole
    return TimeRange(max(start, cut.start_seconds), min(whole.end_seconds, cut.end_seconds))


def is_held(shown: TimeRange, frame_rate: float) -> bool:
    """Whether a frame stays long enough to be seen standing still, as in a screen recording."""
    return shown.seconds > min(_HELD_FRAMES / frame_rate, _HELD_SECONDS + _ROUNDING_SECONDS)
