"""MPEG transport stream packets (ITU-T H.222.0), and the repair of a track that changes PID."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import av
import numpy as np
from numpy.typing import NDArray

from ..location import Location, read_bytes
from .bitstream import adts_seconds

_PACKET_BYTES = 188
_STRIDES = (188, 192, 204)
"""Plain, with Blu-ray's time code, and with DVB's error correction."""
_SYNC_BYTE = 0x47
_SYNC_SEARCH_BYTES = 1024
_SCRAMBLING_SEARCH_BYTES = 256 << 10
_MAX_UNFLUSHED_BYTES = 8 << 20
_TIMESTAMP_RANGE = 1 << 33
# Offsets in a PES packet, and the bits of its flags.
_PES_FLAGS, _PES_HEADER_LENGTH, _PES_PTS, _PES_DTS, _PES_DTS_END = 7, 8, 9, 14, 19
_HAS_PTS, _HAS_DTS = 0x80, 0x40

TsPackets = NDArray[np.uint8]
"""A row of 188 bytes for each."""


def split_packets(data: bytes) -> TsPackets:
    """The packets in `data`. Each is found by its own sync byte, since a cut shifts the rest."""
    octets = np.frombuffer(data, np.uint8)
    syncs = np.flatnonzero(octets[: max(len(octets) - 3 * max(_STRIDES), 0)] == _SYNC_BYTE)
    candidates = (
        syncs[np.all([octets[syncs + step * stride] == _SYNC_BYTE for step in (1, 2, 3)], axis=0)]
        for stride in _STRIDES
    )
    starts = max(candidates, key=len)
    if not len(starts) or len(starts) > 2 * len(octets) // _PACKET_BYTES:
        return np.empty((0, _PACKET_BYTES), np.uint8)
    return np.lib.stride_tricks.sliding_window_view(octets, _PACKET_BYTES)[starts]


def is_transport_stream(head: bytes) -> bool:
    return len(split_packets(head)) > 0


def is_scrambled(location: Location) -> bool:
    """Whether it is a transport stream whose first packets are mostly encrypted, as on pay TV."""
    packets = split_packets(read_bytes(location, 0, _SCRAMBLING_SEARCH_BYTES))
    return 2 * int(np.count_nonzero(packets[:, 3] & 0x80)) > len(packets)


def pid_of(packet: bytes) -> int:
    return int.from_bytes(packet[1:3]) & 0x1FFF


def starts_unit(packet: bytes) -> bool:
    """Whether a table's section, or a PES packet, begins in this packet."""
    return bool(packet[1] & 0x40)


def payload(packet: bytes) -> bytes:
    """The bytes after the header and any adaptation field."""
    return packet[5 + packet[4] :] if packet[3] & 0x20 else packet[4:]


class _LastPacket(NamedTuple):
    stream_index: int
    position: int
    pts: int | None


def repair_pid_changes(
    packets: Iterable[Any], tracks: Mapping[int, int], location: Location
) -> Iterator[Any]:
    """FFmpeg's packets, put in order where a track changes PID. `tracks` maps streams to tracks.

    FFmpeg knows that a PES packet is whole only when the next starts on the same PID, so it holds
    an old PID's last ones until the end of the file. There they are dropped as out of order; the
    pictures among them are read from the file instead, at their proper place.
    """
    last_packets: dict[int, _LastPacket] = {}
    next_aac_pts: dict[int, int] = {}
    for packet in packets:
        track = tracks[packet.stream_index]
        if last := last_packets.get(track):
            if _is_out_of_order(packet, last):
                continue
            if packet.is_keyframe and packet.stream.type == "video" and packet.pos is not None:
                yield from _unflushed_packets(location, last, packet)
        if packet.pos is not None:
            last_packets[track] = _LastPacket(packet.stream_index, packet.pos, packet.pts)
        if packet.stream.type == "audio" and (seconds := adts_seconds(packet)):
            # FFmpeg times the later frames of a PES packet by the codec that it met last.
            if packet.pos is None and track in next_aac_pts:
                packet.pts = packet.dts = next_aac_pts[track]
            packet.duration = round(seconds / packet.time_base)
            if packet.pts is not None:
                next_aac_pts[track] = packet.pts + packet.duration
        yield packet


def _is_out_of_order(packet: Any, last: _LastPacket) -> bool:
    if packet.pos is None:  # Only the first frame of a PES packet has a position.
        return bool(packet.stream_index != last.stream_index)
    return bool(packet.pos < last.position)


def _unflushed_packets(location: Location, last: _LastPacket, key: Any) -> Iterator[Any]:
    """The video packets between `last` and the key frame `key`, if that is on another PID."""
    distance = key.pos - last.position
    if last.pts is None or distance > _MAX_UNFLUSHED_BYTES:
        return
    old_pid, new_pid = _pid_at(location, last.position), _pid_at(location, key.pos)
    if old_pid == new_pid or new_pid is None:
        return
    units: list[bytearray] = []
    data = read_bytes(location, last.position, distance + _SYNC_SEARCH_BYTES)
    for row in map(bytes, split_packets(data)):
        if pid_of(row) == old_pid and starts_unit(row):
            units.append(bytearray())
        if pid_of(row) == old_pid and units:
            units[-1] += payload(row)
    for unit in units[1:]:  # The first is `last` itself.
        has_pts = len(unit) > _PES_DTS_END and unit[_PES_FLAGS] & _HAS_PTS
        if has_pts and (picture := bytes(unit[_PES_PTS + unit[_PES_HEADER_LENGTH] :])):
            packet: Any = av.Packet(picture)
            packet.stream, packet.time_base = key.stream, key.time_base
            # FFmpeg has unwrapped its timestamps, so these are counted from one of them.
            packet.pts, packet.dts = (
                last.pts + _wrapped_difference(_timestamp(unit, at), _timestamp(units[0], _PES_PTS))
                for at in (_PES_PTS, _PES_DTS if unit[_PES_FLAGS] & _HAS_DTS else _PES_PTS)
            )
            yield packet


def _pid_at(location: Location, position: int) -> int | None:
    packets = split_packets(read_bytes(location, position, _SYNC_SEARCH_BYTES))
    return pid_of(bytes(packets[0])) if len(packets) else None


def _timestamp(unit: bytearray, at: int) -> int:
    """A PES timestamp: 33 bits, in three groups that each end in a marker bit."""
    bits = int.from_bytes(unit[at : at + 5])
    return (bits >> 33 & 7) << 30 | (bits >> 17 & 0x7FFF) << 15 | bits >> 1 & 0x7FFF


def _wrapped_difference(timestamp: int, other: int) -> int:
    return (timestamp - other + _TIMESTAMP_RANGE // 2) % _TIMESTAMP_RANGE - _TIMESTAMP_RANGE // 2
