"""The thread that reads a source ahead of the window."""

import math
import time
from collections.abc import Callable
from contextlib import closing
from typing import NamedTuple, Protocol, runtime_checkable

from ..core.clock import MediaClock
from ..core.errors import HdrplayError
from ..core.frame import RawFrame
from ..core.worker import RequestWorker, as_user_error
from ..sources.source import FrameSource, Kind
from .frame_queue import FrameQueue, QueuedFrame

MAX_LAG_SECONDS = 0.5
"""How far the picture may fall behind the clock before one of them gives way."""
EPSILON_SECONDS = 1e-6
"""The rounding error allowed when a frame's time is compared with the clock's."""
_LATE_CHECK_SECONDS = 0.04
"""How often a full queue is checked for frames that have become late."""
_KEY_FRAME_SEARCH_SECONDS = 0.5
"""The least time between two searches for a key frame to catch up at."""


class Loop(NamedTuple):
    """The stretch of a clip that is repeated."""

    start_seconds: float = 0.0
    end_seconds: float = math.inf


@runtime_checkable
class _HasKeyFrames(Protocol):
    def shortcut_before(self, seconds: float) -> float | None:
        """A time near `seconds` from which `frames` starts cheaply, if one can be looked up."""


class _ReadRequest(NamedTuple):
    """An order to read frames from a time on: one call of `FrameSource.frames`."""

    serial: int
    start_seconds: float
    after_seconds: float | None = None
    """The time of the frame that this carries on from. None for a jump."""


class DecodeThread:
    """The thread that fills `queue` from a source, which it owns. Hold `lock` to use it."""

    def __init__(
        self, source: FrameSource, clock: MediaClock, wake: Callable[[], None], start_seconds: float
    ) -> None:
        self._source, self._clock, self._wake = source, clock, wake
        self._worker = RequestWorker("decode", self._serve, release=source.close)
        self._wrapping = False
        """The first frame of a loop's next repeat is being decoded."""
        self._reads_ahead = False
        self._key_frame_searched_at = -math.inf
        self.lock = self._worker.changed
        self.queue = FrameQueue()
        self.serial = 0
        """The number of the latest seek."""
        self.loop: Loop | None = None
        self.finished = False
        """Nothing will come after what is queued."""
        self.error: HdrplayError | None = None
        self.dropped_frames = 0
        self.seconds_per_frame = 0.0
        self._worker.submit(_ReadRequest(0, start_seconds))

    def seek(
        self, seconds: float, *, after_seconds: float | None = None, keep_preview: bool = False
    ) -> None:
        """Empty the queue, and read from `seconds` on, or only the frames past `after_seconds`.

        Scrubbing shows pictures on the way because a seek that has begun still queues its first
        frame, and `keep_preview` keeps such a frame that is already queued.
        """
        self.serial += 1
        self._worker.submit(_ReadRequest(self.serial, seconds, after_seconds))
        unseen = self.queue.ahead[0] if self.queue.ahead and keep_preview else None
        self.queue.clear()
        if unseen:
            self.queue.put(unseen)
        self.finished, self.error = False, None

    def read_ahead(self) -> None:
        """Start to fill the queue. Until then one frame is kept, so the first is drawn sooner."""
        if not self._reads_ahead:
            self._reads_ahead = True
            self.lock.notify_all()

    def take(self) -> QueuedFrame:
        self.lock.notify_all()
        return self.queue.take()

    def drop_late_frames(self) -> None:
        """Drop each frame whose successor is due. The newest due frame always stays."""
        ahead, now = self.queue.ahead, self._clock.seconds() + EPSILON_SECONDS
        while (
            len(ahead) > 1
            and ahead[0].jump_seconds is None
            and ahead[1].jump_seconds is None
            and ahead[1].frame.pts_seconds <= now
        ):
            self.queue.take()
            self.dropped_frames += 1

    def is_stale_under(self, loop: Loop | None) -> bool:
        """Whether what has been read so far would have differed under `loop`."""
        end_seconds = loop.end_seconds if loop else math.inf
        return (
            self.finished
            or self._wrapping
            or any(
                entry.jump_seconds is not None or entry.frame.pts_seconds >= end_seconds
                for entry in self.queue.ahead
            )
        )

    def close(self) -> None:
        """End the thread, which closes the source. Call this without the lock."""
        self._worker.ask_to_close()
        self._source.interrupt()
        self._worker.close()

    # The rest runs on the worker's thread.

    def _serve(self, first: _ReadRequest) -> None:
        request: _ReadRequest | None = first
        error = None
        try:
            while request:
                request = self._decode(request)
        except Exception as failure:
            error = as_user_error(self._source.info.name, failure)
        with self.lock:
            if not self._is_current(first.serial):
                return
            self.finished, self.error = True, error
        self._wake()

    def _is_current(self, serial: int) -> bool:
        return serial == self.serial and not self._worker.closing

    def _decode(self, request: _ReadRequest) -> _ReadRequest | None:
        """Queue the frames of one request, and return the request that follows it."""
        last_seconds = request.after_seconds
        with closing(self._source.frames(request.start_seconds)) as frames:
            began = time.perf_counter()
            for frame in frames:
                if last_seconds is None:
                    self._put(QueuedFrame(frame, request.serial, request.start_seconds))
                elif self._crosses_loop_end(last_seconds, frame):
                    break
                elif frame.pts_seconds > last_seconds or request.after_seconds is None:
                    self._average_cost(time.perf_counter() - began)
                    self._put(QueuedFrame(frame, request.serial))
                else:
                    continue
                last_seconds = frame.pts_seconds
                if not self._wait_for_room(request.serial):
                    return None
                if skip := self._skip_ahead(request.serial, frame):
                    return skip
                began = time.perf_counter()
        with self.lock:
            if self.loop and last_seconds is not None and self._is_current(request.serial):
                self._wrapping = True
                return _ReadRequest(request.serial, self.loop.start_seconds)
        return None

    def _crosses_loop_end(self, last_seconds: float, frame: RawFrame) -> bool:
        loop = self.loop
        end = loop.end_seconds - EPSILON_SECONDS if loop else math.inf
        return last_seconds < end <= frame.pts_seconds

    def _average_cost(self, seconds: float) -> None:
        mean = self.seconds_per_frame or seconds
        self.seconds_per_frame = mean + (seconds - mean) / 16

    def _put(self, entry: QueuedFrame) -> None:
        """Queue a frame. A camera's replaces any that waits, and so does a seek's preview."""
        live = self._source.info.kind is Kind.CAMERA
        with self.lock:
            superseded = not self._is_current(entry.serial)
            ends_seek = entry.jump_seconds is not None and not self._wrapping
            self._wrapping = False
            if self._worker.closing or (superseded and not ends_seek):
                return
            was_empty = not self.queue.ahead
            if live and not was_empty:
                self.dropped_frames += self._clock.running
                entry = entry._replace(jump_seconds=self.queue.ahead[0].jump_seconds)
            if live or superseded:
                self.queue.clear()
            self.queue.put(entry)
        if was_empty:
            self._wake()

    def _wait_for_room(self, serial: int) -> bool:
        """Wait until the queue can take a frame. False if a seek or `close` came first."""
        with self.lock:
            while self._is_current(serial):
                # A window that draws slowly must not hold the decoder back behind the clock.
                if self.queue.full and self._clock.running:
                    self.drop_late_frames()
                live = self._source.info.kind is Kind.CAMERA
                if not self.queue.full and (self._reads_ahead or live or not self.queue.ahead):
                    return True
                self.lock.wait(_LATE_CHECK_SECONDS if self._clock.running else None)
            return False

    def _skip_ahead(self, serial: int, frame: RawFrame) -> _ReadRequest | None:
        """A request that skips late frames: in a sequence any, in a video up to a key frame."""
        info = self._source.info
        with self.lock:
            now = self._clock.seconds()
            lag = min(now, info.duration_seconds or now) - frame.pts_seconds
            if (
                not self._clock.running
                or lag < frame.duration_seconds + MAX_LAG_SECONDS / 2
                or any(entry.jump_seconds is not None for entry in self.queue.ahead)
            ):
                return None
        target = now if info.kind is Kind.SEQUENCE else self._key_frame_near(frame, now)
        if target is None:
            return None
        skipped_seconds = min(target - frame.pts_seconds, lag)
        with self.lock:
            self.dropped_frames += max(int(skipped_seconds * info.frame_rate) - 1, 0)
        return _ReadRequest(serial, target, frame.pts_seconds)

    def _key_frame_near(self, frame: RawFrame, now: float) -> float | None:
        """The time of a key frame to catch up at, if one lies far enough past `frame`."""
        min_target_seconds = frame.pts_seconds + 2 * MAX_LAG_SECONDS
        if now < min_target_seconds or not isinstance(self._source, _HasKeyFrames):
            return None
        if self._clock.now() < self._key_frame_searched_at + _KEY_FRAME_SEARCH_SECONDS:
            return None
        target = self._source.shortcut_before(now + MAX_LAG_SECONDS)
        self._key_frame_searched_at = self._clock.now()
        return target if target is not None and target > min_target_seconds else None
