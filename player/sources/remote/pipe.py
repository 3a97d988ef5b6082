"""Standard input, named pipes and local files as a `Body`. A wait for a writer can be given up."""

import io
import os
import stat
import sys
import threading
from pathlib import Path
from typing import Any

from ...core.errors import HdrplayError, file_error
from ...core.worker import canceled
from ...system.pipes import set_pipe_size, wait_readable
from .download import Body

STANDARD_INPUT = "standard input"
PIPE_EXAMPLE = "pipe video or a pfs stream in, as in: pfsin picture.hdr | hdrplay -"
_POLL_SECONDS = 0.1
_PIPE_BYTES = 1 << 20


class Pipe(io.RawIOBase, Body):
    """A named pipe, or with no path standard input.

    A read that waits returns as if at the end once `interrupted` is set or its thread is canceled.
    """

    def __init__(self, path: Path | None) -> None:
        self.name = str(path or STANDARD_INPUT)
        self.interrupted = threading.Event()
        self._unread = b""
        self._file: io.FileIO | None = None
        if path is None and (sys.stdin is None or sys.stdin.isatty()):
            raise HdrplayError(f"{self.name}: nothing is piped in; {PIPE_EXAMPLE}")
        try:
            self._file = io.FileIO(path) if path else io.FileIO(sys.stdin.fileno(), closefd=False)
        except OSError as error:
            raise file_error(self.name, error) from None
        # With the usual 64 kB, a 1080p frame takes 380 hand-overs between the two programs.
        set_pipe_size(self._file, _PIPE_BYTES)

    def peek(self, size: int) -> bytes:
        """The first bytes, without consuming them."""
        head = b""
        while len(head) < size and (more := self.read(size - len(head))):
            head += more
        self._unread = head
        return head

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if self._unread:
            taken, self._unread = self._unread[: len(buffer)], self._unread[len(buffer) :]
            buffer[: len(taken)] = taken
            return len(taken)
        while self._file and not (self.interrupted.is_set() or canceled()):
            ready = wait_readable(self._file, _POLL_SECONDS)
            if ready and (size := self._file.readinto(buffer)) is not None:
                return size
        return 0

    def connect(self, offset: int) -> Body:
        """The `Body` for a `Download`. After `< film.mkv` that is a file, which can seek."""
        assert self._file
        status = os.fstat(self._file.fileno())
        if stat.S_ISREG(status.st_mode):
            return FileBody(self._file, offset, status.st_size)
        return self

    def close(self) -> None:
        self.interrupted.set()
        if self._file:
            self._file.close()
        super().close()


class FileBody(Body):
    """A `Body` read from a local file. Unless it `owns_file`, other bodies share that file."""

    ranged = True
    _position_lock = threading.Lock()

    def __init__(self, file: io.FileIO, offset: int, size: int, *, owns_file: bool = False) -> None:
        self._file, self._owns_file = file, owns_file
        self.start, self.size, self._position = offset, size, offset

    def read(self, size: int) -> bytes:
        with self._position_lock:
            self._file.seek(self._position)
            data = self._file.read(size) or b""
        self._position += len(data)
        return data

    def close(self) -> None:
        if self._owns_file:
            self._file.close()
