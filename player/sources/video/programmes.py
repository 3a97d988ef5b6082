"""The programmes of an MPEG transport stream, from its own tables: PyAV does not pass them on.

The tables are those of ITU-T H.222.0 (PAT and PMT) and ETSI EN 300 468 (SDT).
"""

import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.text import printable
from ..location import Location, Remote
from .transport import Packets, payload, pid_of, split_packets, starts_unit

_WINDOWS, _WINDOW_BYTES = 8, 2 << 20
"""Tables repeat about ten times a second, so each window has them even at 100 Mbit/s."""
_PAT_PID, _SDT_PID = 0x00, 0x11
_PAT, _PMT, _SDT = 0x00, 0x02, 0x42
_SERVICE_DESCRIPTOR = 0x48
_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
# By a name's first byte.
_CHARACTER_SETS = {0x11: "utf-16-be", 0x15: "utf-8"} | {
    mark: f"iso8859-{mark + 4}" for mark in (1, 2, 3, 4, 5, 6, 7, 9, 10, 11)
}


class ProgrammeKey(NamedTuple):
    number: int
    table_pid: int


class ProgrammeMap(NamedTuple):
    """One programme's streams, at one place in the file."""

    key: ProgrammeKey
    streams: tuple[tuple[int, int], ...]
    """Each one's PID and type."""
    on_air: frozenset[ProgrammeKey]
    """All the programmes that are listed there."""


class Multiplex(NamedTuple):
    maps: list[ProgrammeMap]
    """In the file's order, each time that one changes."""
    names: dict[int, str]

    @property
    def openers(self) -> list[ProgrammeMap]:
        """The first map of each programme that the file starts with."""
        first = {each.key: each for each in reversed(self.maps) if each.key in self.maps[0].on_air}
        return sorted(first.values(), key=lambda each: each.key)

    @property
    def can_merge(self) -> bool:
        """FFmpeg can take a new PID for the one that was listed in its place.

        That garbles the stream if the codec is another, or if the old PID goes on.
        """
        maps = sorted(self.maps, key=lambda each: each.key)
        return not any(
            new_type != old_type or old_pid in dict(new.streams)
            for old, new in pairwise(maps)
            if old.key == new.key
            for (old_pid, old_type), (pid, new_type) in zip(old.streams, new.streams, strict=False)
            if pid not in dict(old.streams)
        )

    def history(self, opener: ProgrammeMap) -> list[ProgrammeMap]:
        """Its maps, and those of programmes that take its place, as in joined recordings."""
        found = [opener]
        for each in self.maps:
            current = found[-1].key
            is_free = each.key == opener.key or each.key not in opener.on_air
            if each.key == current or (current not in each.on_air and is_free):
                found.append(each)
        return found


def read_multiplex(path: Location) -> Multiplex:
    """From samples across the file. Tables that are damaged are passed over."""
    if isinstance(path, Remote):
        return _read_tables([path.head()])
    with suppress(OSError):
        status = path.stat()
        return _read(path, status.st_size, status.st_mtime_ns)
    return Multiplex([], {})


@lru_cache(maxsize=4)
def _read(path: Path, size: int, _changed: int) -> Multiplex:
    """Cached, since a file is opened once for each of its tracks."""
    return _read_tables(_windows(path, size))


def _read_tables(windows: Iterable[bytes]) -> Multiplex:
    multiplex = Multiplex([], {})
    latest: dict[ProgrammeKey, ProgrammeMap] = {}
    for packets in map(split_packets, windows):
        for each in _maps(packets):
            if latest.get(each.key) != each or each.on_air != multiplex.maps[-1].on_air:
                latest[each.key] = each
                multiplex.maps.append(each)
        for section in dict.fromkeys(section for _, section in _sections(packets, [_SDT_PID])):
            for number, name in _names(section):
                multiplex.names.setdefault(number, name)
    return multiplex


def _windows(path: Path, size: int) -> Iterator[bytes]:
    with path.open("rb") as file:
        last_start = size - _WINDOW_BYTES
        for window in range(_WINDOWS):
            file.seek(max(last_start * window // (_WINDOWS - 1), file.tell()))
            yield file.read(_WINDOW_BYTES)


def _maps(packets: Packets) -> Iterator[ProgrammeMap]:
    tables = {section for _, section in _sections(packets, [_PAT_PID]) if section[0] == _PAT}
    listings = {section: frozenset(_listed(section)) for section in tables}
    pids = {key.table_pid for listed in listings.values() for key in listed}
    on_air: frozenset[ProgrammeKey] = frozenset()
    for pid, section in _sections(packets, [_PAT_PID, *pids]):
        on_air = listings.get(section, on_air)
        if section[0] == _PMT and (key := ProgrammeKey(_field(section, 3, 16), pid)) in on_air:
            yield ProgrammeMap(key, tuple(_streams(section)), on_air)


def _sections(packets: Packets, wanted: Iterable[int]) -> Iterator[tuple[int, bytes]]:
    """Each whole section on those PIDs, without its checksum."""
    pids = (packets[:, 1].astype(int) & 0x1F) << 8 | packets[:, 2]
    unfinished: dict[int, bytes] = {}
    for packet in map(bytes, packets[np.isin(pids, list(wanted))]):
        pid, data = pid_of(packet), payload(packet)
        # Where a section starts, a pointer says how much is left of the one before.
        starts = starts_unit(packet) and bool(data)
        pieces = [unfinished.pop(pid) + data[starts:]] if pid in unfinished else []
        if starts:
            pieces.append(data[1 + data[0] :])
        for piece in pieces:
            size = 3 + _field(piece, 1, 12)
            if len(piece) < size:
                unfinished[pid] = piece
            elif size >= 12 and _is_intact(piece[:size]):
                yield pid, piece[: size - 4]


def _is_intact(section: bytes) -> bool:
    """MPEG's checksum is zlib's, with the bits in the other order."""
    return zlib.crc32(section.translate(_REVERSED_BITS)) == 0xFFFFFFFF


def _listed(section: bytes) -> Iterator[ProgrammeKey]:
    for at in range(8, len(section) - 3, 4):
        if number := _field(section, at, 16):
            yield ProgrammeKey(number, _field(section, at + 2, 13))


def _streams(section: bytes) -> Iterator[tuple[int, int]]:
    for entry in _entries(section, 12 + _field(section, 10, 12)):
        yield _field(entry, 1, 13), entry[0]


def _names(section: bytes) -> Iterator[tuple[int, str]]:
    for entry in _entries(section, 11) if section[0] == _SDT else ():
        descriptors = entry[5:]
        while len(descriptors) > 4:
            if descriptors[0] == _SERVICE_DESCRIPTOR:
                name = descriptors[4 + descriptors[3] :]  # It follows the provider's.
                yield _field(entry, 0, 16), _text(name[1 : 1 + int.from_bytes(name[:1])])
            descriptors = descriptors[2 + descriptors[1] :]


def _entries(section: bytes, at: int) -> Iterator[bytes]:
    """Each has five bytes, which end in the length of the descriptors after them."""
    while at + 5 <= len(section):
        end = at + 5 + _field(section, at + 3, 12)
        yield section[at:end]
        at = end


def _text(data: bytes) -> str:
    mark = data[0] if data else 0
    if mark == 0x10 and len(data) > 2:
        mark, data = data[2] - 4, data[2:]
    text = data[mark < 0x20 :].decode(_CHARACTER_SETS.get(mark, "latin-1"), "replace")
    # These two switch emphasis on and off.
    return printable(text.replace("\x86", "").replace("\x87", "")).strip()


def _field(data: bytes, at: int, bits: int) -> int:
    """The low bits of two bytes."""
    return int.from_bytes(data[at : at + 2]) & ((1 << bits) - 1)
