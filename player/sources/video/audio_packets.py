"""A file's sound packets, each with its place on the picture's time line."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from av.container import InputContainer
from av.stream import Discard, Stream

from ...workarounds.pyav import read_packets
from ..source import SourceInfo
from .bitstream import audio_codec
from .clock import MAX_BROADCAST_GAP_SECONDS, MAX_STEP_BACK_SECONDS
from .container import seek_before
from .decoder import BROADCAST_FORMATS
from .handover import mended

_MAX_WAITING_PACKETS = 1000
_OVERLAP_SECONDS = 0.5


class AudioPacket(NamedTuple):
    packet: Any
    shift_seconds: float
    """From its own timestamps to media time."""
    track_index: int
    """The stream index of its track, which a broadcast may have moved to another stream."""
    codec: str
    """The canonical name of what it holds, which in a broadcast need not be its stream's codec."""

    @property
    def seconds(self) -> float | None:
        stamp = _seconds(self.packet)
        return None if stamp is None else stamp + self.shift_seconds


def audio_packets(
    container: InputContainer,
    streams: Sequence[Stream],
    info: SourceInfo,
    start_seconds: float | None,
) -> Iterator[AudioPacket]:
    """From no later than `start_seconds`, or with None from where the container is."""
    broadcast = container.format.name in BROADCAST_FORMATS
    if start_seconds is not None and broadcast and info.spliced:
        container.seek(0, unsupported_byte_offset=True)
    elif start_seconds is not None:
        seek_before(container, info.origin_seconds + start_seconds)
    tracks = {
        index: stream.index
        for stream in streams
        for index in (stream.index, *info.continuation_streams.get(stream.index, ()))
        if container.streams[index].codec_context is not None
    }
    video = info.video_stream_index
    pictures = (video, *info.continuation_streams.get(video, ())) if broadcast else ()
    wanted = [container.streams[index] for index in (*pictures, *tracks)]
    for stream in wanted:
        stream.discard = Discard.default
    packets = read_packets(container, *wanted)
    if container.format.name == "mpegts":
        packets = mended(packets, tracks | dict.fromkeys(pictures, video), info.location)
    if broadcast:
        shifted = _across_splices(packets, tracks, info)
    else:
        shifted = ((packet, -info.origin_seconds) for packet in packets)
    return (
        AudioPacket(packet, shift, tracks[packet.stream_index], _codec(packet, broadcast))
        for packet, shift in shifted
    )


def _codec(packet: Any, broadcast: bool) -> str:
    stated: str = packet.stream.codec_context.codec.canonical_name
    return audio_codec(packet, stated) if broadcast else stated


def _across_splices(
    packets: Iterator[Any], tracks: dict[int, int], info: SourceInfo
) -> Iterator[tuple[Any, float]]:
    parts = _Parts(info, tracks)
    # A part's sound may come before its first picture, which is what places it.
    waiting: deque[Any] = deque()
    for packet in packets:
        if packet.stream_index not in tracks:
            parts.follow_picture(packet)
        else:
            waiting.append(packet)
        while waiting and (parts.fitting_shifts(waiting[0]) or len(waiting) > _MAX_WAITING_PACKETS):
            yield parts.place(waiting.popleft())
    yield from map(parts.place, waiting)


class _Parts:
    """Each part of a joined file follows the last picture of the one before, as in `Clock`."""

    def __init__(self, info: SourceInfo, tracks: dict[int, int]) -> None:
        self._tracks = tracks
        self._frame_seconds = 1 / info.frame_rate
        self._gap_seconds = max(MAX_BROADCAST_GAP_SECONDS, 2 * self._frame_seconds)
        self._shifts = (-info.origin_seconds,) * 2
        """Of the part before, and of this one."""
        self._decoded_seconds: float | None = None
        self._picture_end_seconds = -math.inf
        self._heard_seconds: dict[int, float] = {}

    def follow_picture(self, packet: Any) -> None:
        if (shown := _seconds(packet)) is None or packet.dts is None:
            return
        before, self._decoded_seconds = self._decoded_seconds, float(packet.dts * packet.time_base)
        step = 0.0 if before is None else self._decoded_seconds - before
        if not -MAX_STEP_BACK_SECONDS <= step <= self._gap_seconds:
            (earlier, current), shift = self._shifts, self._picture_end_seconds - shown
            # Back on the earlier part's time, the jump was only a damaged timestamp.
            self._shifts = current, earlier if abs(shift - earlier) < _OVERLAP_SECONDS else shift
        end_seconds = shown + self._shifts[1] + self._frame_seconds
        self._picture_end_seconds = max(self._picture_end_seconds, end_seconds)

    def fitting_shifts(self, packet: Any) -> list[float]:
        """Those that put a packet after its track's last, and near the picture."""
        if (stamp := _seconds(packet)) is None or self._decoded_seconds is None:
            return [self._shifts[1]]
        heard = self._heard_seconds.get(self._tracks[packet.stream_index], -math.inf)
        low = max(heard - _OVERLAP_SECONDS, self._picture_end_seconds - self._gap_seconds)
        high = self._picture_end_seconds + self._gap_seconds
        return [shift for shift in self._shifts if low < stamp + shift < high]

    def place(self, packet: Any) -> tuple[Any, float]:
        shifts = self.fitting_shifts(packet)
        shift = min(shifts, default=self._shifts[1])
        if shifts and (stamp := _seconds(packet)) is not None:
            self._heard_seconds[self._tracks[packet.stream_index]] = stamp + shift
        return packet, shift


def _seconds(packet: Any) -> float | None:
    return None if packet.pts is None else float(packet.pts * packet.time_base)
