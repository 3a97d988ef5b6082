"""One open file's video stream: its packets, and the pictures that they decode to."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice
from typing import NamedTuple, TypeAlias, cast

import av
from av import VideoCodecContext, VideoFrame, VideoStream
from av.format import Flags
from av.stream import Discard

from ...core.frame import MAX_PIXELS, check_size
from ...workarounds.pyav import as_fraction, read_packets
from ..location import Location
from ..options import SourceOptions
from .bitstream import SequenceStart, sequence_start
from .color import ColorTags
from .container import open_container
from .damage import Audit, BlockTrail, Health, Sign
from .handover import mended
from .hardware import Device
from .tracks import Selection, select_tracks, tag

Packet: TypeAlias = "av.Packet[VideoStream]"

BROADCAST_FORMATS = ("mpegts", "mpeg", "hls")
"""Such files are cut and joined as bytes, so anything in them may start afresh anywhere."""

_MAX_THREADS = 16
_PIXELS_IN_FLIGHT = 6 * 3840 * 2160
"""Each frame thread holds a picture of its own, so large pictures get fewer threads."""
_MAX_READ_ERRORS = 100
_FORMATS_THAT_RESYNC = ("matroska,webm", "flv")
# Others have packets that show nothing, or that only repeat a picture.
_ONE_PICTURE_A_PACKET = ("h264", "hevc", "libdav1d", "av1", "prores", "dnxhd", "ffv1", "mjpeg")
# FFmpeg's own decoders leave out the second stream that WebM keeps alpha in.
_ALPHA_DECODERS = {"vp8": "libvpx", "vp9": "libvpx-vp9"}
# These store the order of decoding only.
_FORMATS_WITHOUT_PTS = ("avi", "asf")


class HardwareError(Exception):
    """The decoding device gave up; software may do better."""


class Decoded(NamedTuple):
    picture: VideoFrame
    stamp: int | None
    """In the stream's time base."""
    pixel_aspect: float
    health: Health


class VideoDecoder:
    """`choice` is what the user asked for, or what an earlier view of the file made of that."""

    def __init__(
        self, path: Location, choice: SourceOptions | Selection, hardware: Device | None = None
    ) -> None:
        self._path, self._hardware = path, hardware
        acceleration = hardware.acceleration if hardware and not hardware.decoder else None
        self.container = open_container(path, hardware=acceleration)
        try:
            if isinstance(choice, SourceOptions):
                choice = select_tracks(path, self.container, choice)
            self.selection = choice
            self.stream = cast(VideoStream, self.container.streams[choice.video_stream_index])
            self.codec = self._prepare(self._first_codec())
        except BaseException:
            self.container.close()
            raise
        form = self.container.format
        self.is_broadcast = form.name in BROADCAST_FORMATS
        self.is_raw = bool(Flags(form.flags) & Flags.no_timestamps)
        self.stamped_by_dts = form.name in _FORMATS_WITHOUT_PTS
        self._indices = (self.stream.index, *choice.continuation_streams.get(self.stream.index, ()))
        self._follows_blocks = form.name in _FORMATS_THAT_RESYNC
        for stream in self.container.streams:
            if stream.index not in self._indices and not self._follows_blocks:
                stream.discard = Discard.all
        self.time_base = as_fraction(self.stream.time_base)
        # Decoding replaces these with the bitstream's, even where that has none.
        self.container_tags = ColorTags.of(self.stream.codec_context or self.codec)
        self._first_codec_aspect = self.codec.sample_aspect_ratio
        self._sequence: SequenceStart | None = None
        self._skips: dict[int | None, Sign] = {}
        """What went wrong before the packet at each position, or with None at the end."""
        self.tail = Health()
        """What came after the last picture, once that has been decoded."""

    @property
    def may_be_joined(self) -> bool:
        """It has no header, so what is known of its start need not hold for the rest."""
        return self.is_broadcast or self.is_raw

    @property
    def drops_alpha(self) -> bool:
        return self._has_alpha() and self.codec.name not in _ALPHA_DECODERS.values()

    def _has_alpha(self) -> bool:
        return tag(self.stream.metadata, "alpha_mode") == "1"

    def _first_codec(self) -> VideoCodecContext:
        codec: VideoCodecContext | None = self.stream.codec_context
        if self._hardware and self._hardware.decoder:
            own = _create(self._hardware.decoder, self._hardware)
            if codec:
                own.extradata = codec.extradata
                own.sample_aspect_ratio = codec.sample_aspect_ratio or Fraction(1)
            return own
        if codec is None:
            # FFmpeg does not know "dav1", the name that Dolby Vision profile 10.0 gives to AV1.
            return _create("libdav1d")
        if self._has_alpha() and _ALPHA_DECODERS.get(codec.name) in av.codecs_available:
            return _create(_ALPHA_DECODERS[codec.name])
        return codec

    def _prepare(self, codec: VideoCodecContext) -> VideoCodecContext:
        stated = self.stream.codec_context or codec
        pixels = stated.width * stated.height
        if pixels:
            check_size(self._path, stated.width, stated.height)
        codec.options = {"max_pixels": str(MAX_PIXELS)}
        codec.thread_type = "AUTO"
        affordable = max(2, _PIXELS_IN_FLIGHT // (pixels or 3840 * 2160))
        codec.thread_count = min((os.cpu_count() or 1) + 1, _MAX_THREADS, affordable)
        return codec

    def packets(self) -> Iterator[Packet]:
        """From the present position to the end, or to where the file can be read no further."""
        errors, sign, trail = 0, Sign.NONE, BlockTrail()
        streams = [s for s in self.container.streams if s.discard != Discard.all]
        while errors < _MAX_READ_ERRORS:
            try:
                packets = read_packets(self.container, *streams)
                if self.container.format.name == "mpegts":
                    packets = mended(packets, dict.fromkeys(self._indices, 0), self._path)
                for packet in packets:
                    if self._follows_blocks and trail.skips_to(packet):
                        sign = max(sign, Sign.SKIPPED)
                    if packet.stream_index in self._indices:
                        if sign:
                            self._skips[packet.pos] = sign
                        errors, sign = 0, Sign.NONE
                        yield packet
                break
            except av.FFmpegError:
                errors, sign = errors + 1, Sign.BROKEN
        if sign:
            self._skips[None] = sign

    def decode(self, packets: Iterable[Packet], *, cut: bool) -> Iterator[Decoded]:
        """The pictures, in the order of showing. `cut` says that the packets start part way."""
        audit = Audit(cut=cut or self.may_be_joined, broadcast=self.is_broadcast)
        has_fields, self.tail = False, Health()
        for packet in self._with_drains(packets):
            if packet is not None:
                if packet.pos is not None and packet.pos in self._skips:
                    audit.note(self._skips[packet.pos])
                audit.sent(packet)
            if (pictures := self._decode_one(packet)) is None:
                audit.note(Sign.BROKEN)
            for picture in pictures or ():
                has_fields |= bool(picture.interlaced_frame)  # Each may have its own packet.
                one_for_one = self.codec.name in _ONE_PICTURE_A_PACKET and not has_fields
                health = audit.received(picture, one_for_one=one_for_one)
                stamp = picture.dts if self.stamped_by_dts else picture.pts
                yield Decoded(picture, stamp, self._aspect(), health)
        if None in self._skips:
            audit.note(self._skips[None])
        self.tail = audit.finish()

    def _with_drains(self, packets: Iterable[Packet]) -> Iterator[Packet | None]:
        """None drains the codec: at the end, and before a new one takes over at a join.

        An old one would keep the color tags that the new part does not state.
        """
        is_busy = False
        for packet in packets:
            if (new := self._new_sequence(packet)) is not None:
                is_same_codec = new.codec == self.codec.name
                if new.is_closed or not (is_busy and is_same_codec):
                    if is_busy:
                        yield None
                    self._sequence = new
                    self.codec = self._prepare(_create(new.codec, self._hardware))
            is_busy = True
            yield packet
        yield None

    def _new_sequence(self, packet: Packet) -> SequenceStart | None:
        if not (self.may_be_joined and packet.is_keyframe):
            return None
        new = sequence_start(packet, self.codec.name)
        return new if new and new.header != (self._sequence and self._sequence.header) else None

    def _decode_one(self, packet: Packet | None) -> list[VideoFrame] | None:
        try:
            return self.codec.decode(packet)
        except av.FFmpegError as error:
            if self._hardware:
                raise HardwareError from error
            return None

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


def _create(name: str, hardware: Device | None = None) -> VideoCodecContext:
    acceleration = hardware.acceleration if hardware else None
    try:
        return cast(VideoCodecContext, av.CodecContext.create(name, "r", acceleration))
    except (av.FFmpegError, RuntimeError) as error:
        if hardware:
            raise HardwareError from error
        raise
