"""Decodes one sound track to the device's format, at any speed and the same pitch."""

import math
from collections.abc import Iterator

import av
import av.filter
from av.audio.frame import AudioFrame

from ..core.errors import HdrplayError
from ..sources.location import GrowingFile
from ..sources.source import SourceInfo
from ..sources.video.audio_frames import GapTracker, TrackDecoder
from ..sources.video.audio_packets import audio_packets
from ..sources.video.container import open_for_stream
from .downmix import downmix_filters, drain
from .messages import SAMPLE_RATE, Block

_PREROLL_SECONDS = 0.2
"""Lossy codecs need the packets before a point to decode it cleanly."""
_LONGEST_PACKET_SECONDS = 2.0
_TRIAL_SECONDS = 10.0
"""A track that gives no sound in its first so many gives way, if there is another."""
_MAX_JITTER_SECONDS = 0.1
_BLOCK_SAMPLES = 4096
"""Each block is a message to the feeder, and TrueHD's frames hold only 40 samples."""


class AudioDecoder:
    def __init__(self, info: SourceInfo, stream_index: int) -> None:
        self.stream_index = stream_index
        self._info = info
        self._growth = GrowingFile(info.location)
        self._opened_size = self._growth.size()
        self._container, self._stream = open_for_stream(info.location, stream_index)
        self._proved = False

    def blocks(self, start_seconds: float, speed: float) -> Iterator[Block | None]:
        """Sound from about `start_seconds` on. None is a chance to give up during a long search."""
        if (size := self._growth.size()) > self._opened_size:
            # FFmpeg does not look for fragments that a recorder has added to an MP4 file.
            grown = open_for_stream(self._info.location, self.stream_index)
            self.close()
            (self._container, self._stream), self._opened_size = grown, size
        converter: _Converter | None = None
        for seconds, frame in self._frames(start_seconds):
            if frame is None or seconds + frame.samples / frame.sample_rate <= start_seconds:
                yield None
                continue
            if converter is None or not converter.continues_with(seconds, frame):
                if converter:
                    yield from converter.flush()
                converter = _Converter(seconds, frame, speed)
            yield from converter.convert(seconds, frame)
        if converter:
            yield from converter.flush()

    def close(self) -> None:
        self._container.close()

    def _frames(self, start_seconds: float) -> Iterator[tuple[float, AudioFrame | None]]:
        """None stands for a packet that is too early to be worth decoding."""
        seconds, early = start_seconds, start_seconds - _PREROLL_SECONDS
        decoder = TrackDecoder()
        first_seconds: float | None = None
        for placed in audio_packets(self._container, [self._stream], self._info, early):
            if placed.seconds is not None and placed.seconds < early - _LONGEST_PACKET_SECONDS:
                yield placed.seconds, None
                continue
            if not self._proved and placed.seconds is not None:
                first_seconds = placed.seconds if first_seconds is None else first_seconds
                tried_seconds = placed.seconds - first_seconds
                if tried_seconds > _TRIAL_SECONDS and len(self._info.audio_tracks) > 1:
                    break
            try:
                frames = decoder.decode(placed)
            except av.FFmpegError:
                continue  # A damaged packet is a moment of silence.
            for frame in frames:
                if frame.samples:
                    self._proved = True
                    if frame.pts is not None and self._stream.time_base:
                        seconds = float(frame.pts * self._stream.time_base) + placed.shift_seconds
                    yield seconds, frame
                    seconds += frame.samples / frame.sample_rate
        if first_seconds is not None and not self._proved:
            track = next(t for t in self._info.audio_tracks if t.stream_index == self.stream_index)
            raise HdrplayError(f"{self._info.name}: the sound ({track.label}) cannot be decoded")


class _Converter:
    """Resamples, mixes down and stretches one unbroken run of sound."""

    def __init__(self, start_seconds: float, first: AudioFrame, speed: float) -> None:
        self._format = _format_of(first)
        self._speed = speed
        self._input_seconds = self._output_seconds = start_seconds
        self._jitter_seconds = 0.0
        self._gap_tracker = GapTracker(_MAX_JITTER_SECONDS)
        self._graph = graph = av.filter.Graph()
        # Each atempo is at its best between half and double speed.
        stages = math.ceil(abs(math.log2(speed)))
        graph.link_nodes(
            *downmix_filters(graph, first, "stereo", SAMPLE_RATE),
            *(graph.add("atempo", f"{speed ** (1 / stages):.12f}") for _ in range(stages)),
            graph.add("asetnsamples", f"n={_BLOCK_SAMPLES}:p=0"),
            graph.add("abuffersink"),
        ).configure()

    def continues_with(self, seconds: float, frame: AudioFrame) -> bool:
        gap = self._gap_tracker.gap_before(seconds, frame.samples / frame.sample_rate)
        return not gap and _format_of(frame) == self._format

    def convert(self, seconds: float, frame: AudioFrame) -> Iterator[Block]:
        # Timestamps and sample counts drift apart in recordings; the timestamps match the picture.
        self._jitter_seconds = seconds - self._input_seconds
        self._input_seconds += frame.samples / frame.sample_rate
        self._gap_tracker.add(seconds, frame.samples / frame.sample_rate)
        frame.pts = None
        self._graph.push(frame)
        return self._drain()

    def flush(self) -> Iterator[Block]:
        self._graph.push(None)
        return self._drain()

    def _drain(self) -> Iterator[Block]:
        for samples in drain(self._graph):
            yield Block(self._output_seconds + self._jitter_seconds, samples)
            self._output_seconds += len(samples) * self._speed / SAMPLE_RATE


def _format_of(frame: AudioFrame) -> tuple[str, str, int]:
    return frame.format.name, frame.layout.name, frame.sample_rate
