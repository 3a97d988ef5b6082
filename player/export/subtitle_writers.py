"""One subtitle track of the output: copied, or put into the container's own text format."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple, cast

import av
from av.container import OutputContainer

from .containers import ContainerFormat
from .time_range import TimeRange
from .track_feed import TimedPacket

_MILLISECOND = Fraction(1, 1000)
_UNTIMED_SECONDS = 5.0
_EVENT_FIELDS = 8
"""Before the text of a SubStation event, which is what FFmpeg decodes all text subtitles to."""


def is_text(source: Any) -> bool:
    """Captions and teletext are not, since they need more than their packets to be timed."""
    return source.codec_context is not None and source.codec_context.codec.canonical_name in (
        *("ass", "jacosub", "microdvd", "mov_text", "mpl2", "realtext", "sami", "ssa"),
        *("subrip", "subviewer", "text", "webvtt"),
    )


def from_the_start(packets: Iterable[TimedPacket]) -> Iterator[TimedPacket]:
    """Leave out what is over by time 0. A picture with no duration lasts until the next."""
    lasting: dict[int, list[TimedPacket]] = {}
    for timed in packets:
        if timed.seconds >= 0:
            yield from chain.from_iterable(lasting.values())
            lasting.clear()
        earlier = lasting.pop(timed.placed.track_index, [])
        if timed.seconds >= 0 or timed.end_seconds > 0:
            yield timed
        elif not timed.packet.duration:
            parts = [part for part in earlier if part.seconds == timed.seconds]
            lasting[timed.placed.track_index] = [*parts, timed]
    yield from chain.from_iterable(lasting.values())


def _cut(start: float, end: float, time_range: TimeRange) -> tuple[float, float]:
    # Past an end that was only estimated, the picture may go on.
    return max(start, 0.0), min(end, time_range.seconds) if start < time_range.seconds else end


class SubtitleCopier:
    def __init__(self, source: Any, output: OutputContainer, time_range: TimeRange) -> None:
        self.stream = output.add_stream_from_template(source, opaque=True)
        self._range = time_range
        self._last_pts = 0

    def convert(self, timed: TimedPacket) -> list[Any]:
        packet = timed.packet
        start, end = _cut(timed.seconds, timed.end_seconds, self._range)
        # The muxer would refuse a step back.
        self._last_pts = max(round(start / packet.time_base), self._last_pts)
        packet.pts = packet.dts = self._last_pts
        packet.duration = max(round(end / packet.time_base) - self._last_pts, 0)
        packet.stream = self.stream
        return [packet]

    def flush(self) -> list[Any]:
        return []


class _ShownEvent(NamedTuple):
    end_milliseconds: int
    event: bytes


class TextEncoder:
    """MP4 shows one cue at a time, so there lines are joined while they overlap."""

    def __init__(
        self, source: Any, output: OutputContainer, kind: ContainerFormat, time_range: TimeRange
    ) -> None:
        self._range, self._joins = time_range, kind.is_quicktime
        self._decoder = source.codec_context
        self._decoder.open(strict=False)
        self._events: Any = av.CodecContext.create("ass", "r")
        self.stream: Any = output.add_stream(kind.text_encoder)
        self._encoder = cast(Any, self.stream.codec_context)
        self.stream.time_base = self._encoder.time_base = _MILLISECOND
        self._encoder.subtitle_header = self._decoder.subtitle_header
        self._on_show: list[_ShownEvent] = []
        self._now_milliseconds = 0

    def convert(self, timed: TimedPacket) -> Iterator[Any]:
        end = timed.end_seconds if timed.packet.duration else timed.seconds + _UNTIMED_SECONDS
        start, end = (round(1000 * each) for each in _cut(timed.seconds, end, self._range))
        try:
            parts = self._decoder.decode(timed.packet) if end > start else []
        except av.FFmpegError:
            return  # A damaged packet is one subtitle missed.
        for part in parts:
            yield from self._advance(start)
            if part.dialogue.strip():
                self._on_show.append(_ShownEvent(int(end), part.ass))
            if not self._joins:
                yield from self._cue(int(end))
                self._on_show = []

    def flush(self) -> Iterator[Any]:
        return self._advance(max((line.end_milliseconds for line in self._on_show), default=0))

    def _advance(self, until: float) -> Iterator[Any]:
        while self._now_milliseconds < until:
            end = int(min([until, *(line.end_milliseconds for line in self._on_show)]))
            yield from self._cue(end)
            self._now_milliseconds = max(end, self._now_milliseconds)
            self._on_show = [line for line in self._on_show if line.end_milliseconds > end]

    def _cue(self, end_milliseconds: int) -> Iterator[Any]:
        if not self._on_show or end_milliseconds <= self._now_milliseconds:
            return
        first, *others = (line.event for line in self._on_show)
        event = rb"\N{\r}".join([first, *(each.split(b",", _EVENT_FIELDS)[-1] for each in others)])
        # PyAV cannot make a subtitle to encode, except by decoding one.
        packet = self._encoder.encode_subtitle(self._events.decode2(av.Packet(event)))
        packet.stream, packet.time_base = self.stream, _MILLISECOND
        packet.pts = packet.dts = self._now_milliseconds
        packet.duration = end_milliseconds - self._now_milliseconds
        yield packet
