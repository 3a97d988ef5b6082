"""pfs streams as sources: from a pipe, which is read once, or from a file, which can seek."""

import io
import logging
import os
import sys
import threading
from collections.abc import Generator
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.errors import HdrplayError, file_error
from ..core.frame import RawFrame
from ..core.text import printable
from ..system.pipes import set_pipe_size, wait_readable
from .options import SourceOptions
from .sequence.source import frame_index
from .source import FrameSource, Kind, SourceInfo
from .stills.normalize import Still, normalize
from .stills.pfs import Stream, read_header, read_picture
from .stills.picture import Damaged
from .stills.registry import one_line_errors

_log = logging.getLogger(__name__)

_STANDARD_INPUT = "standard input"
_EXAMPLE = "pipe a pfs stream in, as in: pfsin picture.hdr | hdrplay -"
_POLL_SECONDS = 0.1
_PIPE_BYTES = 1 << 20


def _read_still(stream: Stream, name: object, options: SourceOptions) -> Still | None:
    with one_line_errors(name, "pfs stream"):
        if (header := read_header(stream, name)) is None:
            return None
        return normalize(read_picture(stream, header, name, options), "pfs", options)


def _timed(still: Still, index: int, info: SourceInfo) -> RawFrame:
    rate = info.frame_rate
    return replace(still.frame, pts_seconds=index / rate, duration_seconds=1 / rate)


class PfsFile(FrameSource):
    def __init__(self, path: Path, options: SourceOptions) -> None:
        self._path = path
        self._options = options
        with one_line_errors(path, "pfs stream"):
            self._offsets = self._index()
        first = self._read(0)
        frame_count = len(self._offsets)
        self.info = replace(
            first.info,
            name=printable(path.name),
            kind=Kind.SEQUENCE if frame_count > 1 else Kind.STILL,
            files=(path,),
            frame_count=frame_count,
            duration_seconds=frame_count / first.info.frame_rate,
        )

    def frames(self, start_seconds: float = 0.0) -> Generator[RawFrame, None, None]:
        frame_count = len(self._offsets)
        for index in range(
            frame_index(start_seconds, self.info.frame_rate, frame_count), frame_count
        ):
            yield _timed(self._read(index), index, self.info)

    def _index(self) -> list[int]:
        """Where each whole frame starts."""
        offsets: list[int] = []
        with self._path.open("rb") as file:
            size, start = os.fstat(file.fileno()).st_size, 0
            try:
                while header := read_header(file, self._path):
                    if file.tell() + header.data_bytes > size:
                        raise Damaged("pixels are missing")
                    offsets.append(start)
                    start = file.seek(header.data_bytes, os.SEEK_CUR)
            except (Damaged, HdrplayError):
                if not offsets:
                    raise
                _log.warning("%s: is damaged or cut off after frame %d", self._path, len(offsets))
        return offsets

    def _read(self, index: int) -> Still:
        with one_line_errors(self._path, "pfs stream"), self._path.open("rb") as file:
            file.seek(self._offsets[index])
            if still := _read_still(file, self._path, self._options):
                return still
            raise Damaged("it has become shorter")


class PfsPipe(FrameSource):
    """Standard input, or the named pipe at `path`. Opening waits for the first frame."""

    def __init__(self, path: Path | None, options: SourceOptions) -> None:
        self._name = str(path or _STANDARD_INPUT)
        self._options = options
        self._pipe = _Pipe(_open_pipe(path))
        self._stream = io.BufferedReader(self._pipe)
        self._index = 0
        try:
            self._current = self._first()
        except BaseException:
            self.close()
            raise
        self.info = replace(
            self._current.info,
            name=printable(self._name),
            kind=Kind.PIPE,
            frame_count=None,
            duration_seconds=None,
        )

    def frames(self, start_seconds: float = 0.0) -> Generator[RawFrame, None, None]:
        """There is no going back: a time that has passed gives the newest frame read."""
        wanted = frame_index(start_seconds, self.info.frame_rate, sys.maxsize)
        while self._index < wanted and self._advance():
            pass
        yield _timed(self._current, self._index, self.info)
        while self._advance():
            yield _timed(self._current, self._index, self.info)

    def interrupt(self) -> None:
        self._pipe.interrupted.set()

    def close(self) -> None:
        self.interrupt()
        self._pipe.close()

    def _first(self) -> Still:
        with one_line_errors(self._name, "pfs stream"):
            start = self._stream.peek(1)[:4]
        if not b"PFS1".startswith(start):
            raise HdrplayError(f"{self._name}: is not a pfs stream; name the file, or {_EXAMPLE}")
        if still := _read_still(self._stream, self._name, self._options):
            return still
        raise HdrplayError(f"{self._name}: is empty; {_EXAMPLE}")

    def _advance(self) -> bool:
        try:
            still = _read_still(self._stream, self._name, self._options)
        except HdrplayError:
            if self._pipe.interrupted.is_set():
                return False
            raise
        if still is not None:
            self._current, self._index = still, self._index + 1
        return still is not None


def _open_pipe(path: Path | None) -> io.FileIO:
    if path is None and (sys.stdin is None or sys.stdin.isatty()):
        raise HdrplayError(f"{_STANDARD_INPUT}: nothing is piped in; {_EXAMPLE}")
    try:
        file = io.FileIO(path) if path else io.FileIO(sys.stdin.fileno(), closefd=False)
    except OSError as error:
        raise file_error(path or _STANDARD_INPUT, error) from None
    # With the usual 64 kB, a 1080p frame takes 380 hand-overs between the two programs.
    set_pipe_size(file, _PIPE_BYTES)
    return file


class _Pipe(io.RawIOBase):
    """A pipe that seems to end when it is interrupted, except on Windows, which cannot poll it."""

    def __init__(self, file: io.FileIO) -> None:
        self._file = file
        self.interrupted = threading.Event()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self.interrupted.is_set():
            ready = wait_readable(self._file, _POLL_SECONDS)
            if ready and (size := self._file.readinto(buffer)) is not None:
                return size
        return 0

    def close(self) -> None:
        self._file.close()
        super().close()
