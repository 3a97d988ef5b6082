"""Listening through the sound before it is written, to learn whether a copy of it would play."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import av
from av.container import InputContainer

from ..sources.source import SourceInfo
from ..sources.video.audio_frames import GapTracker, TrackDecoder
from ..sources.video.container import open_container
from .time_range import TimeRange
from .track_feed import TimedPacket, timed_packets, without_strays

_LOOK_BACK_SECONDS = 2.0
_BRIEF_SECONDS = 0.25
"""A format that lasts no longer than this may be only a damaged header."""
_SETTLING_FRAMES = 3
"""A decoder's first frames are cut short, and after a seek they may fail."""


class AudioFormat(NamedTuple):
    codec: str
    sample_rate: int
    channels: int


class AudioFindings:
    """What one track was found to hold."""

    def __init__(self) -> None:
        self.formats: Counter[AudioFormat] = Counter()
        """With the number of samples in each."""
        self.has_packets = False
        self.unbroken = True
        self._decoder = TrackDecoder()
        self._frames = 0
        self._gap_tracker = GapTracker()

    @property
    def lasting_formats(self) -> list[AudioFormat]:
        return [f for f, count in self.formats.items() if count > _BRIEF_SECONDS * f.sample_rate]

    @property
    def channels(self) -> int:
        return max(each.channels for each in self.lasting_formats or self.formats)

    def listen(self, timed: TimedPacket) -> None:
        counts = timed.end_seconds > 0 or timed.seconds >= 0
        self.has_packets |= counts
        try:
            frames = self._decoder.decode(timed.placed)
        except av.FFmpegError:
            self.unbroken &= not counts
            return
        if not frames:
            return
        seconds = sum(frame.samples / frame.sample_rate for frame in frames)
        if counts:
            for frame in frames:
                format_ = timed.placed.codec, frame.sample_rate, frame.layout.nb_channels
                self.formats[AudioFormat(*format_)] += frame.samples
            jumps = self._gap_tracker.gap_before(timed.seconds, seconds) != 0
            if timed.packet.is_corrupt or (jumps and self._frames >= _SETTLING_FRAMES):
                self.unbroken = False
        self._frames += 1
        self._gap_tracker.add(timed.seconds, seconds)


def probe_audio(
    info: SourceInfo, indices: list[int], time_range: TimeRange
) -> dict[int, AudioFindings]:
    findings = {index: AudioFindings() for index in indices}
    with open_container(info.location) as container, suppress(av.FFmpegError):
        for timed in read_audio(container, indices, info, time_range):
            if timed.seconds < time_range.most_seconds:
                findings[timed.placed.track_index].listen(timed)
            elif timed.seconds > time_range.most_seconds + _LOOK_BACK_SECONDS:
                break
    return findings


def read_audio(
    container: InputContainer, indices: Iterable[int], info: SourceInfo, time_range: TimeRange
) -> Iterator[TimedPacket]:
    return without_strays(
        timed_packets(container, indices, info, time_range.start_seconds, _LOOK_BACK_SECONDS)
    )
