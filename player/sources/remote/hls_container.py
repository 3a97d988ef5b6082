"""An HLS stream as one container, with continuous timestamps and exact seeks.

FFmpeg's own HLS demuxer only describes the streams. It refuses seeks near the start, loses
fragmented MP4 after a discontinuity, and sleeps where nothing can interrupt it. So the packets
come from a plain demuxer for each rendition, which is opened anew at each seek and discontinuity.
"""

import io
import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, NamedTuple

import av
from av.codec.hwaccel import HWAccel
from av.packet import PacketSideData, packet_sidedata_type_from_literal
from av.stream import Discard

from ...core.errors import HdrplayError
from ...core.text import format_time
from ...workarounds.pyav import as_fraction, read_packets
from ..location import Omission
from ..playlists import readable_title
from .container import CallbackContainer, CallbackErrors, ContainerProxy
from .hls_playlist import Attributes, Segment
from .hls_rendition import HlsRendition
from .hls_segments import SegmentDemuxer, SegmentFile, Timeline, is_within_rounding, wrap_correction

_INTERLEAVE_SECONDS = 1.0
"""The sound for a moment may be stored this much before its picture."""
_START_SECONDS = attrgetter("start_seconds")
_PADDING = bytes(16)
"""Decoders read a little past the end of their extradata, and PyAV pads no side data."""
_DEMUXER_OPTIONS = {
    # Our URIs have no endings, and stand for no connections of FFmpeg's own.
    "allowed_extensions": "ALL",
    "allowed_segment_extensions": "ALL",
    "extension_picky": "0",
    "http_persistent": "0",
    "http_multiple": "0",
}


class TimedRendition(NamedTuple):
    """A rendition, and the timeline that shifts its periods, which is often the picture's."""

    rendition: HlsRendition
    timeline: Timeline


@dataclass
class Presentation:
    """The parts of an HLS stream that hold picture and sound, shared by all of its containers."""

    renditions: list[TimedRendition]
    """The variant's own comes first."""
    omit: Callable[[Omission], None]
    audio_tags: list[tuple[int, Attributes]] = field(default_factory=list)
    """Each EXT-X-MEDIA tag for sound, with the index of the rendition that holds it."""
    origin_seconds: float | None = None
    """The timestamp at which the playlists start, known once a container has been opened."""

    @property
    def first_segment(self) -> Segment:
        return self.renditions[0].rendition.segments[0]

    def omit_segments(self, sentence: str, segments: Sequence[Segment]) -> None:
        zero = self.first_segment.start_seconds
        self.omit(
            Omission(sentence, segments[0].start_seconds - zero, segments[-1].end_seconds - zero)
        )


class HlsContainer(ContainerProxy):
    """A container of all the renditions' streams. It reads only those that `demux` asks for."""

    def __init__(self, presentation: Presentation, hardware: HWAccel | None) -> None:
        super().__init__(_open_description(presentation, hardware))
        if presentation.origin_seconds is None:
            start_seconds = (self.start_time or 0) / av.time_base
            presentation.origin_seconds = start_seconds - presentation.first_segment.start_seconds
        streams: list[list[Any]] = [[] for _ in presentation.renditions]
        tags = {_tag_name(number): tag for number, tag in enumerate(presentation.audio_tags)}
        for stream in self.streams:
            index = 0
            if stream.metadata.get("comment") in tags:
                index, stated = tags[stream.metadata.pop("comment")]
                stream.metadata["title"] = readable_title(stated.get("NAME", ""))
            streams[index].append(stream)
        self._readers = [
            _RenditionReader(presentation, *timed, own)
            for timed, own in zip(presentation.renditions, streams, strict=True)
        ]

    def demux(self, *streams: Any) -> Iterator[Any]:
        """The packets of `streams`, or else of all, in the order of decoding."""
        wanted = {each.index for each in streams or self.streams if each.discard != Discard.all}
        readers = [each for each in self._readers if wanted & {s.index for s in each.streams}]
        while readers := [reader for reader in readers if reader.peek() is not None]:
            packet = min(readers, key=lambda reader: reader.dts_seconds).take()
            if packet.stream_index in wanted:
                yield packet

    def seek(self, offset: int, *, stream: Any = None, **keywords: Any) -> None:
        """Go to the start of the segment that holds a time. A byte offset means the very start."""
        if keywords.get("unsupported_byte_offset"):
            seconds = -math.inf
        elif stream is None:
            seconds = offset / av.time_base - _INTERLEAVE_SECONDS
        else:
            seconds = float(offset * stream.time_base)
        for reader in self._readers:
            reader.seek(seconds)

    def close(self) -> None:
        for reader in self._readers:
            reader.close()
        self._container.close()


def _open_description(presentation: Presentation, hardware: HWAccel | None) -> CallbackContainer:
    """FFmpeg's HLS demuxer, which lists the streams, run on stand-in playlists that we write.

    The URI "/n" is a playlist for rendition n, whose one segment "/n/all" is all of its bytes.
    """
    errors = CallbackErrors()
    # The variant comes first, so that its streams rank before any strays in a sound rendition.
    master = ['#EXT-X-STREAM-INF:BANDWIDTH=1,AUDIO="a"', "/0"]
    for number, (index, stated) in enumerate(presentation.audio_tags):
        attributes = [f'TYPE=AUDIO,GROUP-ID="a",NAME="{_tag_name(number)}"']
        for name in ("LANGUAGE", "DEFAULT", "FORCED"):
            value = "".join(c for c in stated.get(name, "")[:35] if c.isalnum() or c == "-")
            attributes += [f'{name}="{value}"'] if value else []
        attributes += [f'URI="/{index}"'] if index else []
        master.append(f"#EXT-X-MEDIA:{','.join(attributes)}")

    def open_uri(uri: str) -> object:
        index, _, segments = uri.strip("/").partition("/")
        rendition = presentation.renditions[int(index)].rendition
        first, last = rendition.segments[0], rendition.segments[-1]
        if segments:
            return SegmentFile(rendition, first, errors, last.number)
        duration = f"#EXTINF:{max(last.end_seconds - first.start_seconds, 0.001):f},"
        return _playlist_file(["#EXT-X-TARGETDURATION:1", duration, f"{uri}/all", "#EXT-X-ENDLIST"])

    return CallbackContainer(_playlist_file(master), errors, _DEMUXER_OPTIONS, hardware, open_uri)


def _tag_name(number: int) -> str:
    """The NAME for an EXT-X-MEDIA tag. FFmpeg returns it as the comment of that tag's stream."""
    return f"tag {number}"


def _playlist_file(lines: list[str]) -> io.BytesIO:
    return io.BytesIO("\n".join(["#EXTM3U", *lines, ""]).encode())


class _Route(NamedTuple):
    """How the packets of a demuxer's stream become those of one of the container's."""

    stream: Any
    scale: float
    """From the demuxer's time base to the stream's."""
    shift_ticks: int
    extradata: PacketSideData | None
    """The codec's configuration, if the decoder may hold another."""


class _RenditionReader:
    """One container's position in a rendition. Its packets are given to `streams`."""

    def __init__(
        self,
        presentation: Presentation,
        rendition: HlsRendition,
        timeline: Timeline,
        streams: Sequence[Any],
    ) -> None:
        self._presentation, self._rendition, self._timeline = presentation, rendition, timeline
        self.streams = streams
        self.dts_seconds = -math.inf
        """The decoding time of the packet that `peek` last returned."""
        self._demuxer: SegmentDemuxer | None = None
        self._packets: Iterator[Any] | None = None
        self._routes: dict[int, _Route] = {}
        self._next_packet: Any = None
        self._seek_seconds: float | None = -math.inf
        """The target of a seek that is yet to be made."""
        self._first_extradata = {each.index: _extradata(each) for each in streams}
        self._first_has_init = rendition.segments[0].init is not None
        self._reconfigured: set[int] = set()
        """The streams whose decoders may no longer hold the first segment's extradata."""

    def seek(self, seconds: float) -> None:
        self.close()
        self._seek_seconds = seconds

    def peek(self) -> Any:
        """The next packet, or None at the end."""
        if self._seek_seconds is not None:
            self._open_before(self._seek_seconds)
            self._seek_seconds = None
        while self._next_packet is None and self._demuxer:
            # An error ends PyAV's iterator, so the next call makes a new one.
            packets, self._packets = self._packets or read_packets(self._demuxer.container), None
            if (packet := next(packets, None)) is None:
                self._open_after(self._demuxer.file)
                continue
            self._packets = packets
            if route := self._routes.get(packet.stream_index):
                self._next_packet = self._relabel(packet, route)
        return self._next_packet

    def take(self) -> Any:
        packet, self._next_packet = self._next_packet, None
        return packet

    def close(self) -> None:
        if self._demuxer:
            self._demuxer.close()
        self._demuxer = self._packets = self._next_packet = None
        self.dts_seconds = -math.inf

    def _open_before(self, seconds: float) -> None:
        """Open the segment that holds `seconds`, by a search that starts from the playlist's times.

        Those may be rounded, so each segment's real start corrects the guess for the next try.
        """
        segments, origin = self._rendition.segments, self._presentation.origin_seconds or 0.0
        playlist_seconds, low, high, opened = seconds - origin, 0, len(segments), None
        while True:
            after = bisect_right(segments, playlist_seconds, low, high, key=_START_SECONDS)
            index = max(after - 1, low)
            if index == opened:
                return
            start, opened = self._open(segments[index]), index
            stated = segments[index].start_seconds
            restarts = start - origin < stated / 2
            if index and (restarts or not is_within_rounding(start - origin - stated, index)):
                # Timestamps jump without a mark, so a time is found only by reading up to it.
                self._open(segments[0])
                return
            playlist_seconds = stated + seconds - start
            low, high = (index, high) if start <= seconds else (low, index)

    def _open_after(self, file: SegmentFile) -> None:
        last = file.last
        if file.is_broken:
            sentence = f"The segment at {format_time(last.start_seconds)} is cut short or damaged."
            self._presentation.omit_segments(sentence, [last])
        if (segment := self._rendition.segment_from(last.number + 1)) is None:
            self.close()
            return
        if self._rendition.is_live and segment.number > last.number + 1:
            self._presentation.omit(Omission("Some segments of the live stream were missed."))
        self._open(segment)

    def _open(self, segment: Segment) -> float:
        """Start to demux at `segment`, and return the time at which it really starts."""
        shift = self._timeline.shift_seconds(segment.period)
        demuxer = SegmentDemuxer(self._rendition, segment)
        self.close()
        self._demuxer = demuxer
        expected = (self._presentation.origin_seconds or 0.0) + segment.start_seconds
        shift += wrap_correction(demuxer.start_seconds + shift, expected)
        self._routes = {}
        # Each part may number its streams in its own way, so they are paired by kind and order.
        for kind in ("video", "audio", "subtitle", "data"):
            found = [each for each in demuxer.container.streams if each.type == kind]
            ours = [each for each in self.streams if each.type == kind]
            for source, stream in zip(found, ours, strict=False):
                time_base = as_fraction(stream.time_base)
                self._routes[source.index] = _Route(
                    stream,
                    float(as_fraction(source.time_base) / time_base),
                    round((shift + demuxer.file.id3_seconds) / time_base),
                    self._new_extradata(source, stream, segment),
                )
            if kind == "audio" and len(found) > len(ours):
                self._presentation.omit(Omission("A sound track that starts part way is left out."))
        return demuxer.start_seconds + shift

    def _new_extradata(self, source: Any, stream: Any, segment: Segment) -> PacketSideData | None:
        """The side data that tells a decoder of another MP4 initialization section, if any."""
        if not (segment.init or self._first_has_init):
            return None
        if stream.type == "video" and _codec(source) != _codec(stream):
            raise HdrplayError(
                f"{self._rendition.label}: changes from {_codec(stream)} to {_codec(source)} at "
                f"{format_time(segment.start_seconds)}, which is not supported in MP4 segments"
            )
        if _extradata(source) != self._first_extradata[stream.index]:
            self._reconfigured.add(stream.index)
        if stream.index not in self._reconfigured or not (extradata := _extradata(source)):
            return None
        return _as_side_data(extradata + _PADDING)

    def _relabel(self, packet: Any, route: _Route) -> Any:
        """Give a demuxer's packet to the container's stream, with times on the timeline."""
        packet.stream, packet.time_base = route.stream, route.stream.time_base
        if packet.pts is not None:
            packet.pts = round(packet.pts * route.scale) + route.shift_ticks
        if packet.dts is not None:
            packet.dts = round(packet.dts * route.scale) + route.shift_ticks
            self.dts_seconds = float(packet.dts * packet.time_base)
        if packet.duration:
            packet.duration = round(packet.duration * route.scale)
        # On every key frame, since a reader may skip some before it starts to decode.
        if route.extradata is not None and packet.is_keyframe:
            packet.set_sidedata(route.extradata)
        return packet


def _as_side_data(extradata: bytes) -> PacketSideData:
    kind = packet_sidedata_type_from_literal("new_extradata")
    side_data = PacketSideData(kind, len(extradata))  # type: ignore[call-arg]
    side_data.update(extradata)
    return side_data


def _extradata(stream: Any) -> bytes | None:
    return stream.codec_context.extradata if stream.codec_context else None


def _codec(stream: Any) -> str:
    return stream.codec_context.codec.canonical_name if stream.codec_context else "an unknown codec"
