"""Mending a broadcast's packets where a track moves to another PID or codec.

FFmpeg knows that a picture is whole only when the next starts on the same PID. So it holds the old
PID's last pictures until the end of the file. They are read here instead, and put in their place.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import av

from ..location import Location
from .bitstream import adts_seconds
from .transport import payload, pid_of, split_packets, starts_unit

_LOOK_BYTES = 1024
_MAX_STRANDED_BYTES = 8 << 20
_STAMP_RANGE = 1 << 33


class _Place(NamedTuple):
    stream_index: int
    position: int
    pts: int | None


def mended(packets: Iterable[Any], tracks: Mapping[int, int], path: Location) -> Iterator[Any]:
    """`tracks` gives each stream index's track."""
    placed: dict[int, _Place] = {}
    due: dict[int, int] = {}
    for packet in packets:
        track = tracks[packet.stream_index]
        last = placed.get(track)
        if last is not None:
            index, position, pts = last
            is_stale = packet.stream_index != index if packet.pos is None else packet.pos < position
            if is_stale:
                continue
            if packet.is_keyframe and packet.stream.type == "video" and packet.pos is not None:
                yield from _stranded(path, position, pts, packet)
        if packet.pos is not None:
            placed[track] = _Place(packet.stream_index, packet.pos, packet.pts)
        if packet.stream.type == "audio" and (seconds := adts_seconds(packet)):
            # FFmpeg times the AAC that shares a stamp by the codec that it met last.
            if packet.pos is None and track in due:
                packet.pts = packet.dts = due[track]
            packet.duration = round(seconds / packet.time_base)
            if packet.pts is not None:
                due[track] = packet.pts + packet.duration
        yield packet


def _stranded(path: Location, position: int, pts: int | None, key: Any) -> Iterator[Any]:
    """The pictures between the one at `position` and `key`, if that is on another PID."""
    if not isinstance(path, Path) or pts is None or key.pos - position > _MAX_STRANDED_BYTES:
        return
    units: list[bytearray] = []
    with suppress(OSError, IndexError), path.open("rb") as file:
        old_pid, new_pid = (
            pid_of(bytes(split_packets(file.read(_LOOK_BYTES))[0]))
            for _ in map(file.seek, (position, key.pos))
        )
        if old_pid != new_pid:
            file.seek(position)
            for row in map(bytes, split_packets(file.read(key.pos - position + _LOOK_BYTES))):
                if pid_of(row) == old_pid and starts_unit(row):
                    units.append(bytearray())
                if pid_of(row) == old_pid and units:
                    units[-1] += payload(row)
    for unit in units[1:]:
        if len(unit) > 19 and unit[7] & 0x80 and (data := bytes(unit[9 + unit[8] :])):
            packet: Any = av.Packet(data)
            packet.stream, packet.time_base = key.stream, key.time_base
            packet.pts, packet.dts = (
                pts + _difference(_stamp(unit, at), _stamp(units[0], 9))
                for at in (9, 14 if unit[7] & 0x40 else 9)
            )
            yield packet


def _stamp(unit: bytearray, at: int) -> int:
    """33 bits, in three groups that each end in a marker."""
    bits = int.from_bytes(unit[at : at + 5])
    return (bits >> 33 & 7) << 30 | (bits >> 17 & 0x7FFF) << 15 | bits >> 1 & 0x7FFF


def _difference(stamp: int, other: int) -> int:
    return (stamp - other + _STAMP_RANGE // 2) % _STAMP_RANGE - _STAMP_RANGE // 2
