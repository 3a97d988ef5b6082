"""One sound track of the output: copied if the copy would play, or else encoded anew."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import av
import numpy as np
from av.container import OutputContainer

from ..audio.downmix import Downmixer
from ..sources.video.audio_frames import GapTracker, TrackDecoder
from .audio_probe import AudioFindings, AudioFormat
from .containers import ContainerFormat
from .time_range import TimeRange
from .track_feed import TimedPacket

_SAMPLE_RATE = 48000
_BITS_A_SECOND_A_CHANNEL = 96000
_LAYOUTS = {1: "mono", 2: "stereo", 6: "5.1", 8: "7.1"}
_AAC_OPTIONS = {"aac_coder": "fast"}
"""The default coder overshoots a loud onset by 3 dB, which would undo the limiter."""
_LOWEST_COPIED_RATE = 16000
"""QuickTime files refuse MP3 below this."""
_PRIMING_SECONDS = 0.5
"""Of sound before the start, which brings the decoder up to speed."""


def can_copy(source: Any, findings: AudioFindings, kind: ContainerFormat) -> bool:
    """Players set their decoder up once, from the header, and many take no heed of gaps."""
    if (header := source.codec_context) is None:
        return False
    stated = AudioFormat(header.codec.canonical_name, header.sample_rate, header.channels)
    return (
        findings.unbroken
        and list(findings.formats) == [stated]
        and stated.codec in kind.copied_audio
        and stated.sample_rate >= _LOWEST_COPIED_RATE
    )


class AudioCopier:
    def __init__(self, source: Any, output: OutputContainer, kind: ContainerFormat) -> None:
        self.stream = output.add_stream_from_template(source, opaque=True)
        self._keeps_lead_in = kind.is_quicktime
        # TrueHD's packets are shorter than Matroska's tick, so some share a timestamp.
        self._least_step = 0 if source.codec_context.name == "truehd" else 1
        self._last_pts = -math.inf

    def convert(self, timed: TimedPacket) -> list[Any]:
        packet = timed.packet
        if (timed.end_seconds if self._keeps_lead_in else timed.seconds) < 0:
            return []  # The muxer would shift the picture to make room.
        if packet.pts < self._last_pts + self._least_step:
            return []  # The muxer would refuse it.
        self._last_pts, packet.stream = packet.pts, self.stream
        return [packet]

    def flush(self) -> list[Any]:
        return []


class AudioEncoder:
    """The source may change its codec, layout or rate on the way, and have gaps."""

    def __init__(self, channels: int, output: OutputContainer, kind: ContainerFormat) -> None:
        self._channels = min((count for count in _LAYOUTS if count >= channels), default=8)
        self._layout = _LAYOUTS[self._channels]
        options = _AAC_OPTIONS if kind.audio_encoder == "aac" else None
        self.stream: Any = output.add_stream(
            kind.audio_encoder, _SAMPLE_RATE, options, layout=self._layout
        )
        self.stream.codec_context.bit_rate = _BITS_A_SECOND_A_CHANNEL * self._channels
        self.stream.time_base = Fraction(1, _SAMPLE_RATE)
        self.gaps: list[TimeRange] = []
        """Where silence stands in for sound, after that had begun."""
        self.faults: list[TimeRange] = []
        """The packets that were marked as damaged, or could not be decoded."""
        self._decoder = TrackDecoder()
        self._format: object = None
        self._mixer: Downmixer | None = None
        self._gap_tracker = GapTracker()
        self._next_pts = 0

    def convert(self, timed: TimedPacket) -> Iterator[Any]:
        if timed.end_seconds < -_PRIMING_SECONDS:
            return
        try:
            frames, is_faulty = self._decoder.decode(timed.placed), timed.packet.is_corrupt
        except av.FFmpegError:
            frames, is_faulty = [], True
        if is_faulty and timed.seconds > 0:
            self.faults.append(TimeRange(timed.seconds, timed.end_seconds))
        for frame in frames:
            yield from self._take(frame, timed)

    def flush(self) -> Iterator[Any]:
        heard_seconds = max(self._gap_tracker.end_seconds or 0, 0)
        if self.faults and self.faults[-1].end_seconds > heard_seconds:
            self.gaps.append(TimeRange(heard_seconds, self.faults[-1].end_seconds))
        yield from self._drain()
        yield from self.stream.encode(None)

    def _take(self, frame: Any, timed: TimedPacket) -> Iterator[Any]:
        seconds = frame.samples / frame.sample_rate
        stamp = None if frame.pts is None else float(frame.pts * timed.packet.time_base)
        start = self._gap_tracker.end_seconds  # Jitter is ignored: the samples follow on.
        if start is None:
            start = timed.seconds if stamp is None else stamp
            self._next_pts = min(round(start * _SAMPLE_RATE), 0)
            yield from self._silence_until(start)
        elif stamp is not None and (gap := self._gap_tracker.gap_before(stamp, seconds)):
            if gap < 0:
                return
            if stamp > 0:
                self.gaps.append(TimeRange(max(start, 0), stamp))
            start = stamp
            yield from self._silence_until(start)
        self._gap_tracker.add(start, seconds)
        format_ = frame.format.name, frame.layout.name, frame.sample_rate
        if self._mixer is None or format_ != self._format:
            yield from self._drain()
            self._mixer, self._format = Downmixer(self._layout, _SAMPLE_RATE), format_
        frame.pts = None
        for part in self._mixer.resample(frame):
            yield from self._put(part.to_ndarray())

    def _drain(self) -> Iterator[Any]:
        mixer, self._mixer = self._mixer, None
        for part in mixer.resample(None) if mixer else ():
            yield from self._put(part.to_ndarray())

    def _silence_until(self, seconds: float) -> Iterator[Any]:
        yield from self._drain()
        while (missing := round(seconds * _SAMPLE_RATE) - self._next_pts) > 0:
            yield from self._put(np.zeros((self._channels, min(missing, _SAMPLE_RATE)), np.float32))

    def _put(self, samples: Any) -> list[Any]:
        """What comes before time 0 is cut off."""
        pts, self._next_pts = self._next_pts, self._next_pts + samples.shape[1]
        if self._next_pts <= 0:
            return []
        kept = np.ascontiguousarray(samples[:, max(-pts, 0) :])
        frame = av.AudioFrame.from_ndarray(kept, "fltp", self._layout)
        frame.pts, frame.sample_rate = max(pts, 0), _SAMPLE_RATE
        frame.time_base = Fraction(1, _SAMPLE_RATE)
        return list(self.stream.encode(frame))
