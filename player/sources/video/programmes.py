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
from ..location import HEAD_BYTES, Location, Remote
from .mpegts import TsPackets, payload, pid_of, split_packets, starts_unit

_WINDOWS, _WINDOW_BYTES = 8, 2 << 20
"""Tables repeat about ten times a second, so each window has them even at 100 Mbit/s."""
_PAT_PID, _SDT_PID = 0x00, 0x11
_PAT, _PMT, _SDT = 0x00, 0x02, 0x42
_SERVICE_DESCRIPTOR = 0x48
_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_ISO_8859_PARTS = {*range(1, 12), 13, 14, 15}
# By a name's first byte.
_CHARACTER_SETS = {0x11: "utf-16-be", 0x15: "utf-8"} | {
    mark: f"iso8859-{mark + 4}" for mark in (1, 2, 3, 4, 5, 6, 7, 9, 10, 11)
}


class ProgrammeKey(NamedTuple):
    """A programme's entry in the PAT: its number, and the PID of its PMT."""

    number: int
    table_pid: int


class ProgrammeMap(NamedTuple):
    """One version of a programme's PMT."""

    key: ProgrammeKey
    streams: tuple[tuple[int, int], ...]
    """Each one's PID and type."""
    all_programmes: frozenset[ProgrammeKey]
    """The PAT at that place in the file."""


class Multiplex(NamedTuple):
    """A transport stream's programmes, and how they change along it."""

    maps: list[ProgrammeMap]
    """In the file's order: one for each change of a PMT or of the PAT."""
    names: dict[int, str]

    @property
    def initial_maps(self) -> list[ProgrammeMap]:
        """The first map of each programme that the file starts with."""
        first = {
            each.key: each
            for each in reversed(self.maps)
            if each.key in self.maps[0].all_programmes
        }
        return sorted(first.values(), key=lambda each: each.key)

    @property
    def can_merge(self) -> bool:
        """Whether FFmpeg may carry a stream on under the new PID that is listed in its place.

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

    def history(self, initial: ProgrammeMap) -> list[ProgrammeMap]:
        """A programme's maps, then those of any that replace it, as in spliced recordings."""
        found = [initial]
        for each in self.maps:
            current = found[-1].key
            may_replace = each.key == initial.key or each.key not in initial.all_programmes
            if each.key == current or (current not in each.all_programmes and may_replace):
                found.append(each)
        return found


def read_multiplex(location: Location) -> Multiplex:
    """The tables in samples from across the file. Damaged ones are passed over."""
    if isinstance(location, Remote):
        return read_tables([location.peek(0, HEAD_BYTES)])
    with suppress(OSError):  # Without the tables, the caller guesses and warns.
        status = location.stat()
        return _read_file(location, status.st_size, status.st_mtime_ns)
    return Multiplex([], {})


@lru_cache(maxsize=4)
def _read_file(path: Path, size: int, _modified_ns: int) -> Multiplex:
    """A file's tables, cached because it is opened once for each of its tracks."""
    return read_tables(_windows(path, size))


def read_tables(windows: Iterable[bytes]) -> Multiplex:
    """The tables in some stretches of a transport stream, which come in the file's order."""
    multiplex = Multiplex([], {})
    latest: dict[ProgrammeKey, ProgrammeMap] = {}
    for packets in map(split_packets, windows):
        for each in _programme_maps(packets):
            if (
                latest.get(each.key) != each
                or each.all_programmes != multiplex.maps[-1].all_programmes
            ):
                latest[each.key] = each
                multiplex.maps.append(each)
        for section in dict.fromkeys(section for _, section in _sections(packets, [_SDT_PID])):
            for number, name in _service_names(section):
                multiplex.names.setdefault(number, name)
    return multiplex


def _windows(path: Path, size: int) -> Iterator[bytes]:
    with path.open("rb") as file:
        last_start = size - _WINDOW_BYTES
        for window in range(_WINDOWS):
            file.seek(max(last_start * window // (_WINDOWS - 1), file.tell()))
            yield file.read(_WINDOW_BYTES)


def _programme_maps(packets: TsPackets) -> Iterator[ProgrammeMap]:
    tables = {section for _, section in _sections(packets, [_PAT_PID]) if section[0] == _PAT}
    listings = {section: frozenset(_listed(section)) for section in tables}
    pids = {key.table_pid for listed in listings.values() for key in listed}
    all_programmes: frozenset[ProgrammeKey] = frozenset()
    for pid, section in _sections(packets, [_PAT_PID, *pids]):
        all_programmes = listings.get(section, all_programmes)
        if (
            section[0] == _PMT
            and (key := ProgrammeKey(_low_bits(section, 3, 16), pid)) in all_programmes
        ):
            yield ProgrammeMap(key, tuple(_streams(section)), all_programmes)


def _sections(packets: TsPackets, wanted: Iterable[int]) -> Iterator[tuple[int, bytes]]:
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
            size = 3 + _low_bits(piece, 1, 12)
            if len(piece) < size:
                unfinished[pid] = piece
            elif size >= 12 and _is_intact(piece[:size]):
                yield pid, piece[: size - 4]


def _is_intact(section: bytes) -> bool:
    """Whether the CRC holds. MPEG's is zlib's, with the bits in the other order."""
    return zlib.crc32(section.translate(_REVERSED_BITS)) == 0xFFFFFFFF


def _listed(section: bytes) -> Iterator[ProgrammeKey]:
    for at in range(8, len(section) - 3, 4):
        if number := _low_bits(section, at, 16):
            yield ProgrammeKey(number, _low_bits(section, at + 2, 13))


def _streams(section: bytes) -> Iterator[tuple[int, int]]:
    for entry in _entries(section, 12 + _low_bits(section, 10, 12)):
        yield _low_bits(entry, 1, 13), entry[0]


def _service_names(section: bytes) -> Iterator[tuple[int, str]]:
    for entry in _entries(section, 11) if section[0] == _SDT else ():
        descriptors = entry[5:]
        while len(descriptors) > 4:
            if descriptors[0] == _SERVICE_DESCRIPTOR:
                name = descriptors[4 + descriptors[3] :]  # It follows the provider's.
                yield _low_bits(entry, 0, 16), _dvb_text(name[1 : 1 + int.from_bytes(name[:1])])
            descriptors = descriptors[2 + descriptors[1] :]


def _entries(section: bytes, at: int) -> Iterator[bytes]:
    """A PMT's or SDT's entries: five bytes that end in the length of the descriptors after them."""
    while at + 5 <= len(section):
        end = at + 5 + _low_bits(section, at + 3, 12)
        yield section[at:end]
        at = end


def _dvb_text(data: bytes) -> str:
    """A name, whose first bytes may select its character set (EN 300 468, annex A)."""
    mark = data[0] if data else 0
    character_set, start = _CHARACTER_SETS.get(mark, "latin-1"), int(mark < 0x20)
    if mark == 0x10 and len(data) > 2:  # Two more bytes give the part of ISO 8859.
        character_set, start = f"iso8859-{data[2] if data[2] in _ISO_8859_PARTS else 1}", 3
    text = data[start:].decode(character_set, "replace")
    # These two switch emphasis on and off.
    return printable(text.replace("\x86", "").replace("\x87", "")).strip()


def _low_bits(data: bytes, at: int, bits: int) -> int:
    """The low bits of the big-endian 16-bit word at an offset."""
    return int.from_bytes(data[at : at + 2]) & ((1 << bits) - 1)
