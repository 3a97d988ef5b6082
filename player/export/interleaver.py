"""Reading a source's sound or subtitle packets, and muxing them in step with the picture."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import av
from av.container import InputContainer, OutputContainer

from ..sources.source import SourceInfo
from ..sources.video.audio_packets import AudioPacket, audio_packets

MAX_SKEW_SECONDS = 2.0
"""The most by which the tracks at one place in a file differ in time."""
_MILLISECOND = Fraction(1, 1000)


class TimedPacket(AudioPacket):
    """A packet of sound or subtitles whose timestamps have been moved to the output's time."""

    @property
    def seconds(self) -> float:
        return float(self.packet.pts * self.packet.time_base)

    @property
    def end_seconds(self) -> float:
        return self.seconds + float((self.packet.duration or 0) * self.packet.time_base)


class TrackWriter(ABC):
    """A converter from one source track's packets to those of an output stream."""

    stream: Any

    @abstractmethod
    def convert(self, timed: TimedPacket) -> Iterable[Any]: ...

    def flush(self, end_seconds: float) -> Iterable[Any]:
        """The packets that are still held back, for an output of this length."""
        return ()


def timed_packets(
    container: InputContainer,
    indices: Iterable[int],
    info: SourceInfo,
    start_seconds: float,
    look_back_seconds: float,
) -> Iterator[TimedPacket]:
    """The packets of some streams, from a little before `start_seconds`, which becomes 0."""
    streams = [container.streams[index] for index in indices]
    early = start_seconds - look_back_seconds
    sound_ends: dict[int, float] = {}
    for source in audio_packets(container, streams, info, early if early > 0 else None):
        packet, timed = source.packet, TimedPacket(*source)
        if packet.time_base > _MILLISECOND:  # AVI counts in whole packets, too coarse for a cut.
            _refine_time_base(packet)
        if packet.pts is not None:
            packet.pts += round((source.shift_seconds - start_seconds) / packet.time_base)
        elif timed.track_index in sound_ends:  # MPEG-TS times only the first of a run of frames.
            packet.pts = round(sound_ends[timed.track_index] / packet.time_base)
        else:
            continue
        packet.dts = packet.pts
        if packet.stream.type == "audio":
            header = packet.stream.codec_context
            if not packet.duration and header.sample_rate:
                packet.duration = round(header.frame_size / header.sample_rate / packet.time_base)
            sound_ends[timed.track_index] = timed.end_seconds
        yield timed


def _refine_time_base(packet: Any) -> None:
    factor = math.ceil(packet.time_base / _MILLISECOND)
    packet.pts = packet.pts and packet.pts * factor
    packet.duration = (packet.duration or 0) * factor
    packet.time_base /= factor


class ReadError(NamedTuple):
    """The reason why no more packets could be read, and the output's time at which that was."""

    seconds: float
    cause: str


class Interleaver:
    """A reader that passes packets to their tracks' writers as far as the picture has come."""

    def __init__(
        self,
        packets: Iterator[TimedPacket],
        writers: Mapping[int, TrackWriter],
        output: OutputContainer,
    ) -> None:
        """`writers` are keyed by the source's stream index."""
        self._packets, self._writers, self._output = packets, writers, output
        self.error: ReadError | None = None
        self._next = self._read(after_seconds=0.0)

    def write_until(self, seconds: float) -> None:
        self._advance(seconds, read_on_seconds=0.0)

    def finish(self, end_seconds: float) -> None:
        """Write the rest, in which one track may pass the end before another has reached it."""
        self._advance(end_seconds, MAX_SKEW_SECONDS if len(self._writers) > 1 else 0.0)
        for writer in self._writers.values():
            self._output.mux(list(writer.flush(end_seconds)))

    def _advance(self, until_seconds: float, read_on_seconds: float) -> None:
        while (timed := self._next) and (start := timed.seconds) < until_seconds + read_on_seconds:
            end = timed.end_seconds  # Muxing changes the packet.
            if start < until_seconds:
                for packet in self._writers[timed.track_index].convert(timed):
                    self._output.mux(packet)
            self._next = self._read(end)

    def _read(self, after_seconds: float) -> TimedPacket | None:
        try:
            return next(self._packets, None)
        except av.FFmpegError as error:
            self.error = ReadError(max(after_seconds, 0.0), str(error.strerror))
            return None
