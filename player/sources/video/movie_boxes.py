"""Facts about a track in an MP4 or QuickTime file that FFmpeg does not pass on."""

import struct
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ...core.iso_boxes import Box, file_root
from ...core.text import printable

_MAX_EDIT_LIST_BYTES = 1 << 16
_MAX_NAME_BYTES = 100
_TABLE_HEADER_BYTES = 8
_SAMPLE_ENTRY_BYTES = 78
_CLEAN_APERTURE = struct.Struct(">8i")


class MovieTrack(NamedTuple):
    log_name: str = ""
    """Apple's name for the log curve that it was shot in."""
    cuts: int = 0
    """How often its edit list jumps to another part of the recording."""
    clean_aperture: tuple[float, ...] = ()
    """The width and height to show, and their offsets from the centre, in pixels."""


def read_movie_track(path: Path, stream_index: int) -> MovieTrack:
    """The facts for one stream. Few boxes are read, since the others can be very large."""
    with suppress(OSError), path.open("rb") as file:
        for track in islice(file_root(file).find(b"moov", b"trak"), stream_index, None):
            return MovieTrack(_log_name(track), _cuts(track), _clean_aperture(track))
    return MovieTrack()


def _sample_entry_box(track: Box, kind: bytes, max_bytes: int) -> bytes:
    """The content of a box in the track's sample description, or nothing."""
    for table in track.find(b"mdia", b"minf", b"stbl", b"stsd"):
        for entry in table.children(_TABLE_HEADER_BYTES):
            for box in entry.children(_SAMPLE_ENTRY_BYTES):
                if box.kind == kind:
                    return box.content(max_bytes)
    return b""


def _log_name(track: Box) -> str:
    name = _sample_entry_box(track, b"logs", _MAX_NAME_BYTES).strip(b"\0")
    return printable(name.decode(errors="replace"))


def _clean_aperture(track: Box) -> tuple[float, ...]:
    content = _sample_entry_box(track, b"clap", _CLEAN_APERTURE.size)
    with suppress(struct.error, ZeroDivisionError):
        fields = _CLEAN_APERTURE.unpack(content)
        return tuple(above / below for above, below in zip(fields[::2], fields[1::2], strict=True))
    return ()


def _cuts(track: Box) -> int:
    for box in track.find(b"edts", b"elst"):
        content = box.content(_MAX_EDIT_LIST_BYTES)
        entry = struct.Struct(">Qq4x" if content[:1] == b"\1" else ">Ii4x")
        places = range(_TABLE_HEADER_BYTES, len(content) - entry.size + 1, entry.size)
        # An edit with no place in the recording is only a wait.
        return len([at for at in places if entry.unpack_from(content, at)[1] >= 0][1:])
    return 0
