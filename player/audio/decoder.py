"""Decoding a sound track to the device's format, at any speed and the same pitch."""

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
_MAX_PACKET_SECONDS = 2.0
_PROBE_SECONDS = 10.0
"""A track that decodes to nothing for this long has failed, if there is another to play."""
_MAX_JITTER_SECONDS = 0.1
_BLOCK_SAMPLES = 4096
"""The size of a message to the feeder. A frame would be too small: TrueHD's hold 40 samples."""


class AudioDecoder:
    """The decoder of one sound track, with a container of its own."""

    def __init__(self, info: SourceInfo, stream_index: int) -> None:
        self.stream_index = stream_index
        self.damaged_at_seconds: float | None = None
        """Where packets last failed to decode, which leaves silence."""
        self._info = info
        self._file = GrowingFile(info.location)
        self._opened_size = self._file.size()
        self._container, self._stream = open_for_stream(info.location, stream_index)
        self._has_decoded = False

    def blocks(self, start_seconds: float, speed: float) -> Iterator[Block | None]:
        """The sound from about `start_seconds` on. None lets the caller give up a long search."""
        if (size := self._file.size()) > self._opened_size:
            # FFmpeg does not look for fragments that a recorder has added to an MP4 file.
            grown = open_for_stream(self._info.location, self.stream_index)
            self.close()
            (self._container, self._stream), self._opened_size = grown, size
        chain: _FilterChain | None = None
        for seconds, frame in self._frames(start_seconds):
            if frame is None or seconds + frame.samples / frame.sample_rate <= start_seconds:
                yield None
                continue
            if chain is None or not chain.continues_with(seconds, frame):
                if chain:
                    yield from chain.flush()
                chain = _FilterChain(seconds, frame, speed)
            yield from chain.convert(seconds, frame)
        if chain:
            yield from chain.flush()

    def close(self) -> None:
        self._container.close()

    def _frames(self, start_seconds: float) -> Iterator[tuple[float, AudioFrame | None]]:
        """Decoded frames with their media times. None stands for a packet that gave no sound."""
        seconds, preroll_from = start_seconds, start_seconds - _PREROLL_SECONDS
        decoder = TrackDecoder()
        first_seconds: float | None = None
        failing_since: float | None = None
        has_sound = False
        for packet in audio_packets(self._container, [self._stream], self._info, preroll_from):
            packet_seconds = seconds if packet.seconds is None else packet.seconds
            if packet_seconds < preroll_from - _MAX_PACKET_SECONDS:
                yield packet_seconds, None
                continue
            if not self._has_decoded and packet.seconds is not None:
                first_seconds = packet_seconds if first_seconds is None else first_seconds
                probed_seconds = packet_seconds - first_seconds
                if probed_seconds > _PROBE_SECONDS and len(self._info.audio_tracks) > 1:
                    break
            try:
                frames = [frame for frame in decoder.decode(packet) if frame.samples]
            except av.FFmpegError:
                frames = []
                failing_since = packet_seconds if failing_since is None else failing_since
            if failing_since is not None:
                # A seek or a cut may leave a broken packet at either end, and that is no damage.
                is_hole = has_sound and frames
                is_long = packet_seconds - failing_since > _MAX_PACKET_SECONDS
                if is_hole or (is_long and (frames or self._has_decoded)):
                    self.damaged_at_seconds = failing_since
            for frame in frames:
                self._has_decoded, has_sound, failing_since = True, True, None
                if frame.pts is not None and self._stream.time_base:
                    seconds = float(frame.pts * self._stream.time_base) + packet.shift_seconds
                yield seconds, frame
                seconds += frame.samples / frame.sample_rate
            if not frames:
                yield packet_seconds, None
        if first_seconds is not None and not self._has_decoded:
            track = next(t for t in self._info.audio_tracks if t.stream_index == self.stream_index)
            raise HdrplayError(f"{self._info.name}: the sound ({track.label}) cannot be decoded")


class _FilterChain:
    """The filters that resample, mix down and time-stretch one unbroken run of sound."""

    def __init__(self, start_seconds: float, first: AudioFrame, speed: float) -> None:
        self._format = _format_of(first)
        self._speed = speed
        self._input_seconds = self._output_seconds = start_seconds
        self._drift_seconds = 0.0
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
        self._drift_seconds = seconds - self._input_seconds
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
            yield Block(self._output_seconds + self._drift_seconds, samples)
            self._output_seconds += len(samples) * self._speed / SAMPLE_RATE


def _format_of(frame: AudioFrame) -> tuple[str, str, int]:
    return frame.format.name, frame.layout.name, frame.sample_rate
