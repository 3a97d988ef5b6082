"""The thread that reads a source ahead of the window."""

import math
import time
from collections.abc import Callable
from contextlib import closing
from typing import NamedTuple, Protocol, runtime_checkable

from ..core.clock import MediaClock
from ..core.errors import HdrplayError
from ..core.frame import RawFrame
from ..core.worker import Worker, as_user_error
from ..sources.source import FrameSource, Kind
from .frame_queue import FrameQueue, QueuedFrame

MAX_LAG_SECONDS = 0.5
"""How far the picture may fall behind the clock before one of them gives way."""
TIME_SLACK_SECONDS = 1e-6
_LATE_CHECK_SECONDS = 0.04
_SHORTCUT_CHECK_SECONDS = 0.5


class Loop(NamedTuple):
    start_seconds: float = 0.0
    end_seconds: float = math.inf


@runtime_checkable
class _HasKeyFrames(Protocol):
    def shortcut_before(self, seconds: float) -> float | None:
        """A time near `seconds` from which `frames` starts cheaply, if one can be looked up."""


class _Run(NamedTuple):
    """One call of `Source.frames`."""

    serial: int
    start_seconds: float
    after_seconds: float | None = None
    """Set when the run carries on from the frame at this time, so that it is no jump."""


class DecodeThread:
    """Fills `queue` from a source, which it owns. Hold `lock` to use it or any of its state."""

    def __init__(
        self, source: FrameSource, clock: MediaClock, wake: Callable[[], None], start_seconds: float
    ) -> None:
        self._source, self._clock, self._wake = source, clock, wake
        self._worker = Worker("decode", self._work)
        self._request: _Run | None = _Run(0, start_seconds)
        self._lapping = False
        """The first frame of a loop's next lap is being decoded."""
        self._reads_ahead = False
        self._sought_shortcut_at = -math.inf
        self.lock = self._worker.changed
        self.queue = FrameQueue()
        self.serial = 0
        self.loop: Loop | None = None
        self.finished = False
        """Nothing will come after what is queued."""
        self.error: HdrplayError | None = None
        self.dropped_frames = 0
        self.seconds_per_frame = 0.0
        self._worker.start()

    def seek(
        self, seconds: float, *, after_seconds: float | None = None, keep_landing: bool = False
    ) -> None:
        """Replace any seek that has not begun. One that has still queues its first frame.

        That, and `keep_landing` for one already queued, is what lets scrubbing show pictures.
        """
        self.serial += 1
        self._request = _Run(self.serial, seconds, after_seconds)
        unseen = self.queue.ahead[0] if self.queue.ahead and keep_landing else None
        self.queue.clear()
        if unseen:
            self.queue.put(unseen)
        self.finished, self.error = False, None
        self.lock.notify_all()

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
        ahead, now = self.queue.ahead, self._clock.seconds() + TIME_SLACK_SECONDS
        while (
            len(ahead) > 1
            and ahead[0].jump_seconds is None
            and ahead[1].jump_seconds is None
            and ahead[1].frame.pts_seconds <= now
        ):
            self.queue.take()
            self.dropped_frames += 1

    def read_past(self, loop: Loop | None) -> bool:
        """Whether what has been read so far would have differed under `loop`."""
        end_seconds = loop.end_seconds if loop else math.inf
        return (
            self.finished
            or self._lapping
            or any(
                entry.jump_seconds is not None or entry.frame.pts_seconds >= end_seconds
                for entry in self.queue.ahead
            )
        )

    def close(self) -> None:
        """Call without the lock."""
        self._worker.ask_to_close()
        self._source.interrupt()
        self._worker.close()

    def _work(self) -> None:
        with self._source:
            while request := self._next_request():
                run: _Run | None = request
                error = None
                try:
                    while run:
                        run = self._decode(run)
                except Exception as failure:
                    error = as_user_error(self._source.info.name, failure)
                self._finish(request.serial, error)

    def _next_request(self) -> _Run | None:
        with self.lock:
            self.lock.wait_for(lambda: self._request or self._worker.closing)
            request, self._request = self._request, None
            return None if self._worker.closing else request

    def _finish(self, serial: int, error: HdrplayError | None) -> None:
        with self.lock:
            if not self._wanted(serial):
                return
            self.finished, self.error = True, error
        self._wake()

    def _wanted(self, serial: int) -> bool:
        return serial == self.serial and not self._worker.closing

    def _decode(self, run: _Run) -> _Run | None:
        """Queue the frames of one run, and return the run that follows it."""
        last_seconds = run.after_seconds
        with closing(self._source.frames(run.start_seconds)) as frames:
            began = time.perf_counter()
            for frame in frames:
                if last_seconds is None:
                    self._put(QueuedFrame(frame, run.serial, run.start_seconds))
                elif self._crosses_loop_end(last_seconds, frame):
                    break
                elif frame.pts_seconds > last_seconds or run.after_seconds is None:
                    self._note_cost(time.perf_counter() - began)
                    self._put(QueuedFrame(frame, run.serial))
                else:
                    continue
                last_seconds = frame.pts_seconds
                if not self._wait_for_room(run.serial):
                    return None
                if skip := self._skip_ahead(run.serial, frame):
                    return skip
                began = time.perf_counter()
        with self.lock:
            if self.loop and last_seconds is not None and self._wanted(run.serial):
                self._lapping = True
                return _Run(run.serial, self.loop.start_seconds)
        return None

    def _crosses_loop_end(self, last_seconds: float, frame: RawFrame) -> bool:
        loop = self.loop
        end = loop.end_seconds - TIME_SLACK_SECONDS if loop else math.inf
        return last_seconds < end <= frame.pts_seconds

    def _note_cost(self, seconds: float) -> None:
        mean = self.seconds_per_frame or seconds
        self.seconds_per_frame = mean + (seconds - mean) / 16

    def _put(self, entry: QueuedFrame) -> None:
        live = self._source.info.kind is Kind.CAMERA
        with self.lock:
            overtaken = not self._wanted(entry.serial)
            landing = entry.jump_seconds is not None and not self._lapping
            self._lapping = False
            if self._worker.closing or (overtaken and not landing):
                return
            awaited = not self.queue.ahead
            if live and not awaited:
                self.dropped_frames += self._clock.running
                entry = entry._replace(jump_seconds=self.queue.ahead[0].jump_seconds)
            if live or overtaken:
                self.queue.clear()
            self.queue.put(entry)
        if awaited:
            self._wake()

    def _wait_for_room(self, serial: int) -> bool:
        """False when the run is no longer wanted."""
        with self.lock:
            while self._wanted(serial):
                # A window that draws slowly must not hold the decoder back behind the clock.
                if self.queue.full and self._clock.running:
                    self.drop_late_frames()
                live = self._source.info.kind is Kind.CAMERA
                if not self.queue.full and (self._reads_ahead or live or not self.queue.ahead):
                    return True
                self.lock.wait(_LATE_CHECK_SECONDS if self._clock.running else None)
            return False

    def _skip_ahead(self, serial: int, frame: RawFrame) -> _Run | None:
        """Leave late frames unread: in a sequence any of them, in a video up to a key frame."""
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
        target = now if info.kind is Kind.SEQUENCE else self._shortcut(frame, now)
        if target is None:
            return None
        skipped_seconds = min(target - frame.pts_seconds, lag)
        with self.lock:
            self.dropped_frames += max(int(skipped_seconds * info.frame_rate) - 1, 0)
        return _Run(serial, target, frame.pts_seconds)

    def _shortcut(self, frame: RawFrame, now: float) -> float | None:
        worthwhile_seconds = frame.pts_seconds + 2 * MAX_LAG_SECONDS
        if now < worthwhile_seconds or not isinstance(self._source, _HasKeyFrames):
            return None
        if self._clock.now() < self._sought_shortcut_at + _SHORTCUT_CHECK_SECONDS:
            return None
        target = self._source.shortcut_before(now + MAX_LAG_SECONDS)
        self._sought_shortcut_at = self._clock.now()
        return target if target is not None and target > worthwhile_seconds else None
