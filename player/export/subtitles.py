"""One subtitle track of the output: copied, or converted to the container's own text format."""

import heapq
import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple, cast

import av
from av.container import InputContainer, OutputContainer

from ..sources.source import SourceInfo
from .containers import ContainerFormat
from .interleaver import TimedPacket, TrackWriter, timed_packets
from .timing import TimeRange

_LOOK_BACK_SECONDS = 300.0
"""Reading starts this far before the range, to find a line that is still on show."""
_UNTIMED_SECONDS = 5.0
_MILLISECOND = Fraction(1, 1000)
_ASS_CODECS = ("ass", "ssa")
_TEXT_CODECS = (
    *_ASS_CODECS,
    *("jacosub", "microdvd", "mov_text", "mpl2", "realtext", "sami", "subrip", "subviewer"),
    *("text", "webvtt"),
)
"""Captions and teletext are not among them, since their packets alone do not give their times."""
_NEXT_LINE = rb"\N{\b0}{\i0}{\u0}{\r%s}"
"""A break and a reset to a named style. FFmpeg's reset alone leaves bold and italic on."""
_HARD_SPACE = "\u00a0".encode()
_OVERRIDE_BLOCK = re.compile(rb"(?<!\\)\{([^{}]*)\}")
_OVERRIDE_OR_MARKUP = re.compile(rb"\{\\[^{}]*\}|[&<>]")
_ENTITIES = {b"&": b"&amp;", b"<": b"&lt;", b">": b"&gt;"}
"""FFmpeg's WebVTT encoder does not escape these."""
_DRAWING_TAG = re.compile(rb"p(\d+)\s*")
_ALPHA_OR_RESET_TAG = re.compile(rb"alpha|[1-4]a|r")
_STYLE_TAG = re.compile(rb"[biu][01]|r[^()]*")
"""Bold, italic, underline and reset. A colour may be unreadable without its outline or card."""


def is_text(stream: Any) -> bool:
    """Whether a subtitle stream is text that `TextEncoder` can convert."""
    header = stream.codec_context
    return header is not None and header.codec.canonical_name in _TEXT_CODECS


def read_subtitles(
    container: InputContainer, indices: Iterable[int], info: SourceInfo, time_range: TimeRange
) -> Iterator[TimedPacket]:
    """The packets of some subtitle tracks, from those that are on show as the range starts."""
    # A bitmap with no duration lasts until the next, and may come in several packets.
    open_ended: dict[int, list[TimedPacket]] = {}
    start_seconds = time_range.start_seconds
    for timed in timed_packets(container, indices, info, start_seconds, _LOOK_BACK_SECONDS):
        if is_inside := timed.seconds >= 0:
            yield from chain.from_iterable(open_ended.values())
            open_ended.clear()
        earlier = open_ended.pop(timed.track_index, [])
        if is_inside or timed.end_seconds > 0:
            yield timed
        elif not timed.packet.duration:
            parts = [part for part in earlier if part.seconds == timed.seconds]
            open_ended[timed.track_index] = [*parts, timed]
    yield from chain.from_iterable(open_ended.values())


def _trimmed(start: float, end: float, time_range: TimeRange) -> tuple[float, float]:
    """A cue's times within the range. One that starts past an estimated end is left whole."""
    return max(start, 0.0), min(end, time_range.seconds) if start < time_range.seconds else end


class SubtitleCopier(TrackWriter):
    """A writer that passes subtitle packets on, trimmed to the range."""

    def __init__(self, source: Any, output: OutputContainer, time_range: TimeRange) -> None:
        self.stream = output.add_stream_from_template(source, opaque=True)
        self._range = time_range
        self._last_pts = 0

    def convert(self, timed: TimedPacket) -> list[Any]:
        packet = timed.packet
        start, end = _trimmed(timed.seconds, timed.end_seconds, self._range)
        # The muxer would refuse a step back.
        self._last_pts = max(round(start / packet.time_base), self._last_pts)
        packet.pts = packet.dts = self._last_pts
        packet.duration = max(round(end / packet.time_base) - self._last_pts, 0)
        packet.stream = self.stream
        return [packet]


class _AssEvent(NamedTuple):
    """An ASS event, which is what FFmpeg decodes every text format to. Times are milliseconds."""

    start: int
    end: int
    layer: int
    style: bytes
    text: bytes

    @property
    def words(self) -> bytes:
        """The text without its styling, by which the layers of one line are known."""
        return b" ".join(_OVERRIDE_BLOCK.sub(b"", self.text).replace(rb"\N", b" ").split())


def _without_typesetting(text: bytes) -> bytes:
    """ASS text without its drawings, invisible words, comments, placing and effects."""
    kept, is_drawing, is_hidden = [], False, False
    for index, part in enumerate(_OVERRIDE_BLOCK.split(text)):
        if index % 2 == 0:
            kept.append(b"" if is_drawing or is_hidden else part.replace(rb"\h", _HARD_SPACE))
            continue
        depth = 0  # Tags inside brackets belong to an animation.
        for tag in part.split(b"\\")[1:]:
            if _ALPHA_OR_RESET_TAG.match(tag):  # Words that fade in are shown throughout.
                is_hidden = depth <= 0 and tag.upper().startswith(b"ALPHA&HFF")
            if drawing := _DRAWING_TAG.fullmatch(tag):
                is_drawing = bool(drawing[1].strip(b"0"))
            elif depth <= 0 and _STYLE_TAG.fullmatch(tag):
                kept.append(rb"{\%s}" % tag)
            depth += tag.count(b"(") - tag.count(b")")
    return b"".join(kept)


class TextEncoder(TrackWriter):
    """A writer that converts text subtitles. Words in several layers are written once."""

    def __init__(
        self, source: Any, output: OutputContainer, target: ContainerFormat, time_range: TimeRange
    ) -> None:
        self._range, self._one_cue_at_a_time = time_range, target.is_quicktime
        self._decoder = source.codec_context
        self._decoder.open(strict=False)
        self._event_decoder: Any = av.CodecContext.create("ass", "r")
        self.stream: Any = output.add_stream(target.text_encoder)
        self._encoder = cast(Any, self.stream.codec_context)
        self.stream.time_base = self._encoder.time_base = _MILLISECOND
        self._encoder.subtitle_header = self._decoder.subtitle_header
        self.lost_lines = 0
        """The number of packets that could not be decoded."""
        self._pending: list[_AssEvent] = []
        """The lines that have been read, and are not yet written to their end."""
        self._written_until = 0
        self._words_end: dict[bytes, int] = {}

    def convert(self, timed: TimedPacket) -> Iterator[Any]:
        for line in self._decode(timed):
            if self._one_cue_at_a_time:
                yield from self._write_joined(line.start)
                self._pending.append(line)
            else:
                self._queue_unless_on_show(line)
                yield from self._write_apart(line.start)

    def flush(self, end_seconds: float) -> Iterator[Any]:
        end = max((line.end for line in self._pending), default=0)
        return self._write_joined(end) if self._one_cue_at_a_time else self._write_apart(end)

    def _decode(self, timed: TimedPacket) -> Iterator[_AssEvent]:
        end = timed.end_seconds if timed.packet.duration else timed.seconds + _UNTIMED_SECONDS
        start, end = (round(1000 * each) for each in _trimmed(timed.seconds, end, self._range))
        try:
            for event in self._decoder.decode(timed.packet) if end > start else []:
                _order, layer, style, _name, _, _, _, _effect, text = event.ass.split(b",", 8)
                if self._decoder.codec.canonical_name in _ASS_CODECS:
                    text = _without_typesetting(text)
                line = _AssEvent(start, int(end), int(layer) if layer.isdigit() else 0, style, text)
                if line.words:
                    yield line
        except (av.FFmpegError, ValueError):
            self.lost_lines += 1

    def _queue_unless_on_show(self, line: _AssEvent) -> None:
        """Queue the part of a line for which the same words are not there already."""
        start = max(line.start, self._words_end.get(line.words, 0))
        if start < line.end:
            self._words_end[line.words] = line.end
            heapq.heappush(self._pending, line._replace(start=start))

    def _write_apart(self, until: int) -> Iterator[Any]:
        """A cue for each line that starts by `until`."""
        while self._pending and self._pending[0].start <= until:
            line = heapq.heappop(self._pending)
            self._written_until = max(line.start, self._written_until)
            if line.end > self._written_until:
                yield self._cue([line], line.end)

    def _write_joined(self, until: int) -> Iterator[Any]:
        """A cue for each stretch before `until` in which the same lines are on show."""
        while self._written_until < until:
            self._pending = [line for line in self._pending if line.end > self._written_until]
            end = min([until, *(line.end for line in self._pending)])
            # Lower layers are glows and shadows, in styles that could not be read by themselves.
            top = {line.words: line for line in sorted(self._pending, key=lambda line: line.layer)}
            if top:
                in_order = dict.fromkeys(line.words for line in self._pending)
                yield self._cue([top[words] for words in in_order], end)
            self._written_until = end

    def _cue(self, lines: list[_AssEvent], end: int) -> Any:
        first, *others = lines
        text = first.text + b"".join(_NEXT_LINE % each.style + each.text for each in others)
        if self._encoder.name == "webvtt":
            text = _OVERRIDE_OR_MARKUP.sub(lambda found: _ENTITIES.get(found[0], found[0]), text)
        # PyAV cannot make a subtitle to encode, except by decoding one.
        event = av.Packet(b"0,0,%s,,0,0,0,,%s" % (first.style, text))
        packet = self._encoder.encode_subtitle(self._event_decoder.decode2(event))
        packet.stream, packet.time_base = self.stream, _MILLISECOND
        packet.pts = packet.dts = self._written_until
        packet.duration = end - self._written_until
        return packet
