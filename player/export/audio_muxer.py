"""Carrying a source's sound over to the video that is written."""

import logging
import math
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import av
from av.container import OutputContainer

from ..sources.source import SourceInfo
from ..sources.video.audio_packets import audio_packets
from ..sources.video.container import open_container
from .audio_writers import AudioWriter, audio_writer
from .containers import Container

_log = logging.getLogger(__name__)

_SEEK_MARGIN_SECONDS = 2.0


class AudioMuxer:
    """Every sound track, from `start_seconds` on, moved to begin at 0."""

    def __init__(
        self, info: SourceInfo, start_seconds: float, output: OutputContainer, kind: Container
    ) -> None:
        self._info = info
        self._output = output
        self._keeps_lead_in = kind.has_edit_lists
        self._tracks: dict[int, AudioWriter] = {}
        with ExitStack() as cleanup:
            self._input = cleanup.enter_context(open_container(info.location))
            for stream in self._input.streams.audio:
                if stream.codec_context is None or not stream.codec_context.sample_rate:
                    _log.warning("%s: sound track %d cannot be read", info.name, stream.index)
                else:
                    self._tracks[stream.index] = audio_writer(stream, output, kind)
            cleanup.pop_all()
        self._packets = self._read(start_seconds) if self._tracks else iter(())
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

    def _read(self, start_seconds: float) -> Iterator[Any]:
        streams = [self._input.streams[index] for index in self._tracks]
        early = start_seconds - _SEEK_MARGIN_SECONDS
        try:
            for packet, shift_seconds, track_index, _ in audio_packets(
                self._input, streams, self._info, early if early > 0 else None
            ):
                if packet.pts is None or packet.stream_index != track_index:
                    continue
                shift = round((shift_seconds - start_seconds) / packet.time_base)
                packet.pts = packet.dts = packet.pts + shift
                if packet.pts + ((packet.duration or 0) if self._keeps_lead_in else 0) >= 0:
                    yield packet
        except av.FFmpegError as error:
            _log.warning("%s: the sound ends early (%s)", self._info.name, error.strerror)
