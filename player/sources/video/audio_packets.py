"""A file's sound packets, each with its offset to the picture's media time."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from av.container import InputContainer
from av.stream import Discard, Stream

from ...workarounds.pyav import read_packets
from ..source import SourceInfo
from .bitstream import audio_codec
from .clock import MAX_STEP_BACK_SECONDS, max_broadcast_gap_seconds
from .container import seek_before
from .decoder import BROADCAST_FORMATS
from .mpegts import repair_pid_changes

_MAX_WAITING_PACKETS = 1000
_MAX_OVERLAP_SECONDS = 0.5
"""At a splice, one part's sound may run this far into the next's."""


class AudioPacket(NamedTuple):
    """A PyAV packet, and the track and time that it belongs to."""

    packet: Any
    shift_seconds: float
    """Added to its timestamps, this gives media time."""
    track_index: int
    """The stream index of its track, which a broadcast may have moved to another stream."""
    codec: str
    """The canonical name of what it holds, which in a broadcast need not be its stream's codec."""

    @property
    def seconds(self) -> float | None:
        """Its media time, if it has a timestamp."""
        pts_seconds = _pts_seconds(self.packet)
        return None if pts_seconds is None else pts_seconds + self.shift_seconds


def audio_packets(
    container: InputContainer,
    streams: Sequence[Stream],
    info: SourceInfo,
    start_seconds: float | None,
) -> Iterator[AudioPacket]:
    """The streams' packets from no later than `start_seconds`; with None, without a seek."""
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
    # A broadcast's video packets are read too, since they show where it is spliced.
    video = info.video_stream_index
    videos = (video, *info.continuation_streams.get(video, ())) if broadcast else ()
    wanted = [container.streams[index] for index in (*videos, *tracks)]
    for stream in wanted:
        stream.discard = Discard.default
    packets = read_packets(container, *wanted)
    if container.format.name == "mpegts":
        packets = repair_pid_changes(packets, tracks | dict.fromkeys(videos, video), info.location)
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
    """Each sound packet among `packets`, with the shift of the part that it belongs to."""
    splices = _SpliceTracker(info, tracks)
    # A part's sound may come before its first picture, which is what gives the part its shift.
    waiting: deque[Any] = deque()
    for packet in packets:
        if packet.stream_index not in tracks:
            splices.add_video(packet)
        else:
            waiting.append(packet)
        while waiting and (
            splices.fitting_shifts(waiting[0]) or len(waiting) > _MAX_WAITING_PACKETS
        ):
            yield splices.add_audio(waiting.popleft())
    yield from map(splices.add_audio, waiting)


class _SpliceTracker:
    """The time shifts of a spliced file's parts. Each follows on from the last, as in `Clock`."""

    def __init__(self, info: SourceInfo, tracks: dict[int, int]) -> None:
        self._tracks = tracks
        self._frame_seconds = 1 / info.frame_rate
        self._max_gap_seconds = max_broadcast_gap_seconds(info.location, self._frame_seconds)
        self._previous_shift = self._shift = -info.origin_seconds
        self._video_dts_seconds: float | None = None
        self._video_end_seconds = -math.inf
        self._audio_seconds: dict[int, float] = {}
        """By track, the media time of its latest packet."""

    def add_video(self, packet: Any) -> None:
        if (pts_seconds := _pts_seconds(packet)) is None or packet.dts is None:
            return
        last = self._video_dts_seconds
        self._video_dts_seconds = float(packet.dts * packet.time_base)
        step = 0.0 if last is None else self._video_dts_seconds - last
        if not -MAX_STEP_BACK_SECONDS <= step <= self._max_gap_seconds:
            shift = self._video_end_seconds - pts_seconds
            if abs(shift - self._previous_shift) < _MAX_OVERLAP_SECONDS:
                shift = self._previous_shift  # The last jump was only a damaged timestamp.
            self._previous_shift, self._shift = self._shift, shift
        end_seconds = pts_seconds + self._shift + self._frame_seconds
        self._video_end_seconds = max(self._video_end_seconds, end_seconds)

    def fitting_shifts(self, packet: Any) -> list[float]:
        """The shifts, of this part and the last, that put a sound packet in order and in sync."""
        if (pts_seconds := _pts_seconds(packet)) is None or self._video_dts_seconds is None:
            return [self._shift]
        latest = self._audio_seconds.get(self._tracks[packet.stream_index], -math.inf)
        low = max(latest - _MAX_OVERLAP_SECONDS, self._video_end_seconds - self._max_gap_seconds)
        high = self._video_end_seconds + self._max_gap_seconds
        shifts = self._previous_shift, self._shift
        return [shift for shift in shifts if low < pts_seconds + shift < high]

    def add_audio(self, packet: Any) -> tuple[Any, float]:
        """The sound packet, and the shift that puts it earliest among those that fit."""
        shifts = self.fitting_shifts(packet)
        shift = min(shifts, default=self._shift)
        if shifts and (pts_seconds := _pts_seconds(packet)) is not None:
            self._audio_seconds[self._tracks[packet.stream_index]] = pts_seconds + shift
        return packet, shift


def _pts_seconds(packet: Any) -> float | None:
    return None if packet.pts is None else float(packet.pts * packet.time_base)
