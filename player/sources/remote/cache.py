"""What has been fetched for one source, and the waiting for more."""

import shutil
import tempfile
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass

from ...core.worker import canceled
from ..location import Interrupted

BLOCK_BYTES = 256 << 10
CAPACITY_BYTES = 1 << 30
_READ_AHEAD_BYTES = 32 << 20
_TICK_SECONDS = 0.1


@dataclass
class _Slot:
    index: int
    size: int = 0


class Cache:
    """Blocks in a nameless temporary file; the one unused for longest makes room.

    Hold `changed` to use it. Each download's blocks go under a key of its own.
    """

    def __init__(self) -> None:
        self.changed = threading.Condition()
        self.closed = False
        self.capacity_bytes: float = min(
            CAPACITY_BYTES, shutil.disk_usage(tempfile.gettempdir()).free // 2
        )
        self.read_ahead_bytes = max(min(_READ_AHEAD_BYTES, int(self.capacity_bytes) // 4), 1)
        self.kept: dict[object, int] = {}
        """By key, how many of the first bytes stay whatever happens."""
        self._file = tempfile.TemporaryFile(prefix="hdrplay-")  # noqa: SIM115
        self._blocks: OrderedDict[tuple[object, int], _Slot] = OrderedDict()
        self._interrupted = False
        self._waiting_since: dict[int, float] = {}

    def get(self, key: object, offset: int, size: int, *, renew: bool) -> bytes:
        """Up to the end of a block. Empty if the byte at `offset` is not here.

        Without `renew` the block keeps its turn to make room. What cannot be fetched again must go
        in order, or a block that one reader has passed could outlast one that it has yet to read.
        """
        number, within = divmod(offset, BLOCK_BYTES)
        block = self._blocks.get((key, number))
        if block is None or within >= block.size:
            return b""
        if renew:
            self._blocks.move_to_end((key, number))
        self._file.seek(block.index * BLOCK_BYTES + within)
        return self._file.read(min(size, block.size - within))

    def filled_to(self, key: object, offset: int) -> int:
        """The end of what is here of the block that `offset` is in."""
        number = offset // BLOCK_BYTES
        block = self._blocks.get((key, number))
        return number * BLOCK_BYTES + (block.size if block else 0)

    def put(self, key: object, offset: int, data: bytes) -> None:
        """`data` lies within one block. It is dropped if the block's start has been."""
        if self.closed or offset > self.filled_to(key, offset):
            return
        number, within = divmod(offset, BLOCK_BYTES)
        block = self._blocks.get((key, number)) or _Slot(self._free_slot())
        self._blocks[key, number] = block
        self._file.seek(block.index * BLOCK_BYTES + within)
        self._file.write(data)
        block.size = max(block.size, within + len(data))

    def _free_slot(self) -> int:
        if len(self._blocks) * BLOCK_BYTES >= self.capacity_bytes:
            for key, number in self._blocks:
                if number * BLOCK_BYTES >= self.kept.get(key, 0):
                    return self._blocks.pop((key, number)).index
        return len(self._blocks)

    def wait(self, ready: Callable[[], object]) -> None:
        """Until `ready`, which may look at the time. Raises `Interrupted`."""
        self._waiting_since[threading.get_ident()] = time.monotonic()
        try:
            while not ready():
                if self._interrupted or self.closed or canceled():
                    raise Interrupted
                self.changed.wait(_TICK_SECONDS)
        finally:
            del self._waiting_since[threading.get_ident()]

    def pause(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        self.wait(lambda: time.monotonic() >= until)

    # These take the lock themselves.

    @property
    def waited_seconds(self) -> float:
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
