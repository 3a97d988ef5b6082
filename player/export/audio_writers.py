"""One sound track of the output: copied if the container takes its codec, or else encoded anew."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import av
import numpy as np
from av.audio.stream import AudioStream
from av.container import OutputContainer

from .containers import Container

_SAMPLE_RATE = 48000
_BITS_A_SECOND_A_CHANNEL = 96000
_LAYOUTS = {1: "mono", 6: "5.1", 8: "7.1"}
_LOWEST_COPIED_RATE = 16000
"""MP4 refuses MP3 below this."""
_JITTER_SAMPLES = _SAMPLE_RATE // 10
_MOST_SILENCE_SAMPLES = 60 * _SAMPLE_RATE


class _Copier:
    def __init__(self, source: AudioStream, output: OutputContainer) -> None:
        self.stream = output.add_stream_from_template(source, opaque=True)
        # TrueHD's packets are shorter than Matroska's tick, so some share a timestamp.
        self._least_step = 0 if source.codec_context.name == "truehd" else 1
        self._last_pts = -math.inf

    def convert(self, packet: Any) -> list[Any]:
        if packet.pts < self._last_pts + self._least_step:
            return []  # The muxer would refuse it.
        self._last_pts, packet.stream = packet.pts, self.stream
        return [packet]

    def flush(self) -> list[Any]:
        return []


class _AudioEncoder:
    """The source may change its layout or rate on the way, and have gaps."""

    def __init__(self, source: AudioStream, output: OutputContainer, codec: str) -> None:
        self._layout = _LAYOUTS.get(source.codec_context.channels, "stereo")
        self.stream: Any = output.add_stream(codec, _SAMPLE_RATE, layout=self._layout)
        encoder: Any = self.stream.codec_context
        encoder.bit_rate = _BITS_A_SECOND_A_CHANNEL * encoder.channels
        self.stream.time_base = Fraction(1, _SAMPLE_RATE)
        self._channels: int = encoder.channels
        self._format: object = None
        self._resampler: av.AudioResampler | None = None
        self._next_pts: int | None = None

    def convert(self, packet: Any) -> list[Any]:
        try:
            frames = packet.decode()
        except av.FFmpegError:
            return []  # A damaged packet leaves a moment of silence.
        return [out for frame in frames for part in self._fitted(frame) for out in self._put(part)]

    def flush(self) -> list[Any]:
        last = self._resampler.resample(None) if self._resampler else []
        return [*(out for part in last for out in self._put(part)), *self.stream.encode(None)]

    def _fitted(self, frame: Any) -> Iterator[av.AudioFrame]:
        if frame.pts is not None:
            pts = round(frame.pts * frame.time_base * _SAMPLE_RATE)
            if self._next_pts is None or pts - self._next_pts > _MOST_SILENCE_SAMPLES:
                self._next_pts = pts
            if pts - self._next_pts < -_JITTER_SAMPLES:
                return
            if pts - self._next_pts > _JITTER_SAMPLES:
                silence = np.zeros((self._channels, pts - self._next_pts), np.float32)
                yield av.AudioFrame.from_ndarray(silence, "fltp", self._layout)
        format_ = frame.format.name, frame.layout.name, frame.sample_rate
        if self._resampler is None or format_ != self._format:
            yield from self._resampler.resample(None) if self._resampler else ()
            self._resampler = av.AudioResampler("fltp", self._layout, _SAMPLE_RATE)
            self._format = format_
        frame.pts = None
        yield from self._resampler.resample(frame)

    def _put(self, frame: av.AudioFrame) -> list[Any]:
        frame.pts = pts = self._next_pts or 0
        frame.sample_rate, frame.time_base = _SAMPLE_RATE, Fraction(1, _SAMPLE_RATE)
        self._next_pts = pts + frame.samples
        return list(self.stream.encode(frame))


AudioWriter = _Copier | _AudioEncoder


def audio_writer(source: AudioStream, output: OutputContainer, kind: Container) -> AudioWriter:
    decoder = source.codec_context
    takes = decoder.codec.canonical_name in kind.copied_audio
    writer: AudioWriter
    if takes and decoder.sample_rate >= _LOWEST_COPIED_RATE:
        writer = _Copier(source, output)
    else:
        writer = _AudioEncoder(source, output, kind.audio_codec)
    writer.stream.disposition = source.disposition
    for key in ("language", "title"):
        if key in source.metadata:
            writer.stream.metadata[key] = source.metadata[key]
    return writer
