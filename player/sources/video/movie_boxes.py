"""What an MP4 or QuickTime file says of a track that FFmpeg does not pass on."""

import struct
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ...core.text import printable

_MOST_BOXES = 4096
_MOST_BYTES = 1 << 16
_SAMPLE_ENTRY_BYTES = 78


class MovieTrack(NamedTuple):
    log_name: str = ""
    """Apple's name for the log curve that it was shot in."""
    cuts: int = 0
    """How often its edit list jumps to another part of the recording."""


class _Box(NamedTuple):
    start: int
    end: int


def read_movie_track(path: Path, stream_index: int) -> MovieTrack:
    """Only the few boxes that are wanted are read, since the others can be very large."""
    with suppress(OSError, struct.error), path.open("rb") as file:
        tracks = _find(file, _Box(0, path.stat().st_size), b"moov", b"trak")
        for track in islice(tracks, stream_index, None):
            return MovieTrack(_log_name(file, track), _cuts(file, track))
    return MovieTrack()


def _log_name(file: BinaryIO, track: _Box) -> str:
    for table in _find(file, track, b"mdia", b"minf", b"stbl", b"stsd"):
        for _, entry in _children(file, _Box(table.start + 8, table.end)):
            for box in _find(file, _Box(entry.start + _SAMPLE_ENTRY_BYTES, entry.end), b"logs"):
                return printable(_content(file, box)[:100].strip(b"\0").decode(errors="replace"))
    return ""


def _cuts(file: BinaryIO, track: _Box) -> int:
    for box in _find(file, track, b"edts", b"elst"):
        content = _content(file, box)
        entry = struct.Struct(">Qq4x" if content[:1] == b"\1" else ">Ii4x")
        places = range(8, len(content) - entry.size + 1, entry.size)
        # An edit with no place in the recording is only a wait.
        return len([at for at in places if entry.unpack_from(content, at)[1] >= 0][1:])
    return 0


def _find(file: BinaryIO, parent: _Box, kind: bytes, *deeper: bytes) -> Iterator[_Box]:
    for found, box in _children(file, parent):
        if found == kind:
            yield from _find(file, box, *deeper) if deeper else [box]


def _children(file: BinaryIO, parent: _Box) -> Iterator[tuple[bytes, _Box]]:
    at = parent.start
    for _ in range(_MOST_BOXES):
        if at + 8 > parent.end:
            return
        file.seek(at)
        size, kind = struct.unpack(">I4s", file.read(8))
        if size == 1:
            (size,) = struct.unpack(">Q", file.read(8))
        start, end = file.tell(), min(at + size, parent.end) if size else parent.end
        if end < start:
            return
        yield kind, _Box(start, end)
        at = end


def _content(file: BinaryIO, box: _Box) -> bytes:
    file.seek(box.start)
    return file.read(min(box.end - box.start, _MOST_BYTES))
