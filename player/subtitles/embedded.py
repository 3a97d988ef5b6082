"""A subtitle stream inside the video's file, read only around the time on show."""

import logging
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import av
from av.subtitles.subtitle import AssSubtitle, SubtitleSet

from ..core.encoding import Transfer
from ..core.text import decode_text, format_time
from ..sources.source import SourceInfo
from ..sources.video.container import open_for_stream, seek_before
from .bitmaps import bitmaps_of, may_be_pq, palette_from_pq, stated_canvas
from .cues import Bitmap, Cue, CueList, Text
from .markup import parse_script, parse_substation

_LOOK_BACK_SECONDS = 12.0
"""How far before a seek's target reading starts, to find the cues that are still on show."""
_LOOK_AHEAD_SECONDS = 2.0
"""Streams are interleaved only roughly in time order."""
_SEARCH_SECONDS = range(0, 121, 10)
"""The distances at which a search for a cue reads. Steps under the look back leave no gap."""
_UNTIMED_TEXT_SECONDS = 5.0
_NO_END = 0xFFFFFFFF
_BITMAP_FORMAT = 0

_log = logging.getLogger(__name__)


class EmbeddedTrack:
    """The reader of one subtitle stream, with a container of its own."""

    def __init__(self, info: SourceInfo, stream_index: int) -> None:
        self._info = info
        self._container, self._stream = open_for_stream(info.location, stream_index)
        decoder: Any = self._stream.codec_context
        self._decoder = decoder
        self._decoder.open(strict=False)
        header = decode_text(self._decoder.subtitle_header or b"", "cp1252").split("\n")
        # The font sizes in a header that FFmpeg made up for another format are arbitrary.
        self._script = parse_script(header, [], sized=self._decoder.name in ("ass", "ssa"))
        self._pq = self._decoder.name == "pgssub" and info.facts.get("transfer") == Transfer.PQ
        """Palettes are taken for PQ, until one proves to be SDR."""
        self._canvas = info.size
        self._has_warned = False
        self._cues = CueList()
        self._packets: Iterator[Any] = iter(())
        self._known_from = math.inf
        self._read_until = -math.inf
        """`_cues` is complete from `_known_from` up to this time."""

    def at(self, seconds: float) -> tuple[Text | Bitmap, ...]:
        """The contents on show. This reads the file, and seeks if `seconds` is far away."""
        if not self._known_from <= seconds <= self._read_until + _LOOK_BACK_SECONDS:
            self._seek(seconds)
        while self._read_until < seconds + _LOOK_AHEAD_SECONDS:
            self._read_packet()
        if seconds - self._known_from > 2 * _LOOK_BACK_SECONDS:
            self._known_from = seconds - _LOOK_BACK_SECONDS
            self._cues.forget_before(self._known_from)
        return self._cues.at(seconds)

    def cue_start(self, seconds: float, by: int) -> float | None:
        """The start of the next cue or the one before, if it is within `_SEARCH_SECONDS`."""
        for distance in _SEARCH_SECONDS:
            self.at(max(seconds + math.copysign(distance, by), 0.0))
            if (found := self._cues.cue_start(seconds, by)) is not None:
                return found
        return None

    def close(self) -> None:
        self._container.close()

    def _seek(self, seconds: float) -> None:
        self._cues = CueList()
        self._decoder.flush_buffers()
        start_seconds = seconds - _LOOK_BACK_SECONDS
        self._read_indexed_cue_before(start_seconds)
        seek_before(self._container, self._info.origin_seconds + start_seconds)
        # The picture's packets tell how far reading has come, since subtitles may be minutes apart.
        self._packets = self._container.demux()
        self._known_from, self._read_until = seconds - 1, -math.inf

    def _read_indexed_cue_before(self, seconds: float) -> None:
        """Read the last cue before `seconds`, which may be a long one, if the file indexes it."""
        if seconds <= 0 or not self._stream.time_base:
            return
        target = int((self._info.origin_seconds + seconds) / self._stream.time_base)
        if self._stream.index_entries.search_timestamp(target) < 0:
            return
        with suppress(av.FFmpegError, StopIteration):
            self._container.seek(target, stream=self._stream)
            self._decode(next(self._container.demux(self._stream)))

    def _read_packet(self) -> None:
        try:
            packet = next(self._packets)
        except (StopIteration, av.FFmpegError):
            self._read_until = math.inf
            return
        if packet.stream.index == self._stream.index:
            self._decode(packet)
        elif packet.dts is not None:  # Files are interleaved by this, and not by the time shown.
            seconds = float(packet.dts * packet.time_base) - self._info.origin_seconds
            self._read_until = max(self._read_until, seconds)

    def _seconds(self, packet: Any) -> float:
        return float(packet.pts * packet.time_base) - self._info.origin_seconds

    def _decode(self, packet: Any) -> None:
        if packet.pts is None or not packet.size:
            return
        stated = stated_canvas(self._decoder.name, self._decoder.extradata, bytes(packet))
        self._canvas = stated if stated and min(stated) > 0 else self._canvas
        try:
            if (decoded := self._decoder.decode2(packet)) is not None:
                self._add(decoded, packet)
        except av.FFmpegError:
            if not self._has_warned:
                self._has_warned = True
                name, where = self._info.name, format_time(self._seconds(packet))
                _log.warning("%s: a subtitle near %s is damaged; the rest are shown", name, where)

    def _add(self, decoded: SubtitleSet, packet: Any) -> None:
        seconds = self._seconds(packet)
        start = seconds + decoded.start_display_time / 1000
        end = math.inf
        if decoded.end_display_time not in (0, _NO_END):
            end = seconds + decoded.end_display_time / 1000
        elif packet.duration and self._decoder.name != "pgssub":
            end = seconds + float(packet.duration * packet.time_base)
        if decoded.format == _BITMAP_FORMAT:
            self._cues.end_all(start)
            for bitmap in bitmaps_of(decoded, self._canvas):
                self._pq = self._pq and may_be_pq(bitmap.palette)
                palette = palette_from_pq(bitmap.palette) if self._pq else bitmap.palette
                self._cues.add(Cue(start, end, replace(bitmap, palette=palette)))
        for part in decoded.rects:
            if isinstance(part, AssSubtitle) and (text := self._parse(part.ass)):
                self._cues.add(
                    Cue(start, end if end < math.inf else start + _UNTIMED_TEXT_SECONDS, text)
                )

    def _parse(self, event: bytes) -> Text | None:
        """The text of an event: order, layer, style, speaker, three margins, effect and text."""
        fields = event.decode(errors="replace").split(",", 8)
        return parse_substation(fields[8], fields[2], self._script) if len(fields) == 9 else None
