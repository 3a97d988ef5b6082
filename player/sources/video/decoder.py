"""One open file's video stream: its packets, and the pictures that they decode to."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple, TypeAlias, cast

import av
from av import VideoCodecContext, VideoFrame, VideoStream
from av.codec.hwaccel import HWAccel
from av.container import InputContainer
from av.stream import Discard, Disposition

from ...core.errors import HdrplayError
from ...core.frame import MAX_PIXELS, check_size
from ...workarounds.pyav import as_fraction
from ..location import Location
from .color import ColorTags
from .container import open_container

Packet: TypeAlias = "av.Packet[VideoStream]"

_MAX_THREADS = 16
_PIXELS_IN_FLIGHT = 6 * 3840 * 2160
"""Each frame thread holds a picture of its own, so large pictures get fewer threads."""
_MAX_READ_ERRORS = 100
_MAX_PACKETS_IN_FLIGHT = 64
# These store the order of decoding only.
_FORMATS_WITHOUT_PTS = ("avi", "asf")


class HardwareError(Exception):
    """The decoding device gave up; software may do better."""


class Decoded(NamedTuple):
    picture: VideoFrame
    stamp: int | None
    """In the stream's time base."""
    pixel_aspect: float


class VideoDecoder:
    """Calls `on_damage` whenever it skips or patches something."""

    def __init__(
        self, path: Location, on_damage: Callable[[], None], hardware: HWAccel | None = None
    ) -> None:
        self._path = path
        self._on_damage = on_damage
        self.container = open_container(path, hardware=hardware)
        try:
            self.stream = main_video_stream(path, self.container)
            self.codec = self._prepare_codec()
        except BaseException:
            self.container.close()
            raise
        for stream in self.container.streams:
            if stream is not self.stream:
                stream.discard = Discard.all
        self.time_base = as_fraction(self.stream.time_base)
        # Decoding replaces these with the bitstream's, even where that has none.
        self.container_tags = ColorTags.of(self.codec)
        self._first_codec_aspect = self.codec.sample_aspect_ratio
        self.stamped_by_dts = self.container.format.name in _FORMATS_WITHOUT_PTS

    def _prepare_codec(self) -> VideoCodecContext:
        codec: VideoCodecContext | None = self.stream.codec_context
        if codec is None:
            # FFmpeg does not know "dav1", the name that Dolby Vision profile 10.0 gives to AV1.
            codec = cast(VideoCodecContext, av.CodecContext.create("libdav1d", "r"))
        pixels = codec.width * codec.height
        if pixels:
            check_size(self._path, codec.width, codec.height)
        codec.options = {"max_pixels": str(MAX_PIXELS)}
        codec.thread_type = "AUTO"
        affordable = max(2, _PIXELS_IN_FLIGHT // (pixels or 3840 * 2160))
        codec.thread_count = min((os.cpu_count() or 1) + 1, _MAX_THREADS, affordable)
        return codec

    def packets(self) -> Iterator[Packet]:
        """From the present position to the end, or to where the file can be read no further."""
        errors = 0
        while errors < _MAX_READ_ERRORS:
            try:
                for packet in self.container.demux(self.stream):
                    if packet.size:
                        errors = 0
                        yield packet
                return
            except av.FFmpegError:
                errors += 1
                self._on_damage()

    def decode(self, packets: Iterable[Packet]) -> Iterator[Decoded]:
        """The pictures, in the order of showing."""
        # PyAV hides an error that follows a picture, so such losses show only in what is missing.
        owed: deque[int | None] = deque(maxlen=_MAX_PACKETS_IN_FLIGHT)
        one_for_one = self.codec.name == "libdav1d"
        for packet in chain(packets, [None]):
            if packet is not None and not packet.is_discard:
                owed.append(packet.pts)
            for decoded in self._decode_one(packet):
                if decoded.picture.pts in owed:
                    while owed.popleft() != decoded.picture.pts:
                        if one_for_one:
                            self._on_damage()
                yield decoded
        # The last packet may be only a second field.
        if len(owed) > (0 if one_for_one else 1):
            self._on_damage()

    def _decode_one(self, packet: Packet | None) -> list[Decoded]:
        try:
            pictures = self.codec.decode(packet)
        except av.FFmpegError as error:
            if self.codec.is_hwaccel:
                raise HardwareError from error
            self._on_damage()
            return []
        if (packet is not None and packet.is_corrupt) or any(p.is_corrupt for p in pictures):
            self._on_damage()
        return [
            Decoded(picture, picture.dts if self.stamped_by_dts else picture.pts, self._aspect())
            for picture in pictures
        ]

    def _aspect(self) -> float:
        """The container's word, until the bitstream changes shape, as broadcasts do."""
        aspect = self.codec.sample_aspect_ratio
        if aspect == self._first_codec_aspect:
            aspect = self.stream.sample_aspect_ratio
        return float(aspect or 1)

    def seek(self, stamp: int) -> bool:
        """Move to about the last key frame before `stamp`. Formats differ in how near they get."""
        with suppress(av.FFmpegError, OverflowError):
            self.container.seek(stamp, stream=self.stream)
            self.codec.flush_buffers()
            if self.container.format.name == "mpeg":
                self._skip_first_pack()
            return True
        return False

    def _skip_first_pack(self) -> None:
        """A program stream's timestamp goes to the picture that a seek cuts, not the one meant."""
        positions = (packet.pos for packet in self.packets() if packet.pos is not None)
        next(islice(positions, 1, None), None)

    def close(self) -> None:
        self.container.close()
        # A codec's threads and pictures last as long as any reference to it.
        with suppress(AttributeError):
            del self.stream, self.codec


def main_video_stream(path: Location, container: InputContainer) -> VideoStream:
    """The default stream, or else the largest. Cover art and thumbnails are not video."""
    extras = Disposition.attached_pic | Disposition.timed_thumbnails
    streams = [stream for stream in container.streams.video if not stream.disposition & extras]
    if streams:
        return max(streams, key=_rank)
    if container.streams.audio:
        raise HdrplayError(f"{path}: has sound but no video; open it in a music player")
    raise HdrplayError(f"{path}: has no video, or is cut off before it; check what the file holds")


def _rank(stream: VideoStream) -> tuple[bool, bool, bool, int]:
    codec = stream.codec_context
    pixels = codec.width * codec.height if codec else 0
    return pixels > 0, stream.frames != 1, bool(stream.disposition & Disposition.default), pixels
