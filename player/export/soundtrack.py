"""Carrying a source's sound over to the video that is written."""

import logging
import math
from collections.abc import Iterator
from contextlib import ExitStack
from fractions import Fraction
from typing import Any

import av
from av.audio.stream import AudioStream
from av.container import OutputContainer

from ..sources.source import SourceInfo
from ..sources.video.container import open_container
from .containers import Container

_log = logging.getLogger(__name__)

_SAMPLE_RATE = 48000
_BITS_A_SECOND_A_CHANNEL = 96000
_LAYOUTS = {1: "mono", 6: "5.1", 8: "7.1"}
_SEEK_MARGIN_SECONDS = 2.0


class Soundtrack:
    """Every sound track, from `start_seconds` on, moved to begin at 0."""

    def __init__(
        self, info: SourceInfo, start_seconds: float, output: OutputContainer, kind: Container
    ) -> None:
        self._name = info.name
        self._output = output
        self._keeps_lead_in = kind.has_edit_lists
        self._zero_seconds = info.origin_seconds + start_seconds
        self._tracks: dict[int, _Track] = {}
        with ExitStack() as cleanup:
            self._input = cleanup.enter_context(open_container(info.files[0]))
            for stream in self._input.streams.audio:
                if stream.codec_context is None or not stream.codec_context.sample_rate:
                    _log.warning("%s: sound track %d cannot be read", info.name, stream.index)
                else:
                    self._tracks[stream.index] = _Track(stream, output, kind)
            cleanup.pop_all()
        self._packets = self._read(seek=start_seconds > _SEEK_MARGIN_SECONDS)
        self._next = next(self._packets, None)

    def write_until(self, seconds: float = math.inf) -> None:
        while self._next is not None and self._next.pts * self._next.time_base < seconds:
            self._output.mux(self._tracks[self._next.stream_index].convert(self._next))
            self._next = next(self._packets, None)

    def flush(self) -> None:
        for track in self._tracks.values():
            self._output.mux(track.flush())

    def close(self) -> None:
        self._input.close()

    def _read(self, *, seek: bool) -> Iterator[Any]:
        latest = dict.fromkeys(self._tracks, -math.inf)
        try:
            if seek:
                self._input.seek(round((self._zero_seconds - _SEEK_MARGIN_SECONDS) * av.time_base))
            streams = tuple(self._input.streams[index] for index in self._tracks)
            for packet in self._input.demux(streams) if streams else ():
                if packet.pts is None or packet.time_base is None or not packet.size:
                    continue
                packet.pts = packet.dts = packet.pts - round(self._zero_seconds / packet.time_base)
                lead_in = (packet.duration or 0) if self._keeps_lead_in else 0
                # Muxers refuse a timestamp that does not rise.
                if packet.pts + lead_in >= 0 and packet.pts > latest[packet.stream_index]:
                    latest[packet.stream_index] = packet.pts
                    yield packet
        except av.FFmpegError as error:
            _log.warning("%s: the sound ends early (%s)", self._name, error.strerror)


class _Track:
    """Copied if the container takes its codec, otherwise encoded anew."""

    def __init__(self, source: AudioStream, output: OutputContainer, kind: Container) -> None:
        decoder = source.codec_context
        self._copies = decoder.codec.canonical_name in kind.copied_sound
        self._stream: Any
        if self._copies:
            self._stream = output.add_stream_from_template(source, opaque=True)
        else:
            layout = _LAYOUTS.get(decoder.channels, "stereo")
            self._stream = output.add_stream(kind.sound_codec, _SAMPLE_RATE, layout=layout)
            encoder = self._stream.codec_context
            encoder.bit_rate = _BITS_A_SECOND_A_CHANNEL * encoder.channels
            self._stream.time_base = Fraction(1, _SAMPLE_RATE)
        self._stream.disposition = source.disposition
        for key in ("language", "title"):
            if key in source.metadata:
                self._stream.metadata[key] = source.metadata[key]

    def convert(self, packet: Any) -> list[Any]:
        if self._copies:
            packet.stream = self._stream
            return [packet]
        try:
            return [out for frame in packet.decode() for out in self._stream.encode(frame)]
        except (av.InvalidDataError, ValueError):
            return []  # A damaged packet leaves a moment of silence.

    def flush(self) -> list[Any]:
        return [] if self._copies else list(self._stream.encode(None))
