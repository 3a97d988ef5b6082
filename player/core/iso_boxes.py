"""The boxes of the ISO base media file format, which MP4, QuickTime, HEIF and JPEG XL share."""

import os
import struct
from collections.abc import Callable, Iterator
from typing import BinaryIO, NamedTuple

_HEADER = struct.Struct(">I4s")
_LARGE_SIZE_BYTES = 8
_SIZE_IS_LARGE, _SIZE_IS_THE_REST = 1, 0
_MAX_CHILDREN = 1 << 16


class Box(NamedTuple):
    """A box's type, and where its content lies. Nothing is read until it is asked for."""

    kind: bytes
    start: int
    end: int
    read: Callable[[int, int], bytes]
    """The bytes at an offset in the file: as many as are asked for, or all that are left."""

    def content(self, max_bytes: int | None = None) -> bytes:
        size = self.end - self.start
        return self.read(self.start, size if max_bytes is None else min(size, max_bytes))

    def children(self, skip_bytes: int = 0) -> Iterator["Box"]:
        """The boxes inside, after any fields of its own. The last may be cut off."""
        at = self.start + skip_bytes
        for _ in range(_MAX_CHILDREN):
            start = at + _HEADER.size
            if start > self.end or len(header := self.read(at, _HEADER.size)) < _HEADER.size:
                return
            size, kind = _HEADER.unpack(header)
            if size == _SIZE_IS_LARGE:
                size = int.from_bytes(self.read(start, _LARGE_SIZE_BYTES))
                start += _LARGE_SIZE_BYTES
            elif size == _SIZE_IS_THE_REST:
                size = self.end - at
            at = min(at + size, self.end)
            if at < start:
                return
            yield Box(kind, start, at, self.read)

    def find(self, kind: bytes, *deeper: bytes) -> Iterator["Box"]:
        """Every box at a path of types below this one."""
        for child in self.children():
            if child.kind == kind:
                yield from child.find(*deeper) if deeper else [child]


def file_root(file: BinaryIO) -> Box:
    """An open file, as the parent of its top-level boxes."""

    def read(offset: int, size: int) -> bytes:
        file.seek(offset)
        return file.read(size)

    return Box(b"", 0, file.seek(0, os.SEEK_END), read)


def unpack_boxes(data: bytes, skip_bytes: int = 0) -> Iterator[tuple[bytes, bytes]]:
    """The type and content of each box in `data`."""
    root = Box(b"", 0, len(data), lambda offset, size: data[offset : offset + size])
    return ((box.kind, box.content()) for box in root.children(skip_bytes))


def pack_box(kind: bytes, content: bytes) -> bytes:
    return _HEADER.pack(_HEADER.size + len(content), kind) + content
