"""Reading a sequence's files on several threads, into a cache of bounded size."""

import os
from collections import OrderedDict
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from ...core.errors import HdrplayError
from ..options import SourceOptions
from ..stills.normalize import Still
from ..stills.picture import Animated
from ..stills.registry import read_still

_MAX_THREADS = 8

_Version = tuple[Path, int, int]
"""A file with its size and time, so that one which is written again is read again."""


class FrameCache:
    """Decoded frames, for one thread. The limit counts those being read; one is always kept."""

    def __init__(self, options: SourceOptions, limit_bytes: int = 1 << 30) -> None:
        self._options = options
        self._limit_bytes = limit_bytes
        self._threads = min(os.cpu_count() or 1, _MAX_THREADS)
        self._pool = ThreadPoolExecutor(self._threads, "hdrplay-frames")
        self._pending: dict[_Version, Future[Still | HdrplayError]] = {}
        self._ready: OrderedDict[_Version, Still | HdrplayError] = OrderedDict()
        self._ready_bytes = 0
        self._reading_bytes = 0
        """The memory that reading the latest frame took, which stands for each pending one."""
        self.held: frozenset[Path] = frozenset()
        """The files whose pictures are in memory. Any thread may ask."""

    @property
    def reach(self) -> int:
        """How many files are worth reading ahead. None are until a frame's size is known."""
        if not self._reading_bytes:
            return 0
        return max(0, min(self._threads + 1, self._limit_bytes // self._reading_bytes - 1))

    @property
    def size_bytes(self) -> int:
        return self._ready_bytes + len(self._pending) * self._reading_bytes

    def get(self, path: Path, upcoming: Iterable[Path] = ()) -> Still | HdrplayError:
        """The picture in `path`, or why there is none. Reading of `upcoming` starts meanwhile."""
        wanted = [_version(each) for each in (path, *upcoming)]
        for version in self._pending.keys() - wanted:
            self._pending.pop(version).cancel()
        for version in wanted:
            if version in self._ready:
                self._ready.move_to_end(version)
            elif version not in self._pending:
                self._pending[version] = self._start_reading(version[0])
        current = wanted[0]
        if current in self._pending:
            self._ready[current] = self._pending.pop(current).result()
            self._ready_bytes += _size_bytes(self._ready[current])
        result = self._ready[current]
        if isinstance(result, Still):
            self._reading_bytes = result.decoded_bytes
        while self.size_bytes > self._limit_bytes and len(self._ready) > 1:
            self._ready_bytes -= _size_bytes(self._ready.popitem(last=False)[1])
        self.held = frozenset(
            key[0] for key, each in self._ready.items() if isinstance(each, Still)
        )
        return result

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)
        self._pending.clear()
        self._ready.clear()
        self._ready_bytes = 0

    def _start_reading(self, path: Path) -> Future[Still | HdrplayError]:
        try:
            return self._pool.submit(self._read, path)
        except RuntimeError:  # There is no room for a thread's stack.
            raise HdrplayError(f"{path}: out of memory; close other programs") from None

    def _read(self, path: Path) -> Still | HdrplayError:
        try:
            return read_still(path, self._options)
        except Animated:
            return HdrplayError(f"{path}: is a film, not one picture; play it by itself")
        except HdrplayError as error:
            # A fresh error, since a traceback would keep the file's bytes alive.
            return type(error)(str(error))


def _version(path: Path) -> _Version:
    try:
        status = path.stat()
    except OSError:
        return path, 0, 0
    return path, status.st_size, status.st_mtime_ns


def _size_bytes(result: Still | HdrplayError) -> int:
    return result.size_bytes if isinstance(result, Still) else 0
