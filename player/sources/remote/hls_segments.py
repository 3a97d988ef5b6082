"""Demuxing HLS segments, and the timeline that joins them across discontinuities.

A period is the run of segments between two discontinuities. Timestamps start afresh in each.
"""

import math
import re
import sys
import threading
from bisect import bisect_right
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from typing import Any, NamedTuple

import av

from ...core.errors import HdrplayError
from ...core.iso_boxes import Box
from ...core.text import format_time
from ...workarounds.pyav import read_packets
from ..video.programmes import read_tables
from .container import CallbackContainer, CallbackErrors
from .hls_playlist import Segment
from .hls_rendition import HlsRendition, ReadAt

MPEG_TICKS_PER_SECOND = 90_000
_WRAP_SECONDS = 2**33 / MPEG_TICKS_PER_SECOND
_CHUNK_BYTES = 32 << 10
_TS_SYNC_BYTE, _TS_PACKET_BYTES = b"\x47", 188
_TS_TABLES_BYTES = 4096
_ID3_HEADER_BYTES = 10
_ID3_TIMESTAMP = re.compile(rb"com\.apple\.streaming\.transportStreamTimestamp\0(.{8})", re.DOTALL)
_BRIEF_PROBE = {"fpsprobesize": "0", "analyzeduration": str(2 * av.time_base)}
"""By default, each seek would decode many pictures, and a live stream wait for more segments."""
_MIN_FILLED_SECONDS = 0.1
"""A segment that is stated to be shorter may be empty."""


def wrap_correction(seconds: float, expected_seconds: float) -> float:
    """What to add to a 33-bit MPEG timestamp, which wraps every 26.5 hours, to bring it nearest."""
    return round((expected_seconds - seconds) / _WRAP_SECONDS) * _WRAP_SECONDS


def is_within_rounding(error_seconds: float, segment_count: int) -> bool:
    """Whether rounded durations can explain an error. If not, timestamps jump without a mark."""
    return abs(error_seconds) < 1 + segment_count


class SegmentFile:
    """A file object for FFmpeg: an initialization section, then segments from `first` on.

    It ends where a demuxer must start afresh: at a discontinuity, a gap, another initialization
    section, other PIDs or a broken segment. It also ends after the segment numbered `last_number`.
    """

    def __init__(
        self, rendition: HlsRendition, first: Segment, errors: CallbackErrors, last_number: float
    ) -> None:
        self.last = first
        """The latest segment that has been read from."""
        self.is_broken = False
        """Whether that segment is cut short or is not media. FFmpeg says nothing of either."""
        self.id3_seconds = 0.0
        """The start of packed audio, such as bare AAC, whose packets have no timestamps."""
        self._rendition, self._errors, self._last_number = rendition, errors, last_number
        self._chunks = self._read_chunks(first)
        self._unread = b""

    def read(self, size: int) -> bytes:
        data = self._unread or self._errors.catch(lambda: next(self._chunks, b""), b"")
        self._unread = data[size:]
        return data[:size]

    def _read_chunks(self, first: Segment) -> Iterator[bytes]:
        rendition = self._rendition
        rendition.prefetch(first.number)
        if first.init:
            yield from _chunks(rendition.open(first, first.init), 0)
        previous, previous_pids = first, set[int]()
        while True:
            segment = self.last
            read_at = rendition.open(segment, segment.media)
            pids = _pids(read_at) or previous_pids
            if pids - previous_pids and previous_pids - pids:
                self.last = previous
                return
            previous, previous_pids = segment, pids
            if not read_at(0, 1) and segment.duration_seconds >= _MIN_FILLED_SECONDS:
                raise damaged_segment(rendition, segment, "is empty")
            if not (is_last := segment.number >= self._last_number):
                rendition.prefetch(segment.number + 1)
            tags_end = _id3_size(read_at)
            if segment is first and (stamp := _ID3_TIMESTAMP.search(read_at(0, tags_end))):
                self.id3_seconds = int.from_bytes(stamp[1]) / MPEG_TICKS_PER_SECOND
            # A demuxer expects ID3 tags only at its start.
            size = yield from _chunks(read_at, 0 if segment is first else tags_end)
            is_whole_mp4 = segment.init is None and read_at(4, 4) == b"ftyp"
            self.is_broken = _is_broken(read_at, size, is_mp4=is_whole_mp4 or bool(segment.init))
            if is_last or is_whole_mp4 or self.is_broken:
                return
            following = rendition.segment_from(segment.number + 1)
            if following is None or not _continues(segment, following):
                return
            self.last = following


def _continues(segment: Segment, following: Segment) -> bool:
    is_next = following.number == segment.number + 1
    return is_next and (following.period, following.init) == (segment.period, segment.init)


def _pids(read_at: ReadAt) -> set[int]:
    """The streams that the first table of an MPEG-TS segment lists. Other segments have none."""
    maps = read_tables([read_at(0, _TS_TABLES_BYTES)]).maps
    return {pid for pid, _ in maps[0].streams} if maps else set()


def _chunks(read_at: ReadAt, offset: int) -> Generator[bytes, None, int]:
    """Yield the bytes from `offset` on, and return the offset of their end."""
    while chunk := read_at(offset, _CHUNK_BYTES):
        yield chunk
        offset += len(chunk)
    return offset


def _is_broken(read_at: ReadAt, size: int, *, is_mp4: bool) -> bool:
    """Whether a segment ends inside a box or a packet, or is text such as an error page."""
    if is_mp4:
        boxes = Box(b"", 0, sys.maxsize, read_at).children()
        return max((box.end for box in boxes), default=0) not in (size, sys.maxsize)
    if (head := read_at(0, _TS_PACKET_BYTES)).startswith(_TS_SYNC_BYTE):
        return size % _TS_PACKET_BYTES != 0
    return size > 0 and head.isascii() and b"\0" not in head


def _id3_size(read_at: ReadAt) -> int:
    """The bytes that ID3v2 tags take up at the start. Their sizes have seven bits to a byte."""
    end = 0
    while (header := read_at(end, _ID3_HEADER_BYTES)).startswith(b"ID3"):
        size = sum((byte & 0x7F) << 7 * place for place, byte in enumerate(header[:5:-1]))
        end += _ID3_HEADER_BYTES + size
    return end


def damaged_segment(rendition: HlsRendition, segment: Segment, problem: str) -> HdrplayError:
    where = format_time(segment.start_seconds)
    advice = "check its key" if segment.media.key else "try again, or start after it"
    return HdrplayError(f"{rendition.label}: the segment at {where} {problem}; {advice}")


class SegmentDemuxer:
    """An open container for one `SegmentFile`."""

    def __init__(
        self, rendition: HlsRendition, first: Segment, last_number: float = math.inf
    ) -> None:
        errors = CallbackErrors()
        self.file = SegmentFile(rendition, first, errors, last_number)
        try:
            self.container: Any = CallbackContainer(self.file, errors, _BRIEF_PROBE)
        except av.FFmpegError:
            raise damaged_segment(rendition, first, "is not video or sound") from None
        streams = self.container.streams
        self.main_stream = next(iter((*streams.video, *streams.audio)), None)

    @property
    def start_seconds(self) -> float:
        """The first timestamp of the picture, or of the sound if there is no picture."""
        stream = self.main_stream
        if stream is None or stream.start_time is None:
            return self.seconds(self.container.start_time or 0, 1 / av.time_base)
        return self.seconds(stream.start_time, stream.time_base)

    def seconds(self, ticks: int, time_base: Any) -> float:
        return float(ticks * time_base) + self.file.id3_seconds

    def close(self) -> None:
        self.container.close()


class _Extent(NamedTuple):
    """The timestamps of one segment, in seconds."""

    first_dts: float
    """The earliest of any stream."""
    start: float
    end: float


class _Period(NamedTuple):
    first: Segment
    shift_seconds: float


class Timeline:
    """The shift for each period's timestamps, so that it starts where the period before ends.

    The ends are measured in `rendition`, since a playlist's durations may be rounded. The first
    period keeps its own timestamps. Any thread may ask, and may have to wait for segments.
    """

    def __init__(self, rendition: HlsRendition) -> None:
        self._rendition = rendition
        self._lock = threading.Lock()
        self._known = [_Period(rendition.segments[0], 0.0)]

    def shift_seconds(self, period: int) -> float:
        while period > (latest := self._known[-1]).first.period:
            if (following := self._period_after(latest)) is None:
                break
            with self._lock:
                if self._known[-1] is latest:
                    self._known.append(following)
        index = bisect_right(self._known, period, key=lambda known: known.first.period)
        return self._known[max(index - 1, 0)].shift_seconds

    def first_dts_seconds(self, period: int) -> float:
        """The time on this timeline of a period's first packet."""
        segments = self._rendition.segments
        first = next((each for each in segments if each.period >= period), segments[-1])
        return self._measure(first).first_dts + self.shift_seconds(first.period)

    def duration_seconds(self) -> float:
        """The rendition's length by its playlist, or measured if that has rounded it."""
        first, last = self._rendition.segments[0], self._rendition.segments[-1]
        stated = last.end_seconds - first.start_seconds
        if self._rendition.has_rounded_durations:
            with suppress(HdrplayError):  # A bad segment is reported when it is played.
                end = self._measure(last).end + self.shift_seconds(last.period)
                measured = end - self._measure(first).start
                measured += wrap_correction(measured, stated)
                if is_within_rounding(measured - stated, len(self._rendition.segments)):
                    return measured
        return stated

    def _period_after(self, period: _Period) -> _Period | None:
        number, last = period.first.number, None
        while segment := self._rendition.segment_from(number):
            if segment.period > period.first.period:
                # If a live period is gone, the jump is left to the clock that times the pictures.
                step = self._measure(last).end - self._measure(segment).start if last else 0.0
                return _Period(segment, period.shift_seconds + step)
            number, last = segment.number + 1, segment
        return None

    def _measure(self, segment: Segment) -> _Extent:
        dts, pts, last_duration = [], [], 0.0
        demuxer = SegmentDemuxer(self._rendition, segment, segment.number)
        # The reader that plays this segment meets the same damage, and reports it.
        with closing(demuxer), suppress(av.FFmpegError):
            for packet in read_packets(demuxer.container):
                if packet.dts is not None:
                    dts.append(demuxer.seconds(packet.dts, packet.time_base))
                if packet.stream is demuxer.main_stream and packet.pts is not None:
                    pts.append(demuxer.seconds(packet.pts, packet.time_base))
                    last_duration = float((packet.duration or 0) * packet.time_base)
        if not pts:
            raise damaged_segment(self._rendition, segment, "is not video or sound")
        start, last = min(pts), max(pts)
        mean_duration = (last - start) / max(len(pts) - 1, 1)
        return _Extent(min(dts, default=start), start, last + (last_duration or mean_duration))
