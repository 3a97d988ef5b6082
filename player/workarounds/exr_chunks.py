"""Decoding some of an EXR, where OpenEXR's Python module (3.5) decodes all of it or nothing.

Each chunk, a few scan lines or a tile, is compressed by itself. So a rectangle of chunks, under a
header of its own, is a file that the module can read.
"""

import os
import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .exr_headers import MULTI_PART, Attribute, find_attributes, number_at
from .openexr import open_exr

# By the number of the compression method.
_LINES_IN_A_CHUNK = (1, 1, 1, 16, 32, 16, 32, 32, 32, 256, 256, 32, 256, 1)
_HEADER_BYTES = (1 << 16, 1 << 20, 1 << 26)
_TILED, _LONG_NAMES = 0x200, 0x400

_Place = tuple[int, int]
"""A chunk's row and column."""


class DecodedBlock(NamedTuple):
    rows: slice
    columns: slice
    """Both from the corner of the data window."""
    channels: dict[str, NDArray[Any]]


class _ChunkGrid:
    """A part's largest level, as `rows` and `columns` of chunks of `across` by `down` pixels."""

    width: int
    height: int
    across: int
    down: int
    rows: int
    columns: int

    def __init__(self, attributes: dict[bytes, bytes]) -> None:
        self.attributes = attributes
        self.left, self.top, right, bottom = struct.unpack("<4i", attributes[b"dataWindow"])
        self.width, self.height = right - self.left + 1, bottom - self.top + 1
        kind = attributes.get(b"type", b"tiled" if b"tiles" in attributes else b"")
        self.is_tiled, self.is_deep = b"tile" in kind, kind.startswith(b"deep")
        if self.is_tiled:
            self.across, self.down = struct.unpack_from("<II", attributes[b"tiles"])
        else:
            self.across, self.down = self.width, _LINES_IN_A_CHUNK[attributes[b"compression"][0]]
        self.rows, self.columns = -(-self.height // self.down), -(-self.width // self.across)
        stated = attributes.get(b"chunkCount")
        self.table_length = number_at(stated, 0) if stated else self.rows * self.columns

    def place(self, numbers: tuple[int, ...]) -> _Place | None:
        """A chunk's place, by the numbers it starts with. None for another level, or rubbish."""
        if self.is_tiled:
            column, row, *misfit = numbers
        else:
            (row, *misfit), column = divmod(numbers[0] - self.top, self.down), 0
        fits = 0 <= row < self.rows and 0 <= column < self.columns and not any(misfit)
        return (row, column) if fits else None

    def header(self, rows: slice, columns: slice) -> bytes:
        """The header of a file that holds those pixels alone."""
        left, top = self.left + columns.start, self.top + rows.start
        window = struct.pack(
            "<4i", left, top, self.left + columns.stop - 1, self.top + rows.stop - 1
        )
        attributes = [
            (b"channels", b"chlist", self.attributes[b"channels"]),
            (b"compression", b"compression", self.attributes[b"compression"]),
            (b"dataWindow", b"box2i", window),
            (b"displayWindow", b"box2i", window),
            (b"lineOrder", b"lineOrder", b"\0"),
            (b"pixelAspectRatio", b"float", struct.pack("<f", 1)),
            (b"screenWindowCenter", b"v2f", bytes(8)),
            (b"screenWindowWidth", b"float", struct.pack("<f", 1)),
        ]
        if self.is_tiled:
            attributes.append((b"tiles", b"tiledesc", struct.pack("<IIx", self.across, self.down)))
        start = b"v/1\1" + struct.pack("<I", 2 | _LONG_NAMES | _TILED * self.is_tiled)
        entries = (
            b"%b\0%b\0%b%b" % (name, kind, struct.pack("<I", len(value)), value)
            for name, kind, value in attributes
        )
        return b"".join((start, *entries, b"\0"))


def _read_headers(file: BinaryIO) -> tuple[bytes, list[list[Attribute]], int]:
    """The file's start, each part's attributes in it, and where the headers end.

    Their length is known only once they are read. Cryptomatte's lists make long ones.
    """
    file_size = file.seek(0, os.SEEK_END)
    for size in _HEADER_BYTES:
        file.seek(0)
        head = file.read(min(size, file_size))
        with suppress(ValueError):
            headers, end = find_attributes(head)
            return head, headers, end
    raise ValueError("a header ends early")


class ChunkedPart:
    """The chunks of one part that are in the file. Not for deep or subsampled parts."""

    def __init__(self, file: BinaryIO, part: int) -> None:
        self._file = file
        head, headers, table_start = _read_headers(file)
        self._grids = [
            _ChunkGrid({head[name]: head[value] for name, _, value in header}) for header in headers
        ]
        self._is_multi_part = bool(number_at(head, 4) & MULTI_PART)
        self._grid = self._grids[part]
        self._chunks = self._find_chunks(table_start)

    @property
    def chunk_pixels(self) -> int:
        grid = self._grid
        return min(grid.across, grid.width) * min(grid.down, grid.height)

    @property
    def sample_types(self) -> list[str]:
        """The channels' types in the order of their names, which the module's header lacks."""
        channels = re.findall(rb"(?s)([^\0]+)\0(.).{15}", self._grid.attributes[b"channels"])
        return [("u4", "f2", "f4")[kind[0]] for _, kind in sorted(channels)]

    @property
    def share_present(self) -> float:
        return len(self._chunks) / (self._grid.rows * self._grid.columns)

    def blocks(self, max_pixels: int) -> Iterator[DecodedBlock]:
        """All that can be decoded, in blocks of up to `max_pixels`, or else of one chunk."""
        groups = [sorted(self._chunks)] if self._chunks else []
        while groups:
            places = groups.pop()
            rows, columns = (range(min(each), max(each) + 1) for each in zip(*places, strict=True))
            is_full = len(places) == len(rows) * len(columns)
            is_small = len(places) == 1 or len(places) * self.chunk_pixels <= max_pixels
            if is_full and is_small and (block := self._decode(places, rows, columns)):
                yield block
            elif len(places) > 1:
                axis, span = (0, rows) if len(rows) > 1 else (1, columns)
                middle = span[len(span) // 2]
                groups.append([place for place in places if place[axis] >= middle])
                groups.append([place for place in places if place[axis] < middle])

    def _find_chunks(self, table_start: int) -> dict[_Place, tuple[int, int]]:
        """Where each one's data is, and its size.

        A writer fills the table of offsets in last, so each chunk also leads to the one after it.
        """
        file_size = self._file.seek(0, os.SEEK_END)
        table_end = table_start + 8 * sum(grid.table_length for grid in self._grids)
        if table_end > file_size:
            return {}
        self._file.seek(table_start)
        offsets = np.frombuffer(self._file.read(table_end - table_start), "<u8").tolist()
        chunks, seen = {}, set()
        for at in (table_end, *offsets):
            while table_end <= at < file_size and at not in seen:
                seen.add(at)
                if not (chunk := self._chunk_at(at)):
                    break
                grid, place, start, size = chunk
                at = start + size
                if grid is self._grid and at <= file_size:
                    chunks[place] = start, size
        return chunks

    def _chunk_at(self, at: int) -> tuple[_ChunkGrid, _Place, int, int] | None:
        self._file.seek(at)
        with suppress(struct.error, IndexError):
            (part,) = struct.unpack("<I", self._file.read(4)) if self._is_multi_part else (0,)
            grid = self._grids[part]
            count = 5 if grid.is_tiled else 2
            *numbers, size = struct.unpack(f"<{count}i", self._file.read(4 * count))
            if size > 0 and not grid.is_deep and (place := grid.place(tuple(numbers))):
                return grid, place, self._file.tell(), size
        return None

    def _decode(self, places: list[_Place], rows: range, columns: range) -> DecodedBlock | None:
        grid, chunks = self._grid, []
        for row, column in places:
            start, size = self._chunks[row, column]
            self._file.seek(start)
            if grid.is_tiled:
                lead = struct.pack("<5i", column - columns.start, row - rows.start, 0, 0, size)
            else:
                lead = struct.pack("<2i", grid.top + row * grid.down, size)
            chunks.append(lead + self._file.read(size))
        down = slice(rows.start * grid.down, min(rows.stop * grid.down, grid.height))
        across = slice(columns.start * grid.across, min(columns.stop * grid.across, grid.width))
        header = grid.header(down, across)
        offsets = accumulate(map(len, chunks[:-1]), initial=len(header) + 8 * len(chunks))
        table = struct.pack(f"<{len(chunks)}Q", *offsets)
        with suppress(RuntimeError):
            for part in open_exr(b"".join((header, table, *chunks))).parts:
                return DecodedBlock(
                    down, across, {name: c.pixels for name, c in part.channels.items()}
                )
        return None
