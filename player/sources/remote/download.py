"""One file's bytes, fetched ahead of its readers by threads that they can stop waiting for."""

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

_NEAR_BYTES = 1 << 20
"""A fetch this close behind gets there sooner than a new request would."""
_MOST_FETCHES = 4
_IDLE_SECONDS = 60.0
_RETRY_PAUSES_SECONDS = (0.0, 0.25, 1.0)


class Dropped(HdrplayError):
    """A failure that may pass, so that it is worth asking again."""


class Body(ABC):
    """An answer to a request for everything from some offset on."""

    start = 0
    size: int | None = None
    """Of the whole file."""
    ranged = False
    """Any offset can be asked for. Otherwise every answer begins at 0."""

    @abstractmethod
    def read(self, size: int) -> bytes:
        """As soon as there is anything. Empty at the end."""

    @abstractmethod
    def close(self) -> None: ...


@dataclass(eq=False)
class _Fetch:
    start: int
    position: int
    goal: int
    """It rests here until a reader comes nearer."""
    heard_at: float = field(default_factory=time.monotonic)
    over: bool = False
    error: HdrplayError | None = None


class Download:
    """Any thread may read. `timeout_seconds` is the longest silence that is sat out."""

    def __init__(
        self,
        label: str,
        cache: Cache,
        connect: Callable[[int], Body],
        timeout_seconds: float | None = None,
    ) -> None:
        self.label, self.cache = label, cache
        self.size: int | None = None
        """Like `ranged`, known once something has been read; for a stream, only at its end."""
        self.ranged = False
        self._connect, self._timeout_seconds = connect, timeout_seconds
        self._key = object()
        self._fetches: list[_Fetch] = []
        self._stream: _Fetch | None = None
        """The one fetch of something without a size, which cannot be asked for again."""

    @property
    def is_stream(self) -> bool:
        """It came without a size, and so may never end."""
        return self._stream is not None

    def read(self, offset: int, size: int) -> bytes:
        """At least one byte, unless the file ends before `offset`."""
        pauses = iter(_RETRY_PAUSES_SECONDS)
        with self.cache.changed:
            while not self.cache.closed:
                self._read_ahead_of(offset)
                if data := self.cache.get(self._key, offset, size, renew=self.ranged):
                    return data
                if self.size is not None and offset >= self.size:
                    return b""
                fetch = self._fetch_to(offset)
                self._wait_for(fetch, offset)
                if fetch.position <= offset and fetch.error:
                    passing = isinstance(fetch.error, Dropped) and not self._stream
                    if not passing or (pause := next(pauses, None)) is None:
                        raise fetch.error
                    self.cache.pause(pause)
        raise Interrupted

    def read_fully(self, offset: int, size: int) -> bytes:
        """Short only at the end of the file."""
        data = bytearray()
        while len(data) < size and (more := self.read(offset + len(data), size - len(data))):
            data += more
        return bytes(data)

    def prefetch(self, offset: int = 0) -> None:
        with self.cache.changed:
            if not (self._stream or self.cache.filled_to(self._key, offset) > offset):
                self._fetch_to(offset).goal = offset + self.cache.read_ahead_bytes

    def keep_start(self, size: int) -> None:
        with self.cache.changed:
            self.cache.kept[self._key] = size

    def next_available(self, offset: int) -> int:
        """`offset`, unless a stream has passed it and the cache has let it go."""
        with self.cache.changed:
            passed = self._stream.position if self._stream else 0
            while offset < passed and self.cache.filled_to(self._key, offset) <= offset:
                offset += BLOCK_BYTES - offset % BLOCK_BYTES
            return offset

    def _read_ahead_of(self, offset: int) -> None:
        for fetch in self._fetches:
            if fetch.start <= offset and self._reaches(fetch, offset):
                # It grows with use, since a look at an index needs little.
                ahead = min(BLOCK_BYTES + 4 * (offset - fetch.start), self.cache.read_ahead_bytes)
                if fetch.goal <= fetch.position < offset + ahead:
                    self.cache.changed.notify_all()
                fetch.goal = max(fetch.goal, offset + ahead)

    def _reaches(self, fetch: _Fetch, offset: int) -> bool:
        return not self.ranged or offset <= fetch.position + _NEAR_BYTES

    def _fetch_to(self, offset: int) -> _Fetch:
        if self._stream:
            if self._stream.position > offset:
                raise HdrplayError(f"{self.label}: cannot go back so far; save it to a file first")
            return self._stream
        self._fetches = [fetch for fetch in self._fetches if not fetch.over]
        needed = min(self.cache.filled_to(self._key, offset), offset)
        for fetch in self._fetches:
            if fetch.position <= needed and self._reaches(fetch, offset):
                return fetch
        if len(self._fetches) >= _MOST_FETCHES:
            self._fetches.pop(0).over = True
            self.cache.changed.notify_all()
        fetch = _Fetch(needed, needed, offset + BLOCK_BYTES)
        self._fetches.append(fetch)
        threading.Thread(target=self._run, args=(fetch,), name="hdrplay-fetch", daemon=True).start()
        return fetch

    def _wait_for(self, fetch: _Fetch, offset: int) -> None:
        began, timeout = time.monotonic(), self._timeout_seconds

        def ready() -> bool:
            if fetch.over or fetch.position > offset:
                return True
            if timeout and time.monotonic() > max(began, fetch.heard_at) + timeout:
                fetch.over, fetch.error = True, timed_out(self.label, timeout)
            return fetch.over

        self.cache.wait(ready)

    # The rest runs on a fetch's own thread.

    def _run(self, fetch: _Fetch) -> None:
        error = None
        try:
            with closing(self._connect(fetch.start)) as body:
                self._begin(fetch, body)
                while self._is_wanted(fetch) and self._copy(fetch, body):
                    pass
        except Exception as failure:
            error = as_user_error(self.label, failure)
        with self.cache.changed:
            if not fetch.over:
                fetch.over, fetch.error = True, error
            self.cache.changed.notify_all()

    def _begin(self, fetch: _Fetch, body: Body) -> None:
        with self.cache.changed:
            if self.size not in (None, body.size):
                raise HdrplayError(f"{self.label}: has changed on the server; open it again")
            self.size, self.ranged = body.size, body.ranged
            fetch.start = fetch.position = body.start
            if body.size is None:
                self._stream = fetch

    def _is_wanted(self, fetch: _Fetch) -> bool:
        cache = self.cache
        with cache.changed:
            awake = cache.changed.wait_for(
                lambda: fetch.position < fetch.goal or fetch.over or cache.closed,
                _IDLE_SECONDS if self.ranged else None,
            )
            # Running into what another fetch has fetched, it has done its part.
            met = self.ranged and cache.filled_to(self._key, fetch.position) > fetch.position
            return awake and not (fetch.over or cache.closed or met)

    def _copy(self, fetch: _Fetch, body: Body) -> bool:
        data = body.read(BLOCK_BYTES - fetch.position % BLOCK_BYTES)
        with self.cache.changed:
            if data:
                self.cache.put(self._key, fetch.position, data)
                fetch.position += len(data)
                fetch.heard_at = time.monotonic()
                self.cache.changed.notify_all()
            elif self.size is None:
                self.size = fetch.position
            elif fetch.position < self.size:
                raise Dropped(f"{self.label}: the data stops before its end; try again")
        return bool(data)


def timed_out(label: object, seconds: float) -> HdrplayError:
    return HdrplayError(
        f"{label}: timed out after {seconds:g} s of silence; check the connection and try again"
    )
