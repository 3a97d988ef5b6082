"""Adding up what damage has cost.

A gap in the timestamps may be only a variable frame rate, so it counts as a loss only beside some
other sign of damage.
"""

from collections import deque

from ..source import Loss
from .clock import Clock
from .damage import MAX_PACKETS_HELD, Sign
from .reader import TimedPicture


class Ledger:
    """The losses met so far. Reading a stretch again does not count it twice."""

    def __init__(self) -> None:
        self._losses: dict[tuple[float, bool], Loss] = {}
        self._gaps: deque[Loss | None] = deque(maxlen=2 * MAX_PACKETS_HELD)
        self._broken_since: float | None = None

    @property
    def losses(self) -> tuple[Loss, ...]:
        return tuple(sorted(self._losses.copy().values()))

    def start_run(self) -> None:
        self._gaps.clear()
        self._broken_since = None

    def add(self, loss: Loss) -> None:
        self._losses[loss.start_seconds, loss.frames > 0] = loss

    def note(self, shown: TimedPicture, clock: Clock) -> None:
        start, end, rate = shown.tick.seconds, shown.end_seconds, clock.frame_rate
        sign, dropped = shown.decoded.health
        if dropped and (clock.counts_frames or start == 0):
            # These leave no gap, since time is counted from the pictures that are there.
            self.add(Loss(start, start + dropped / rate, dropped))
        if sign:
            for gap in filter(None, self._gaps):
                self.add(gap)
        if sign or shown.decoded.picture.key_frame:
            self._gaps.clear()
        if sign is not Sign.BROKEN:
            self._broken_since = None
        else:
            self._broken_since = start if self._broken_since is None else self._broken_since
            self.add(Loss(self._broken_since, end, 0))
        missing = round((end - start) * rate) - 1
        self._gaps.append(Loss(start + 1 / rate, end, missing) if missing > 0 else None)
