"""Matroska's elements (RFC 9559), for the facts that FFmpeg does not pass on."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..location import Location, read_bytes

SIGNATURE = b"\x1a\x45\xdf\xa3"
SEGMENT = 0x18538067
_CLUSTER = 0x1F43B675
_SEEK_HEAD, _SEEK, _SEEK_ID, _SEEK_POSITION = 0x114D9B74, 0x4DBB, 0x53AB, 0x53AC
_CHAPTERS, _EDITION, _IS_DEFAULT, _IS_ORDERED = 0x1043A770, 0x45B9, 0x45DB, 0x45DD
_CHAPTER, _START, _END, _IS_ENABLED, _LINKED_SEGMENT = 0xB6, 0x91, 0x92, 0x4598, 0x6E67

_MAX_FILE_HEADER_BYTES = 256
_MAX_ELEMENT_HEADER_BYTES = 12
_MAX_TABLE_BYTES = 1 << 20
_MAX_TOP_LEVEL_ELEMENTS = 64
_SLACK_NANOSECONDS = 100_000_000
"""Chapters that are this close play as if one followed straight on from the other."""


class _Header(NamedTuple):
    """An element's ID, and where its content lies."""

    id: int
    start: int
    end: int | None
    """None if the size was not known when the element was written."""


def find(data: bytes, element_id: int, *deeper: int) -> Iterator[bytes]:
    """The content of every element at a path of IDs in `data`. The last may be cut off."""
    for header in _headers(data):
        if header.id == element_id:
            content = data[header.start : header.end]
            yield from find(content, *deeper) if deeper else [content]


def first(data: bytes, *path: int) -> bytes:
    """The content of the first element at a path of IDs, or nothing."""
    return next(find(data, *path), b"")


def integer(data: bytes, *path: int) -> int:
    """The value of the first element at a path of IDs, or 0."""
    return int.from_bytes(first(data, *path))


def stated_bytes(path: Path) -> int | None:
    """The size that the file should have; None if its writer could not go back to fill that in."""
    segment = _segment(path)
    return segment.end if segment else None


def has_ordered_chapters(location: Location, duration_seconds: float) -> bool:
    """Whether the default edition is a playlist that skips, repeats or borrows some pictures."""
    editions = list(find(_read_chapters(location), _EDITION)) or [b""]
    edition = next((each for each in editions if integer(each, _IS_DEFAULT)), editions[0])
    if not integer(edition, _IS_ORDERED):
        return False
    played_until = 0
    for chapter in find(edition, _CHAPTER):
        if first(chapter, _IS_ENABLED) != b"\0":
            jump = abs(integer(chapter, _START) - played_until)
            if jump > _SLACK_NANOSECONDS or first(chapter, _LINKED_SEGMENT):
                return True
            played_until = integer(chapter, _END)
    return played_until < duration_seconds * 1e9 - _SLACK_NANOSECONDS


def _read_chapters(location: Location) -> bytes:
    """The Chapters element, which is before the first cluster or else listed in a SeekHead."""
    if (segment := _segment(location)) is None:
        return b""
    offsets = [segment.start]
    for _ in range(_MAX_TOP_LEVEL_ELEMENTS):
        if not offsets:
            break
        offset = offsets.pop(0)
        header = next(_headers(read_bytes(location, offset, _MAX_ELEMENT_HEADER_BYTES)), None)
        if header is None or header.end is None or header.id == _CLUSTER:
            continue
        offsets.append(offset + header.end)
        if header.id in (_CHAPTERS, _SEEK_HEAD):
            size = min(header.end - header.start, _MAX_TABLE_BYTES)
            content = read_bytes(location, offset + header.start, size)
            if header.id == _CHAPTERS:
                return content
            offsets += (
                segment.start + integer(entry, _SEEK_POSITION)
                for entry in find(content, _SEEK)
                if integer(entry, _SEEK_ID) in (_CHAPTERS, _SEEK_HEAD)
            )
    return b""


def _segment(location: Location) -> _Header | None:
    headers = _headers(read_bytes(location, 0, _MAX_FILE_HEADER_BYTES))
    return next((header for header in headers if header.id == SEGMENT), None)


def _headers(data: bytes) -> Iterator[_Header]:
    """The headers of a run of sibling elements."""
    at: int | None = 0
    while at is not None and at < len(data):
        size_at = at + _width(data, at)
        width = _width(data, size_at)
        start, all_ones = size_at + width, 128**width - 1
        size = int.from_bytes(data[size_at:start]) & all_ones
        end = None if size == all_ones else start + size
        yield _Header(int.from_bytes(data[at:size_at]), start, end)
        at = end


def _width(data: bytes, at: int) -> int:
    """The bytes in a variable-length integer: one more than its leading zero bits."""
    return 9 - int.from_bytes(data[at : at + 1]).bit_length()
