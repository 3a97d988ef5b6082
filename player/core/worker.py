"""Background threads that can be told to stop, and their errors as one line."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from .errors import HdrplayError, file_error
from .text import printable

JOIN_SECONDS = 5.0

_Request = TypeVar("_Request")
_this_thread = threading.local()


class Worker:
    """A thread, with the condition that guards its state and tells it of changes."""

    def __init__(self, name: str, work: Callable[[], None]) -> None:
        self.changed = threading.Condition()
        self.closing = False
        # A daemon, since a read from a dead network share must not keep the program alive.
        self._thread = threading.Thread(
            target=self._run, args=(work,), name=f"hdrplay-{name}", daemon=True
        )

    def start(self) -> None:
        """Start the thread, unless that has been done."""
        with self.changed:
            if self._thread.ident is None and not self.closing:
                self._thread.start()

    def ask_to_close(self) -> None:
        """Set `closing`, which the thread's own code sees as `canceled()`. This never waits."""
        with self.changed:
            self.closing = True
            self.changed.notify_all()

    def join(self, timeout_seconds: float) -> None:
        if self._thread.ident is not None:
            self._thread.join(timeout_seconds)

    def close(self, timeout_seconds: float = JOIN_SECONDS) -> None:
        self.ask_to_close()
        self.join(timeout_seconds)

    def _run(self, work: Callable[[], None]) -> None:
        _this_thread.worker = self
        work()


class RequestWorker(Worker, Generic[_Request]):
    """A worker that serves only the latest request, and skips those that it has not begun.

    The callbacks run on its thread: `prepare` first, `serve` for each request, and `release` at
    the end and after `idle_seconds` with no request. `serve` handles its own errors, and may
    look at `latest` to give up early. `served` is called once `busy` is up to date.
    """

    def __init__(
        self,
        name: str,
        serve: Callable[[_Request], None],
        *,
        prepare: Callable[[], None] = lambda: None,
        served: Callable[[], None] = lambda: None,
        release: Callable[[], None] = lambda: None,
        idle_seconds: float | None = None,
    ) -> None:
        super().__init__(name, self._work)
        self.latest: _Request | None = None
        self._finished: _Request | None = None
        self._serve, self._prepare, self._served, self._release = serve, prepare, served, release
        self._idle_seconds = idle_seconds

    @property
    def busy(self) -> bool:
        """Whether the latest request has yet to be served to its end."""
        return self.latest is not None and self.latest != self._finished

    def submit(self, request: _Request | None) -> None:
        """Replace the latest request, or with None withdraw it. An equal one is no new work."""
        with self.changed:
            if request != self.latest:
                self.latest, self._finished = request, None
                self.changed.notify_all()
            if request is not None:
                self.start()

    def _work(self) -> None:
        try:
            self._prepare()
            while not self.closing:
                if (request := self._wait(self._idle_seconds)) is None:
                    self._release()
                    self._wait(None)
                    continue
                self._serve(request)
                with self.changed:
                    if request is self.latest:
                        self._finished = request
                self._served()
        finally:
            self._release()

    def _wait(self, timeout_seconds: float | None) -> _Request | None:
        with self.changed:
            self.changed.wait_for(lambda: self.closing or self.busy, timeout_seconds)
            return self.latest if self.busy and not self.closing else None


def canceled() -> bool:
    """Whether the calling thread is a worker that was asked to close. Long waits poll this."""
    worker: Worker | None = getattr(_this_thread, "worker", None)
    return worker is not None and worker.closing


def as_user_error(name: object, error: Exception) -> HdrplayError:
    """Any exception as a one-line error about `name`, with the original as its cause."""
    if isinstance(error, HdrplayError):
        return error
    if isinstance(error, OSError):
        result = file_error(name, error)
    else:
        cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
        result = HdrplayError(f"{name}: {printable(cause)}")
    result.__cause__ = error
    return result
