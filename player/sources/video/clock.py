"""Gives each picture a time that rises strictly, whatever the file's timestamps do."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, Self

MAX_STEP_BACK_SECONDS = 1.0
"""Timestamps that fall by more than this have started afresh."""
MAX_BROADCAST_GAP_SECONDS = 10.0
"""In a broadcast format a longer gap is a splice, not a picture that is held."""

_CROWDED_STEP = 1 / 16
"""The share of a frame that a picture gets when its timestamp leaves it no room."""


class Tick(NamedTuple):
    """The clock's whole state after one picture."""

    seconds: float
    anchor_stamp: int | None
    """The timestamp that stands for `anchor_seconds`; the pair changes at each splice."""
    anchor_seconds: float = 0.0
    number: int = 0
    """Pictures since the first. Only meaningful when decoding began there."""
    repaired: bool = False
    """The time depends on the pictures before this one, not only on its own timestamp."""


@dataclass(frozen=True)
class Clock:
    time_base: Fraction
    frame_rate: float
    counts_frames: bool = False
    """Ignore the timestamps."""
    max_gap_seconds: float = float("inf")

    def counting(self, frame_rate: float) -> Self:
        return replace(self, frame_rate=frame_rate, counts_frames=True)

    def seconds_between(self, earlier: int, later: int) -> float:
        return (later - earlier) * self.time_base.numerator / self.time_base.denominator

    def advance(self, last: Tick, stamp: int | None, next_stamp: int | None) -> Tick:
        """The tick of the picture after `last`.

        Short faults are repaired between their neighbours and then forgotten, so that decoding
        from any key frame arrives at the same times. Only a splice is remembered.
        """
        number = last.number + 1
        if self.counts_frames:
            return Tick(number / self.frame_rate, None, number=number)
        step = 1 / self.frame_rate
        own, following = self._seconds(last, stamp), self._seconds(last, next_stamp)
        room = following - last.seconds if following is not None else 0.0
        follows_on = 0 < room <= self.max_gap_seconds
        if own is not None and 0 < own - last.seconds <= self.max_gap_seconds:
            is_stray = follows_on and own > last.seconds + room
            if not is_stray:
                return Tick(own, last.anchor_stamp, last.anchor_seconds, number)
        if follows_on:
            step = min(step, room / 2)
        elif own is not None and 0 <= last.seconds - own <= MAX_STEP_BACK_SECONDS:
            step *= 1 if following is None else _CROWDED_STEP
        elif stamp is not None:
            return Tick(last.seconds + step, stamp, last.seconds + step, number, repaired=True)
        return last._replace(seconds=last.seconds + step, number=number, repaired=True)

    def _seconds(self, tick: Tick, stamp: int | None) -> float | None:
        if stamp is None or tick.anchor_stamp is None:
            return None
        return tick.anchor_seconds + self.seconds_between(tick.anchor_stamp, stamp)
