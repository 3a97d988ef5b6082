"""Standard input and named pipes."""

import io
import os
import stat
import sys
import threading
from pathlib import Path
from typing import Any

from ...core.errors import HdrplayError, file_error
from ...system.pipes import set_pipe_size, wait_readable
from .download import Body

STANDARD_INPUT = "standard input"
PIPE_EXAMPLE = "pipe video or a pfs stream in, as in: pfsin picture.hdr | hdrplay -"
_POLL_SECONDS = 0.1
_PIPE_BYTES = 1 << 20


class Pipe(io.RawIOBase):
    """A pipe that seems to end when it is interrupted."""

    def __init__(self, path: Path | None) -> None:
        """With no path, standard input."""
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
        """The first bytes, which are still to be read afterwards."""
        if isinstance(body := self.connect(0), FileBody):
            return body.peek(size)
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
        while self._file and not self.interrupted.is_set():
            ready = wait_readable(self._file, _POLL_SECONDS)
            if ready and (size := self._file.readinto(buffer)) is not None:
                return size
        return 0

    def connect(self, offset: int) -> Body:
        """For a `Download`. After `< film.mkv` it is a file, which can be read anywhere."""
        assert self._file
        status = os.fstat(self._file.fileno())
        if stat.S_ISREG(status.st_mode):
            return FileBody(self._file, offset, status.st_size)
        return _PipeBody(self)

    def close(self) -> None:
        self.interrupted.set()
        if self._file:
            self._file.close()
        super().close()


class _PipeBody(Body):
    def __init__(self, pipe: Pipe) -> None:
        self._pipe = pipe

    def read(self, size: int) -> bytes:
        return self._pipe.read(size) or b""

    def close(self) -> None:
        self._pipe.close()


class FileBody(Body):
    """Of a file that several may be reading, and which it closes only if it `owns` it."""

    ranged = True
    _seeking = threading.Lock()

    def __init__(self, file: io.FileIO, offset: int, size: int, *, owns: bool = False) -> None:
        self._file, self._owns = file, owns
        self.start, self.size, self._position = offset, size, offset

    def read(self, size: int) -> bytes:
        with self._seeking:
            self._file.seek(self._position)
            data = self._file.read(size) or b""
        self._position += len(data)
        return data

    def peek(self, size: int) -> bytes:
        """It leaves the file at its start, for whoever reads it in order."""
        with self._seeking:
            self._file.seek(0)
            head = self._file.read(size) or b""
            self._file.seek(0)
        return head

    def close(self) -> None:
        if self._owns:
            self._file.close()
