"""The queue of decoded frames, on either side of the one on show."""

from collections import deque
from typing import NamedTuple

from ..core.frame import RawFrame

MAX_FRAMES = 12
_MAX_BYTES = 256 << 20
MIN_FRAMES = 2
"""Kept ahead whatever their size: a frame is known to be late only once the next is there."""
_MAX_FRAMES_BEHIND = 24
_MAX_BYTES_BEHIND = 96 << 20


class QueuedFrame(NamedTuple):
    """A decoded frame, and how the decoder came to it."""

    frame: RawFrame
    serial: int
    """The number of the seek that led to this frame."""
    jump_seconds: float | None = None
    """On the first frame of a seek or of a loop's repeat, the time that was asked for."""


class FrameQueue:
    """A queue of frames, bounded in count and in bytes. The caller does the locking.

    The last few frames taken are kept, so that a step back need not decode from a key frame.
    """

    def __init__(self) -> None:
        self.ahead: deque[QueuedFrame] = deque()
        self._behind: deque[QueuedFrame] = deque()
        """Consecutive frames, ending with the one taken last."""
        self._bytes_ahead = 0
        self._bytes_behind = 0

    @property
    def full(self) -> bool:
        count = len(self.ahead)
        return count >= MAX_FRAMES or (count >= MIN_FRAMES and self._bytes_ahead >= _MAX_BYTES)

    def put(self, entry: QueuedFrame) -> None:
        self.ahead.append(entry)
        self._bytes_ahead += entry.frame.size_bytes

    def take(self) -> QueuedFrame:
        entry = self.ahead.popleft()
        size = entry.frame.size_bytes
        self._bytes_ahead -= size
        if entry.jump_seconds is not None:
            self._clear_behind()
        self._behind.append(entry)
        self._bytes_behind += size
        while len(self._behind) > 1 and (
            len(self._behind) > _MAX_FRAMES_BEHIND or self._bytes_behind > _MAX_BYTES_BEHIND
        ):
            self._bytes_behind -= self._behind.popleft().frame.size_bytes
        return entry

    def rewind_before(self, frame: RawFrame) -> QueuedFrame | None:
        """Put `frame` back in the queue, and return the one before it, if that is still kept."""
        frames = [entry.frame for entry in self._behind]
        if frame not in frames[1:]:
            return None
        while len(self._behind) > frames.index(frame):
            entry = self._behind.pop()
            self.ahead.appendleft(entry)
            self._bytes_behind -= entry.frame.size_bytes
            self._bytes_ahead += entry.frame.size_bytes
        return self._behind[-1]

    def clear(self) -> None:
        self.ahead.clear()
        self._bytes_ahead = 0
        self._clear_behind()

    def _clear_behind(self) -> None:
        self._behind.clear()
        self._bytes_behind = 0
