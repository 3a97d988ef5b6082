"""The packets of an MPEG transport stream, by ITU-T H.222.0."""

import numpy as np
from numpy.typing import NDArray

_PACKET_BYTES = 188
_STRIDES = (188, 192, 204)
_SYNC = 0x47

Packets = NDArray[np.uint8]


def split_packets(data: bytes) -> Packets:
    """A row for each. They are found one by one, since a cut or a join shifts all that follow."""
    octets = np.frombuffer(data, np.uint8)
    marks = np.flatnonzero(octets[: max(len(octets) - 3 * max(_STRIDES), 0)] == _SYNC)
    candidates = (
        marks[np.all([octets[marks + step * stride] == _SYNC for step in (1, 2, 3)], axis=0)]
        for stride in _STRIDES
    )
    starts = max(candidates, key=len)
    if not len(starts) or len(starts) > 2 * len(octets) // _PACKET_BYTES:
        return np.empty((0, _PACKET_BYTES), np.uint8)
    return np.lib.stride_tricks.sliding_window_view(octets, _PACKET_BYTES)[starts]


def is_transport_stream(head: bytes) -> bool:
    return len(split_packets(head)) > 0


def pid_of(packet: bytes) -> int:
    return int.from_bytes(packet[1:3]) & 0x1FFF


def starts_unit(packet: bytes) -> bool:
    """A table's section or a stream's packet begins in it."""
    return bool(packet[1] & 0x40)


def payload(packet: bytes) -> bytes:
    return packet[5 + packet[4] :] if packet[3] & 0x20 else packet[4:]
