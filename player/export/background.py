"""The threads that let decoding and encoding overlap with drawing."""

from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from typing import Self

from ..core.frame import RawFrame
from ..sources.source import FrameSource

_FRAMES_AHEAD = 2
_MAX_PENDING_JOBS = 2


def read_ahead(source: FrameSource, start_seconds: float) -> Generator[RawFrame, None, None]:
    """The source's frames, decoded on another thread. Closing early interrupts the source."""
    with closing(source.frames(start_seconds)) as frames, ThreadPoolExecutor(1) as thread:
        pending = deque(thread.submit(next, frames, None) for _ in range(_FRAMES_AHEAD))
        try:
            while (frame := pending.popleft().result()) is not None:
                pending.append(thread.submit(next, frames, None))
                yield frame
        except BaseException:
            # Only on an early exit: after the last frame, sound may still be reading the source.
            thread.shutdown(wait=False, cancel_futures=True)
            source.interrupt()
            raise


class WriteQueue:
    """A thread that runs jobs in order. A job's error is raised by a later `submit` or on exit."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, "hdrplay-write")
        self._pending: deque[Future[object]] = deque()

    @property
    def full(self) -> bool:
        """Whether `submit` would have to wait."""
        return len(self._pending) >= _MAX_PENDING_JOBS and not self._pending[0].done()

    def submit(self, job: Callable[[], object]) -> None:
        while len(self._pending) >= _MAX_PENDING_JOBS:
            self._pending.popleft().result()
        self._pending.append(self._thread.submit(job))

    def __enter__(self) -> Self:
        # A thread that Ctrl-C catches as it starts is never joined, so start it with no real job.
        self._thread.submit(lambda: None).result()
        return self

    def __exit__(self, failure: type[BaseException] | None, *details: object) -> None:
        try:
            while self._pending and failure is None:
                self._pending.popleft().result()
        finally:
            self._thread.shutdown(cancel_futures=True)
