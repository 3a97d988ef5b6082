"""The disk cache that all readers of one remote source share, and the lock that they wait on."""

import shutil
import tempfile
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from ...core.errors import HdrplayError, file_error
from ...core.worker import canceled
from ..location import Interrupted, Omission, Remote

BLOCK_BYTES = 256 << 10
CAPACITY_BYTES = 1 << 30
_READ_AHEAD_BYTES = 32 << 20
_POLL_SECONDS = 0.1


@contextmanager
def temporary_folder_errors() -> Iterator[None]:
    """Turn a failure to write a temporary file into an error that names the folder."""
    try:
        yield
    except OSError as error:
        # `tempdir` is None only if no folder at all could be written to.
        cause = file_error(f"the temporary folder {tempfile.tempdir or ''}".strip(), error)
        raise HdrplayError(f"{cause}; make room there, or set TMPDIR to another") from None


@dataclass
class _CacheBlock:
    slot: int
    """Its position in the cache's file, in blocks."""
    size: int = 0


class Cache:
    """Fixed-size blocks in an unnamed temporary file. The least recently used is evicted first.

    Each download stores its blocks under a key of its own. Callers hold `changed`, which also
    guards the state of those downloads.
    """

    def __init__(self) -> None:
        self.changed = threading.Condition()
        self.closed = False
        self.on_close = ExitStack()
        """Callbacks that release the connections or the pipe that fill this cache."""
        with temporary_folder_errors():
            self.max_capacity_bytes = shutil.disk_usage(tempfile.gettempdir()).free // 2
            # Unbuffered, so that a full disk fails the write and not some later read.
            self._file = tempfile.TemporaryFile(buffering=0, prefix="hdrplay-")  # noqa: SIM115
        self.capacity_bytes = min(CAPACITY_BYTES, self.max_capacity_bytes)
        self.read_ahead_bytes = max(min(_READ_AHEAD_BYTES, self.capacity_bytes // 4), 1)
        self.pinned_bytes: dict[object, int] = {}
        """By key, how many bytes at the start of a download are never evicted."""
        self._blocks: OrderedDict[tuple[object, int], _CacheBlock] = OrderedDict()
        self._interrupted = False
        self._waiting_since: dict[int, float] = {}

    def get(self, key: object, offset: int, size: int, *, touch: bool) -> bytes:
        """The bytes at `offset`, up to the end of their block. Empty on a miss.

        `touch` marks the block as recently used. Data that cannot be fetched again must be evicted
        oldest first, or a block that a reader has passed could outlast one that it still needs.
        """
        number, within = divmod(offset, BLOCK_BYTES)
        block = self._blocks.get((key, number))
        if block is None or within >= block.size:
            return b""
        if touch:
            self._blocks.move_to_end((key, number))
        self._file.seek(block.slot * BLOCK_BYTES + within)
        return self._file.read(min(size, block.size - within))

    def filled_to(self, key: object, offset: int) -> int:
        """The offset at which the cached data ends, in the block that holds `offset`."""
        number = offset // BLOCK_BYTES
        block = self._blocks.get((key, number))
        return number * BLOCK_BYTES + (block.size if block else 0)

    def put(self, key: object, offset: int, data: bytes) -> None:
        """Store `data`, which lies within one block, unless that block's start was evicted."""
        if self.closed or offset > self.filled_to(key, offset):
            return
        number, within = divmod(offset, BLOCK_BYTES)
        block = self._blocks.get((key, number)) or _CacheBlock(self._free_slot())
        self._blocks[key, number] = block
        with temporary_folder_errors():
            self._file.seek(block.slot * BLOCK_BYTES + within)
            written = 0
            while written < len(data):
                written += self._file.write(data[written:])
        block.size = max(block.size, within + len(data))

    def _free_slot(self) -> int:
        if len(self._blocks) * BLOCK_BYTES >= self.capacity_bytes:
            for key, number in self._blocks:
                if number * BLOCK_BYTES >= self.pinned_bytes.get(key, 0):
                    return self._blocks.pop((key, number)).slot
        return len(self._blocks)

    def wait(self, ready: Callable[[], object]) -> None:
        """Block until `ready()`, which is polled. Raises `Interrupted` if the wait is given up."""
        self._waiting_since[threading.get_ident()] = time.monotonic()
        try:
            while not ready():
                if self._interrupted or self.closed or canceled():
                    raise Interrupted
                self.changed.wait(_POLL_SECONDS)
        finally:
            del self._waiting_since[threading.get_ident()]

    def sleep(self, seconds: float) -> None:
        """A sleep that releases the lock, and can be interrupted as `wait` can."""
        until = time.monotonic() + seconds
        self.wait(lambda: time.monotonic() >= until)

    # The methods below take the lock themselves.

    @property
    def waited_seconds(self) -> float:
        """The length so far of the longest wait in progress."""
        with self.changed:
            now = time.monotonic()
            return now - min(self._waiting_since.values(), default=now)

    def set_interrupted(self, interrupted: bool) -> None:
        with self.changed:
            self._interrupted = interrupted
            self.changed.notify_all()

    def close(self) -> None:
        with self.changed:
            self.closed = True
            self._blocks.clear()
            self._file.close()
            self.changed.notify_all()
        self.on_close.close()


class CachedRemote(Remote):
    """The base of remotes whose readers wait on a `Cache`. It owns that cache."""

    def __init__(self, label: str, name: str, cache: Cache) -> None:
        self._label, self.name, self._cache = label, name, cache

    def __str__(self) -> str:
        return self._label

    def omit(self, omission: Omission) -> None:
        """Add to `omissions`, once. The source passes them on to the user as it reads."""
        with self._cache.changed:
            if omission not in self.omissions:
                self.omissions += (omission,)

    def keep_all(self) -> bool:
        self._cache.capacity_bytes = self._cache.max_capacity_bytes
        return True

    @property
    def waited_seconds(self) -> float:
        return self._cache.waited_seconds

    def interrupt(self) -> None:
        self._cache.set_interrupted(True)

    def resume(self) -> None:
        self._cache.set_interrupted(False)

    def close(self) -> None:
        self._cache.close()
