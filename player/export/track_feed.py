"""Handing a source's sound or subtitle packets to the output, in step with the picture."""

import logging
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple, Protocol

import av
from av.container import InputContainer, OutputContainer

from ..sources.source import SourceInfo
from ..sources.video.audio_packets import AudioPacket, audio_packets

_log = logging.getLogger(__name__)

_LEAP_SECONDS = 1.0


class TimedPacket(NamedTuple):
    seconds: float
    """In the output's time, as the packet's own timestamps now are."""
    placed: AudioPacket

    @property
    def packet(self) -> Any:
        return self.placed.packet

    @property
    def end_seconds(self) -> float:
        return self.seconds + float((self.packet.duration or 0) * self.packet.time_base)


class TrackWriter(Protocol):
    stream: Any

    def convert(self, timed: TimedPacket) -> Iterable[Any]: ...

    def flush(self) -> Iterable[Any]: ...


def timed_packets(
    container: InputContainer,
    indices: Iterable[int],
    info: SourceInfo,
    start_seconds: float,
    look_back_seconds: float,
) -> Iterator[TimedPacket]:
    """Those of some streams, from before `start_seconds`, which becomes 0."""
    streams = [container.streams[index] for index in indices]
    early = start_seconds - look_back_seconds
    for placed in audio_packets(container, streams, info, early if early > 0 else None):
        if (packet := placed.packet).pts is not None:
            shift = round((placed.shift_seconds - start_seconds) / packet.time_base)
            packet.pts = packet.dts = packet.pts + shift
            yield TimedPacket(float(packet.pts * packet.time_base), placed)


def without_strays(packets: Iterable[TimedPacket]) -> Iterator[TimedPacket]:
    """Leave out a packet whose damaged time is far ahead: all after it would seem to be late."""
    last: dict[int, float] = {}
    doubted: dict[int, TimedPacket] = {}
    for timed in packets:
        index = timed.placed.track_index
        if (held := doubted.pop(index, None)) and held.seconds <= timed.seconds:
            last[index] = held.seconds
            yield held
        if timed.seconds > last.get(index, 0.0) + _LEAP_SECONDS:
            doubted[index] = timed
        else:
            last[index] = timed.seconds
            yield timed
    yield from doubted.values()


class TrackFeed:
    def __init__(
        self,
        name: str,
        packets: Iterator[TimedPacket],
        writers: Mapping[int, TrackWriter],
        output: OutputContainer,
    ) -> None:
        self._name, self._packets, self._writers, self._output = name, packets, writers, output
        self._next = self._read() if writers else None

    def write_until(self, seconds: float = math.inf) -> None:
        while self._next is not None and self._next.seconds < seconds:
            for packet in self._writers[self._next.placed.track_index].convert(self._next):
                self._output.mux(packet)
            self._next = self._read()

    def flush(self) -> None:
        for writer in self._writers.values():
            self._output.mux(list(writer.flush()))

    def _read(self) -> TimedPacket | None:
        try:
            return next(self._packets, None)
        except av.FFmpegError as error:
            _log.warning("%s: the sound or subtitles end early (%s)", self._name, error.strerror)
            return None
