"""One sound track of the output. A first pass decides whether it is copied or encoded anew.

Packets carry the output's time, in which the converted range starts at 0.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import av
import numpy as np
from av.container import InputContainer, OutputContainer

from ..audio.downmix import Downmixer
from ..sources.source import Kind, SourceInfo
from ..sources.tracks import Track
from ..sources.video.audio_frames import GapTracker, TrackDecoder
from ..sources.video.container import open_container
from .containers import ContainerFormat
from .interleaver import MAX_SKEW_SECONDS, TimedPacket, TrackWriter, timed_packets
from .timing import TimeRange

_MAX_LEAP_SECONDS = 1.0
"""A longer step forward is believed only if the next packet follows on from it."""
_MIN_FORMAT_SECONDS = 0.25
"""A format that lasts no longer than this may be only a damaged header."""
_SETTLING_FRAMES = 3
"""A decoder's first frames are cut short, so their times seem to jump."""
_MIN_COPIED_RATE = 16000
"""QuickTime files refuse MP3 below this."""
_PREROLL_SECONDS = 0.5
"""The sound before the start that is decoded and thrown away, to settle the decoder."""
_SAMPLE_RATE = 48000
_CHANNEL_BIT_RATE = 96000
_LAYOUTS = {1: "mono", 2: "stereo", 6: "5.1", 8: "7.1"}
_AAC_OPTIONS = {"aac_coder": "fast"}
"""The default coder overshoots a loud onset by 3 dB, which would undo the limiter."""


def read_audio(
    container: InputContainer, indices: Iterable[int], info: SourceInfo, time_range: TimeRange
) -> Iterator[TimedPacket]:
    """The packets of some sound tracks, from a little before the range."""
    packets = timed_packets(container, indices, info, time_range.start_seconds, MAX_SKEW_SECONDS)
    return repair_stray_times(packets)


def sound_end_seconds(info: SourceInfo, within: TimeRange) -> float:
    """The source time at which all sound has ended, clamped to a range."""
    if info.kind is not Kind.VIDEO or not (tracks := info.chosen_audio_tracks or info.audio_tracks):
        return within.start_seconds
    seconds = 0.0
    # The pass that writes the sound meets the same error, and reports it.
    with open_container(info.location) as container, suppress(av.FFmpegError):
        indices = decodable(container, tracks)
        for timed in read_audio(container, indices, info, within) if indices else ():
            if (seconds := max(seconds, timed.end_seconds)) >= within.seconds:
                return within.end_seconds
    return within.start_seconds + seconds


def decodable(container: InputContainer, tracks: Iterable[Track]) -> list[int]:
    """The stream indices of the tracks that FFmpeg has a decoder for."""
    return [t.stream_index for t in tracks if container.streams[t.stream_index].codec_context]


def repair_stray_times(packets: Iterable[TimedPacket]) -> Iterator[TimedPacket]:
    """The packets, with any lone leap forward undone. Left alone, it would make the rest late."""
    last_seconds: dict[int, float] = {}
    suspects: dict[int, TimedPacket] = {}
    for timed in packets:
        index = timed.track_index
        if suspect := suspects.pop(index, None):
            if suspect.seconds > timed.seconds:
                packet = suspect.packet
                packet.pts = packet.dts = timed.packet.pts - (packet.duration or 1)
            last_seconds[index] = suspect.seconds
            yield suspect
        if timed.seconds > last_seconds.get(index, 0.0) + _MAX_LEAP_SECONDS:
            suspects[index] = timed
        else:
            last_seconds[index] = timed.seconds
            yield timed
    yield from suspects.values()


class AudioFormat(NamedTuple):
    codec: str
    sample_rate: int
    channels: int


class AudioScan:
    """The formats and breaks that decoding one track finds in the range."""

    def __init__(self) -> None:
        self.formats: Counter[AudioFormat] = Counter()
        """The number of samples in each format."""
        self.has_packets = False
        self.unbroken = True
        self._decoder = TrackDecoder()
        self._frames = 0
        self._gap_tracker = GapTracker()

    @property
    def lasting_formats(self) -> list[AudioFormat]:
        formats = self.formats.items()
        return [each for each, count in formats if count > _MIN_FORMAT_SECONDS * each.sample_rate]

    @property
    def channels(self) -> int:
        return max(each.channels for each in self.lasting_formats or self.formats)

    def add(self, timed: TimedPacket) -> None:
        in_range = timed.end_seconds > 0 or timed.seconds >= 0
        self.has_packets |= in_range
        try:
            frames = self._decoder.decode(timed)
        except av.FFmpegError:
            self.unbroken &= not in_range  # The encoder then meets the error, and reports it.
            return
        if not frames:
            return
        seconds = sum(frame.samples / frame.sample_rate for frame in frames)
        if in_range:
            for frame in frames:
                format_ = timed.codec, frame.sample_rate, frame.layout.nb_channels
                self.formats[AudioFormat(*format_)] += frame.samples
            jumps = self._gap_tracker.gap_before(timed.seconds, seconds) != 0
            if timed.packet.is_corrupt or (jumps and self._frames >= _SETTLING_FRAMES):
                self.unbroken = False
        self._frames += 1
        self._gap_tracker.add(timed.seconds, seconds)

    def allows_copy(self, header: Any, target: ContainerFormat) -> bool:
        """Whether a copy would play: players trust the stream's header, and many ignore gaps."""
        stated = AudioFormat(header.codec.canonical_name, header.sample_rate, header.channels)
        return (
            self.unbroken
            and list(self.formats) == [stated]
            and stated.codec in target.copied_audio
            and stated.sample_rate >= _MIN_COPIED_RATE
        )


def scan_audio(info: SourceInfo, indices: list[int], time_range: TimeRange) -> dict[int, AudioScan]:
    """A scan for each stream index, or none if reading fails: the second pass reports that."""
    scans = {index: AudioScan() for index in indices}
    try:
        with open_container(info.location) as container:
            for timed in read_audio(container, indices, info, time_range):
                if timed.seconds < time_range.max_seconds:
                    scans[timed.track_index].add(timed)
                elif timed.seconds > time_range.max_seconds + MAX_SKEW_SECONDS:
                    break
    except av.FFmpegError:
        return {}
    return scans


class AudioCopier(TrackWriter):
    """A writer that passes sound packets on unchanged."""

    def __init__(self, source: Any, output: OutputContainer, target: ContainerFormat) -> None:
        self.stream = output.add_stream_from_template(source, opaque=True)
        self._has_edit_list = target.is_quicktime
        # TrueHD's packets are shorter than Matroska's tick, so some share a timestamp.
        self._min_step = 0 if source.codec_context.name == "truehd" else 1
        self._last_pts = -math.inf

    def convert(self, timed: TimedPacket) -> list[Any]:
        packet = timed.packet
        # Only an edit list can hide sound before 0. Other muxers would delay the picture.
        if (timed.end_seconds if self._has_edit_list else timed.seconds) < 0:
            return []
        if packet.pts < self._last_pts + self._min_step:
            return []  # The muxer would refuse a step back.
        self._last_pts, packet.stream = packet.pts, self.stream
        return [packet]


class AudioEncoder(TrackWriter):
    """A writer that encodes sound anew, across gaps and changes of codec, layout or rate."""

    def __init__(self, channels: int, output: OutputContainer, target: ContainerFormat) -> None:
        self._channels = min((count for count in _LAYOUTS if count >= channels), default=8)
        self._layout = _LAYOUTS[self._channels]
        options = _AAC_OPTIONS if target.audio_encoder == "aac" else None
        self.stream: Any = output.add_stream(
            target.audio_encoder, _SAMPLE_RATE, options, layout=self._layout
        )
        self.stream.codec_context.bit_rate = _CHANNEL_BIT_RATE * self._channels
        self.stream.time_base = Fraction(1, _SAMPLE_RATE)
        self.gaps: list[TimeRange] = []
        """The stretches that were filled with silence, once the sound had begun."""
        self.bad_packets: list[TimeRange] = []
        """The times of packets that were marked as damaged, or could not be decoded."""
        self._decoder = TrackDecoder()
        self._input_format: object = None
        self._mixer: Downmixer | None = None
        self._gap_tracker = GapTracker()
        self._next_pts = 0
        self._reached_seconds = 0.0
        """A time that the output is known to reach. Its end is known only at `flush`."""
        self._held = np.zeros((self._channels, 0), np.float32)
        """The samples past that time, which end at `_next_pts`."""

    def convert(self, timed: TimedPacket) -> Iterator[Any]:
        if timed.end_seconds < -_PREROLL_SECONDS:
            return
        self._reached_seconds = timed.seconds
        try:
            frames, is_bad = self._decoder.decode(timed), timed.packet.is_corrupt
        except av.FFmpegError:
            frames, is_bad = [], True
        if is_bad and timed.seconds > 0:
            self.bad_packets.append(TimeRange(timed.seconds, timed.end_seconds))
        for frame in frames:
            yield from self._add_frame(frame, timed)

    def flush(self, end_seconds: float) -> Iterator[Any]:
        sound_end = max(self._gap_tracker.end_seconds or 0, 0)
        if self.bad_packets and self.bad_packets[-1].end_seconds > sound_end:
            self.gaps.append(TimeRange(sound_end, self.bad_packets[-1].end_seconds))
        self._reached_seconds = end_seconds
        yield from self._drain_mixer()
        yield from self._encode(self._held[:, :0])
        yield from self.stream.encode(None)

    def _add_frame(self, frame: Any, timed: TimedPacket) -> Iterator[Any]:
        """Fill a gap before a decoded frame, or drop the frame if it overlaps the last."""
        seconds = frame.samples / frame.sample_rate
        stated = None if frame.pts is None else float(frame.pts * timed.packet.time_base)
        start = self._gap_tracker.end_seconds  # Jitter is ignored: the samples follow on.
        if start is None:
            start = timed.seconds if stated is None else stated
            self._next_pts = min(round(start * _SAMPLE_RATE), 0)
            yield from self._silence_until(start)
        elif stated is not None and (gap := self._gap_tracker.gap_before(stated, seconds)):
            if gap < 0:
                return
            if stated > 0:
                self.gaps.append(TimeRange(max(start, 0), stated))
            start = stated
            yield from self._silence_until(start)
        self._gap_tracker.add(start, seconds)
        format_ = frame.format.name, frame.layout.name, frame.sample_rate
        if self._mixer is None or format_ != self._input_format:
            yield from self._drain_mixer()
            self._mixer, self._input_format = Downmixer(self._layout, _SAMPLE_RATE), format_
        frame.pts = None
        for mixed in self._mixer.resample(frame):
            yield from self._encode(mixed.to_ndarray())

    def _drain_mixer(self) -> Iterator[Any]:
        mixer, self._mixer = self._mixer, None
        for mixed in mixer.resample(None) if mixer else ():
            yield from self._encode(mixed.to_ndarray())

    def _silence_until(self, seconds: float) -> Iterator[Any]:
        yield from self._drain_mixer()
        while (missing := round(seconds * _SAMPLE_RATE) - self._next_pts) > 0:
            shape = self._channels, min(missing, _SAMPLE_RATE)
            yield from self._encode(np.zeros(shape, np.float32))

    def _encode(self, samples: Any) -> list[Any]:
        """The packets for the next samples, from 0 to as far as the output is known to reach."""
        self._next_pts += samples.shape[1]
        samples = np.concatenate([self._held, samples], axis=1)
        pts = self._next_pts - samples.shape[1]
        first, end = max(pts, 0), round(min(self._next_pts, self._reached_seconds * _SAMPLE_RATE))
        self._held = samples[:, max(end - pts, 0) :]
        if end <= first:
            return []
        kept = np.ascontiguousarray(samples[:, first - pts : end - pts])
        frame = av.AudioFrame.from_ndarray(kept, "fltp", self._layout)
        frame.pts, frame.sample_rate = first, _SAMPLE_RATE
        frame.time_base = Fraction(1, _SAMPLE_RATE)
        return list(self.stream.encode(frame))
