"""Noticing that a file is still being written."""

import time
from contextlib import suppress
from pathlib import Path
from threading import Event

from ..location import Location

_PATIENCE_SECONDS = 3.0
"""A recorder that has written nothing for this long has finished."""
_STEP_SECONDS = 1.0


class Growth:
    def __init__(self, path: Location) -> None:
        self._path = path
        self._largest_size = 0
        self._first_size = self.size()

    def size(self) -> int:
        """The most bytes that it has been seen to have. Only local files are watched."""
        if isinstance(self._path, Path):
            with suppress(OSError):
                self._largest_size = max(self._largest_size, self._path.stat().st_size)
        return self._largest_size

    def is_live(self) -> bool:
        """It has grown since it was opened, and lately."""
        with suppress(OSError):
            if isinstance(self._path, Path) and self.size() > self._first_size:
                return abs(time.time() - self._path.stat().st_mtime) < _PATIENCE_SECONDS
        return False

    def wait_past(self, size: int, stop: Event) -> None:
        """Give the recorder time to write more than `size`, and enough to be worth reading."""
        while self.is_live() and not stop.wait(_STEP_SECONDS) and self.size() <= size:
            pass
