"""The mapping from a stream's timestamps to media time, which always rises."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, Self

from ..location import Location, Remote

MAX_STEP_BACK_SECONDS = 1.0
"""Timestamps that fall by more than this mark a splice."""
_MAX_BROADCAST_GAP_SECONDS = 10.0
_CROWDED_STEP_FRAMES = 1 / 16
"""The step after a picture whose successors' timestamps are stuck, so that time waits for them."""


def max_broadcast_gap_seconds(location: Location, frame_seconds: float) -> float:
    """The longest step in a broadcast's timestamps that is a held picture, and not a splice."""
    marked_seconds = location.gap_seconds if isinstance(location, Remote) else 0.0
    return marked_seconds + max(_MAX_BROADCAST_GAP_SECONDS, 2 * frame_seconds)


class FrameTime(NamedTuple):
    """A picture's media time, with all the state that the next picture's is computed from."""

    seconds: float
    anchor_timestamp: int | None
    """The timestamp that stands for `anchor_seconds`. The pair changes at each splice."""
    anchor_seconds: float = 0.0
    number: int = 0
    """Pictures since the first. Only meaningful when decoding began there."""
    repaired: bool = False
    """The time depends on earlier pictures, and not only on this one's timestamp."""


@dataclass(frozen=True)
class Clock:
    """The rules that turn one stream's timestamps into media time."""

    time_base: Fraction
    frame_rate: float
    counts_frames: bool = False
    """Ignore the timestamps: frame n is at n / `frame_rate`."""
    max_gap_seconds: float = float("inf")
    """A longer step forward is a splice."""
    rounding_seconds: float = 0.0
    """At a constant rate, how far the container's rounding may have moved a timestamp."""

    def counting(self, frame_rate: float) -> Self:
        return replace(self, frame_rate=frame_rate, counts_frames=True, rounding_seconds=0.0)

    def seconds_between(self, earlier: int, later: int) -> float:
        return (later - earlier) * self.time_base.numerator / self.time_base.denominator

    def unrounded(self, seconds: float) -> float:
        """The whole number of frame periods that `seconds` was rounded from, or else `seconds`."""
        exact = round(seconds * self.frame_rate) / self.frame_rate
        return exact if abs(exact - seconds) < self.rounding_seconds else seconds

    def advance(
        self, last: FrameTime, timestamp: int | None, next_timestamp: int | None
    ) -> FrameTime:
        """The time of the picture after `last`, given its own timestamp and its successor's.

        A bad timestamp is placed between its neighbours and then forgotten, so that decoding
        from any key frame arrives at the same times. Only a splice is remembered.
        """
        number = last.number + 1
        if self.counts_frames:
            return FrameTime(number / self.frame_rate, None, number=number)
        own, following = self._seconds(last, timestamp), self._seconds(last, next_timestamp)
        room = following - last.seconds if following is not None else 0.0
        successor_is_good = 0 < room <= self.max_gap_seconds
        if own is not None and 0 < own - last.seconds <= self.max_gap_seconds:
            overtakes_successor = successor_is_good and own > last.seconds + room
            if not overtakes_successor:
                return FrameTime(own, last.anchor_timestamp, last.anchor_seconds, number)
        step = 1 / self.frame_rate
        if successor_is_good:
            step = min(step, room / 2)
        elif own is not None and 0 <= last.seconds - own <= MAX_STEP_BACK_SECONDS:
            step *= 1 if following is None else _CROWDED_STEP_FRAMES
        elif timestamp is not None:
            splice_seconds = last.seconds + step
            return FrameTime(splice_seconds, timestamp, splice_seconds, number, repaired=True)
        return last._replace(seconds=last.seconds + step, number=number, repaired=True)

    def _seconds(self, last: FrameTime, timestamp: int | None) -> float | None:
        if timestamp is None or last.anchor_timestamp is None:
            return None
        since_anchor = self.seconds_between(last.anchor_timestamp, timestamp)
        return last.anchor_seconds + self.unrounded(since_anchor)
