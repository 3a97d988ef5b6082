"""Random access to one remote file. Background threads do the I/O, so any wait can be given up."""

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field

from ...core.errors import HdrplayError
from ...core.worker import as_user_error
from ..location import Interrupted
from .cache import BLOCK_BYTES, Cache

FETCH_THREAD_NAME = "hdrplay-fetch"
_NEAR_BYTES = 1 << 20
"""A fetch this far short of an offset reaches it sooner than a new request would."""
_MAX_FETCHES = 4
_IDLE_SECONDS = 60.0
"""A fetch that no reader needs for this long hangs up, if it can be resumed with a range."""
_RETRY_DELAYS_SECONDS = (0.0, 0.25, 1.0)


class TransientError(HdrplayError):
    """A failure that is worth a retry, after at least `delay_seconds`."""

    def __init__(self, message: str, delay_seconds: float = 0.0) -> None:
        super().__init__(message)
        self.delay_seconds = delay_seconds


class Body(ABC):
    """A file's bytes from `start` to its end, as a server, a pipe or a disk delivers them."""

    start = 0
    size: int | None = None
    """The size of the whole file, if it is known."""
    ranged = False
    """Whether a body can be requested from any offset. If not, each one starts at 0."""

    @abstractmethod
    def read(self, size: int) -> bytes:
        """Up to `size` bytes, as soon as there are any. Empty at the end."""

    @abstractmethod
    def close(self) -> None: ...


@dataclass(eq=False)
class _Fetch:
    """The state of one thread that copies a `Body` into the cache."""

    start: int
    position: int
    read_ahead_to: int
    """The thread pauses at this offset. Readers move it on."""
    last_data_at: float = field(default_factory=time.monotonic)
    finished: bool = False
    error: HdrplayError | None = None


class Download:
    """One file, fetched into the cache a little ahead of its readers. Any thread may read.

    `connect` opens a `Body` at an offset, and `label` names the file in errors. A read fails
    after `timeout_seconds` without data. A file of unknown size is taken for a live stream,
    which is never requested twice, unless it is known to be `finite`.
    """

    def __init__(
        self,
        label: str,
        cache: Cache,
        connect: Callable[[int], Body],
        timeout_seconds: float | None = None,
        *,
        finite: bool = False,
    ) -> None:
        self.label, self.cache = label, cache
        self.size: int | None = None
        """Known after the first read, as `ranged` is; for a stream, only at its end."""
        self.ranged = False
        self._connect, self._timeout_seconds, self._finite = connect, timeout_seconds, finite
        self._key = object()
        self._fetches: list[_Fetch] = []
        self._stream: _Fetch | None = None
        """The only fetch of a live stream."""

    @property
    def is_stream(self) -> bool:
        """Whether the file came without a size, and so may never end."""
        return self._stream is not None

    def read(self, offset: int, size: int) -> bytes:
        """From 1 to `size` bytes at `offset`, or none past the end of the file."""
        delays = iter(_RETRY_DELAYS_SECONDS)
        with self.cache.changed:
            while not self.cache.closed:
                self._extend_read_ahead(offset)
                if data := self.cache.get(self._key, offset, size, touch=self.ranged):
                    return data
                if self.size is not None and offset >= self.size:
                    return b""
                fetch = self._fetch_for(offset)
                self._wait_for(fetch, offset)
                if fetch.position <= offset and (error := fetch.error):
                    delay = next(delays, None)
                    if delay is None or self._stream or not isinstance(error, TransientError):
                        raise error
                    self.cache.sleep(max(delay, error.delay_seconds))
        raise Interrupted

    def read_fully(self, offset: int, size: int) -> bytes:
        """Exactly `size` bytes at `offset`, or as many as the file has left."""
        data = bytearray()
        while len(data) < size and (more := self.read(offset + len(data), size - len(data))):
            data += more
        return bytes(data)

    def read_cached(self, offset: int, size: int) -> bytes:
        """Up to `size` bytes at `offset`, as far as they are in the cache. This never waits."""
        data, cache = bytearray(), self.cache
        with cache.changed:
            while not cache.closed and (
                more := cache.get(self._key, offset + len(data), size - len(data), touch=False)
            ):
                data += more
        return bytes(data)

    def prefetch(self, offset: int = 0) -> None:
        """Start to fetch from `offset` without waiting. A failure is left for `read` to meet."""
        with self.cache.changed:
            if not (self._stream or self.cache.filled_to(self._key, offset) > offset):
                self._fetch_for(offset).read_ahead_to = offset + self.cache.read_ahead_bytes

    def pin_start(self, size: int) -> None:
        """Keep the first `size` bytes in the cache for good."""
        with self.cache.changed:
            self.cache.pinned_bytes[self._key] = size

    def next_available(self, offset: int) -> int:
        """`offset`, or the first offset after it that a stream has not lost to eviction."""
        with self.cache.changed:
            received = self._stream.position if self._stream else 0
            while offset < received and self.cache.filled_to(self._key, offset) <= offset:
                offset += BLOCK_BYTES - offset % BLOCK_BYTES
            return offset

    def _extend_read_ahead(self, offset: int) -> None:
        for fetch in self._fetches:
            if fetch.start <= offset and self._is_near(fetch, offset):
                # The window grows as it is read, since a look at an index needs little.
                ahead = min(BLOCK_BYTES + 4 * (offset - fetch.start), self.cache.read_ahead_bytes)
                if fetch.read_ahead_to <= fetch.position < offset + ahead:
                    self.cache.changed.notify_all()
                fetch.read_ahead_to = max(fetch.read_ahead_to, offset + ahead)

    def _is_near(self, fetch: _Fetch, offset: int) -> bool:
        return not self.ranged or offset <= fetch.position + _NEAR_BYTES

    def _fetch_for(self, offset: int) -> _Fetch:
        """A running fetch that will deliver `offset` soon, or else a new one."""
        if self._stream:
            if self._stream.position > offset:
                raise HdrplayError(f"{self.label}: cannot go back so far; save it to a file first")
            return self._stream
        self._fetches = [fetch for fetch in self._fetches if not fetch.finished]
        # A block is filled from its start, without holes.
        start = min(self.cache.filled_to(self._key, offset), offset)
        for fetch in self._fetches:
            if fetch.position <= start and self._is_near(fetch, offset):
                return fetch
        if len(self._fetches) >= _MAX_FETCHES:
            self._fetches.pop(0).finished = True
            self.cache.changed.notify_all()
        fetch = _Fetch(start, start, offset + BLOCK_BYTES)
        self._fetches.append(fetch)
        threading.Thread(
            target=self._run, args=[fetch], name=FETCH_THREAD_NAME, daemon=True
        ).start()
        return fetch

    def _wait_for(self, fetch: _Fetch, offset: int) -> None:
        began, timeout = time.monotonic(), self._timeout_seconds

        def ready() -> bool:
            if fetch.finished or fetch.position > offset:
                return True
            if timeout and time.monotonic() > max(began, fetch.last_data_at) + timeout:
                fetch.finished, fetch.error = True, timed_out(self.label, timeout)
            return fetch.finished

        self.cache.wait(ready)

    # The methods below run on a fetch's own thread.

    def _run(self, fetch: _Fetch) -> None:
        error = None
        try:
            with closing(self._connect(fetch.start)) as body:
                self._begin(fetch, body)
                while self._wait_until_needed(fetch) and self._copy_chunk(fetch, body):
                    pass
        except Exception as failure:  # `read` raises it, if it needs the bytes that did not come.
            error = as_user_error(self.label, failure)
        with self.cache.changed:
            if not fetch.finished:
                fetch.finished, fetch.error = True, error
            self.cache.changed.notify_all()

    def _begin(self, fetch: _Fetch, body: Body) -> None:
        with self.cache.changed:
            if body.size is not None:
                if self.size not in (None, body.size):
                    raise changed_on_server(self.label)
                self.size = body.size
            elif self.size is None and not self._finite:
                self._stream = fetch
            self.ranged = body.ranged
            fetch.start = fetch.position = body.start

    def _wait_until_needed(self, fetch: _Fetch) -> bool:
        """Pause while the fetch is far enough ahead. False if it should end."""
        cache = self.cache
        with cache.changed:
            needed = cache.changed.wait_for(
                lambda: fetch.position < fetch.read_ahead_to or fetch.finished or cache.closed,
                _IDLE_SECONDS if self.ranged else None,
            )
            cached = self.ranged and cache.filled_to(self._key, fetch.position) > fetch.position
            return needed and not (fetch.finished or cache.closed or cached)

    def _copy_chunk(self, fetch: _Fetch, body: Body) -> bool:
        """Move what has arrived into the cache. False at the end of the file."""
        data = body.read(BLOCK_BYTES - fetch.position % BLOCK_BYTES)
        with self.cache.changed:
            if data:
                self.cache.put(self._key, fetch.position, data)
                fetch.position += len(data)
                fetch.last_data_at = time.monotonic()
                self.cache.changed.notify_all()
            elif self.size is None:
                self.size = fetch.position
            elif fetch.position < self.size:
                raise cut_short(self.label)
        return bool(data)


def timed_out(label: object, seconds: float) -> HdrplayError:
    return HdrplayError(
        f"{label}: timed out after {seconds:g} s of silence; check the connection and try again"
    )


def cut_short(label: object) -> TransientError:
    return TransientError(f"{label}: the data stops before its end; try again")


def changed_on_server(label: object) -> HdrplayError:
    return HdrplayError(f"{label}: has changed on the server; open it again")
