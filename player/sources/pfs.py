"""pfs streams as sources: from a pipe, which is read once, or from a file, which can seek."""

import io
import logging
import os
import sys
from collections.abc import Generator
from dataclasses import replace
from pathlib import Path

from ..core.errors import HdrplayError
from ..core.frame import RawFrame
from ..core.text import printable
from .frame_numbers import frame_index
from .options import SourceOptions
from .remote.pipe import PIPE_EXAMPLE, Pipe
from .source import FrameSource, Kind, Loss, SourceInfo
from .stills.normalize import Still, normalize
from .stills.pfs import Stream, read_header, read_picture
from .stills.picture import Damaged
from .stills.registry import one_line_errors

_log = logging.getLogger(__name__)


def _read_still(stream: Stream, name: object, options: SourceOptions) -> Still | None:
    with one_line_errors(name, "pfs stream"):
        if (header := read_header(stream, name)) is None:
            return None
        return normalize(read_picture(stream, header, name, options), "pfs", options)


def _timed(still: Still, index: int, info: SourceInfo) -> RawFrame:
    rate = info.frame_rate
    return replace(still.frame, pts_seconds=index / rate, duration_seconds=1 / rate)


class PfsFile(FrameSource):
    """A file of one or more pfs frames."""

    def __init__(self, path: Path, options: SourceOptions) -> None:
        self._path = path
        self._options = options
        self._damage = ""
        with one_line_errors(path, "pfs stream"):
            self._offsets = self._index()
        first = self._read(0)
        for warning in first.warnings:
            _log.warning("%s: %s", path, warning)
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
        count = len(self._offsets)
        for index in range(frame_index(start_seconds, self.info.frame_rate, count), count):
            yield _timed(self._read(index), index, self.info)

    @property
    def losses(self) -> tuple[Loss, ...]:
        end = len(self._offsets) / self.info.frame_rate
        return (Loss(end, end, 1, cut_off=True, cause=self._damage),) if self._damage else ()

    def _index(self) -> list[int]:
        """The offset of each whole frame."""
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
                self._damage = f"is damaged or cut off after frame {len(offsets)}"
                if not (self._options.quiet or self._options.strict):
                    _log.warning("%s: %s", self._path, self._damage)
        return offsets

    def _read(self, index: int) -> Still:
        with one_line_errors(self._path, "pfs stream"), self._path.open("rb") as file:
            file.seek(self._offsets[index])
            if still := _read_still(file, self._path, self._options):
                return still
            raise Damaged("it has become shorter")


class PfsPipe(FrameSource):
    """pfs frames from a pipe, which it closes. Opening waits for the first frame."""

    def __init__(self, pipe: Pipe, options: SourceOptions) -> None:
        self._name = pipe.name
        self._options = options
        self._pipe = pipe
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
        """The frames from here on. A time that has passed gives the newest frame read."""
        wanted = frame_index(start_seconds, self.info.frame_rate, sys.maxsize)
        while self._index < wanted and self._advance():
            pass
        yield _timed(self._current, self._index, self.info)
        while self._advance():
            yield _timed(self._current, self._index, self.info)

    def interrupt(self) -> None:
        self._pipe.interrupted.set()

    def close(self) -> None:
        self._pipe.close()

    def _first(self) -> Still:
        if still := _read_still(self._stream, self._name, self._options):
            return still
        raise HdrplayError(f"{self._name}: is empty; {PIPE_EXAMPLE}")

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
