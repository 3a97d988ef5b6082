"""The demuxer and decoder for one open file's video stream."""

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

from ...core.errors import HdrplayError
from ...core.frame import MAX_PIXELS, check_size
from ...workarounds.pyav import as_fraction, read_packets
from ..location import Location
from ..options import SourceOptions
from .bitstream import SequenceStart, sequence_start
from .color import ColorTags
from .container import is_unsupported, open_container
from .damage import DamageLevel, PacketTracker, ResyncDetector, StreamDamage
from .hardware import Device, decoded_in_software
from .mpegts import repair_pid_changes
from .tracks import TrackSelection, select_tracks, tag

Packet: TypeAlias = "av.Packet[VideoStream]"

BROADCAST_FORMATS = ("mpegts", "mpeg", "hls")
"""Such files are cut and joined as bytes, so timestamps, codecs and tags may change anywhere."""
ENCRYPTED = "its video is encrypted, which is not supported; use a copy that is not protected"

_MAX_THREADS = 16
_UHD_PIXELS = 3840 * 2160
_MAX_PIXELS_IN_FLIGHT = 6 * _UHD_PIXELS
"""Each frame thread holds a picture of its own, so large pictures get fewer threads."""
_MAX_READ_ERRORS = 100
_FORMATS_THAT_RESYNC = ("matroska,webm", "flv")
_FORMATS_WITHOUT_PTS = ("avi", "asf")
_ONE_PICTURE_PER_PACKET = ("h264", "hevc", "libdav1d", "av1", "prores", "dnxhd", "ffv1", "mjpeg")
"""Other codecs have packets that show nothing, or that only repeat a picture."""
_ALPHA_DECODERS = {"vp8": "libvpx", "vp9": "libvpx-vp9"}
"""FFmpeg's own decoders leave out the second stream that WebM keeps alpha in."""


class HardwareError(Exception):
    """A failure of the decoding device, where software may do better."""


class DecodedPicture(NamedTuple):
    picture: VideoFrame
    timestamp: int | None
    """In the stream's time base."""
    pixel_aspect: float
    damage: StreamDamage


class VideoDecoder:
    """An open container with one video stream chosen: its packets, and their pictures."""

    def __init__(
        self,
        location: Location,
        choice: SourceOptions | TrackSelection,
        device: Device | None = None,
    ) -> None:
        """`choice` is the user's options, or the tracks that they selected in an earlier open."""
        self.location, self.device = location, device
        acceleration = device.acceleration if device and not device.decoder else None
        self.container = open_container(location, hardware=acceleration)
        try:
            if isinstance(choice, SourceOptions):
                choice = select_tracks(location, self.container, choice)
            self.selection = choice
            self.stream = cast(VideoStream, self.container.streams[choice.video_stream_index])
            self.codec = self._configure(self._initial_codec())
        except BaseException:
            self.container.close()
            raise
        format_ = self.container.format
        self.is_mp4, self.is_matroska = "mov" in format_.name, "matroska" in format_.name
        self.is_broadcast = format_.name in BROADCAST_FORMATS
        self.is_raw = bool(Flags(format_.flags) & Flags.no_timestamps)
        self.has_only_dts = format_.name in _FORMATS_WITHOUT_PTS
        self.time_base = as_fraction(self.stream.time_base)
        # Decoding replaces these with the bitstream's, even where that has none.
        self.container_tags = ColorTags.of(self.stream.codec_context or self.codec)
        self.damage_at_end = StreamDamage()
        """The damage after the last picture, once that has been decoded."""
        self.latest_dts: int | None = None
        """That of the last packet that went to the codec."""
        self.met_unsupported_feature = False
        index = self.stream.index
        self._stream_indices = (index, *choice.continuation_streams.get(index, ()))
        self._detects_resync = format_.name in _FORMATS_THAT_RESYNC
        for stream in self.container.streams:
            if stream.index not in self._stream_indices and not self._detects_resync:
                stream.discard = Discard.all
        # WebM says so in its header, and MP4 with each packet.
        self._is_encrypted = "enc_key_id" in self.stream.metadata
        self._initial_codec_aspect = self.codec.sample_aspect_ratio
        self._sequence: SequenceStart | None = None
        self._read_errors: dict[int | None, DamageLevel] = {}
        """By the position of the packet that followed each, or None at the end of the file."""

    def open_another(self, device: Device | None = None) -> VideoDecoder:
        """A new decoder for the same stream, at its start. This one may be closed."""
        return VideoDecoder(self.location, self.selection, device)

    @property
    def may_be_spliced(self) -> bool:
        """Whether the format has no header, so that what is true of its start may not last."""
        return self.is_broadcast or self.is_raw

    @property
    def drops_alpha(self) -> bool:
        return self._has_alpha() and self.codec.name not in _ALPHA_DECODERS.values()

    def packets(self) -> Iterator[Packet]:
        """The packets from here to the end, or to where the file can be read no further."""
        errors, level, resync = 0, DamageLevel.NONE, ResyncDetector()
        streams = [s for s in self.container.streams if s.discard != Discard.all]
        while errors < _MAX_READ_ERRORS:
            try:
                packets = read_packets(self.container, *streams)
                if self.container.format.name == "mpegts":
                    tracks = dict.fromkeys(self._stream_indices, self.stream.index)
                    packets = repair_pid_changes(packets, tracks, self.location)
                for packet in packets:
                    if self._detects_resync and resync.skipped_before(packet):
                        level = max(level, DamageLevel.SKIPPED)
                    if packet.stream_index in self._stream_indices:
                        if level:
                            self._read_errors[packet.pos] = level
                        errors, level = 0, DamageLevel.NONE
                        yield packet
                break
            except av.FFmpegError:
                errors, level = errors + 1, DamageLevel.BROKEN
        if level:
            self._read_errors[None] = level

    def decode(self, packets: Iterable[Packet], *, mid_stream: bool) -> Iterator[DecodedPicture]:
        """The pictures, in display order. `mid_stream` says that earlier packets were skipped."""
        mid_stream |= self.may_be_spliced
        tracker = PacketTracker(mid_stream=mid_stream, broadcast=self.is_broadcast)
        has_fields, self.damage_at_end = False, StreamDamage()
        for packet in self._with_drains(packets):
            if packet is not None:
                if packet.pos is not None and packet.pos in self._read_errors:
                    tracker.report(self._read_errors[packet.pos])
                tracker.add_packet(packet)
                self.latest_dts = packet.dts
            if (pictures := self._decode_one(packet)) is None:
                tracker.report(DamageLevel.BROKEN)
            for picture in pictures or ():
                has_fields |= bool(picture.interlaced_frame)  # Each may have its own packet.
                one_each = self.codec.name in _ONE_PICTURE_PER_PACKET and not has_fields
                damage = tracker.add_picture(picture, one_picture_per_packet=one_each)
                timestamp = picture.dts if self.has_only_dts else picture.pts
                yield DecodedPicture(picture, timestamp, self._pixel_aspect(), damage)
        if None in self._read_errors:
            tracker.report(self._read_errors[None])
        self.damage_at_end = tracker.finish()

    def seek(self, timestamp: int) -> bool:
        """Move to about the last key frame before `timestamp`. False if the format cannot."""
        with suppress(av.FFmpegError, OverflowError):
            self.container.seek(timestamp, stream=self.stream)
            self.codec.flush_buffers()
            if self.container.format.name == "mpeg":
                # A program stream's seek cuts into a picture, which takes the next one's timestamp.
                positions = (packet.pos for packet in self.packets() if packet.pos is not None)
                next(islice(positions, 1, None), None)
            return True
        return False

    def close(self) -> None:
        self.container.close()
        # A codec's threads and pictures last as long as any reference to it.
        with suppress(AttributeError):
            del self.stream, self.codec

    def _has_alpha(self) -> bool:
        return tag(self.stream.metadata, "alpha_mode") == "1"

    def _initial_codec(self) -> VideoCodecContext:
        codec: VideoCodecContext | None = self.stream.codec_context
        if self.device and self.device.decoder:
            replacement = _create(self.device.decoder, self.device)
            if codec:
                replacement.extradata = codec.extradata
                replacement.sample_aspect_ratio = codec.sample_aspect_ratio or Fraction(1)
            return replacement
        if codec is None:
            # FFmpeg does not know "dav1", the name that Dolby Vision profile 10.0 gives to AV1.
            return _create("libdav1d")
        if self._has_alpha() and _ALPHA_DECODERS.get(codec.name) in av.codecs_available:
            return _create(_ALPHA_DECODERS[codec.name])
        return codec

    def _configure(self, codec: VideoCodecContext) -> VideoCodecContext:
        stated = self.stream.codec_context or codec
        pixels = stated.width * stated.height
        if pixels:
            check_size(self.location, stated.width, stated.height)
        codec.options = {"max_pixels": str(MAX_PIXELS)}
        codec.thread_type = "AUTO"
        affordable = max(2, _MAX_PIXELS_IN_FLIGHT // (pixels or _UHD_PIXELS))
        codec.thread_count = min((os.cpu_count() or 1) + 1, _MAX_THREADS, affordable)
        return codec

    def _with_drains(self, packets: Iterable[Packet]) -> Iterator[Packet | None]:
        """The packets, with None to drain the codec at the end and before it is replaced.

        Each spliced part gets a new codec: an old one keeps the colour tags that the part omits.
        """
        holds_packets = False
        for packet in packets:
            if (new := self._new_sequence(packet)) is not None:
                is_same_codec = new.codec == self.codec.name
                if new.is_closed or not (holds_packets and is_same_codec):
                    if holds_packets:
                        yield None
                    self._sequence = new
                    self.codec = self._configure(_create(new.codec, self.device))
            holds_packets = True
            yield packet
        yield None

    def _new_sequence(self, packet: Packet) -> SequenceStart | None:
        """The packet's sequence header, if it is another than the codec was made for."""
        if not (self.may_be_spliced and packet.is_keyframe):
            return None
        new = sequence_start(packet, self.codec.name)
        return new if new and new.header != (self._sequence and self._sequence.header) else None

    def _decode_one(self, packet: Packet | None) -> list[VideoFrame] | None:
        """The pictures that a packet releases, or None if the codec refuses it."""
        if self._is_encrypted or (packet is not None and packet.has_sidedata("encryption_info")):
            raise HdrplayError(f"{self.location}: {ENCRYPTED}")
        try:
            pictures = self.codec.decode(packet)
        except av.FFmpegError as error:
            if self.device:
                raise HardwareError from error
            self.met_unsupported_feature |= is_unsupported(error)
            return None
        if self.device and any(map(decoded_in_software, pictures)):
            raise HardwareError
        return pictures

    def _pixel_aspect(self) -> float:
        """The container's pixel aspect, until the bitstream's changes, as in a broadcast."""
        aspect = self.codec.sample_aspect_ratio
        if aspect == self._initial_codec_aspect:
            aspect = self.stream.sample_aspect_ratio
        return float(aspect or 1)


def _create(name: str, device: Device | None = None) -> VideoCodecContext:
    acceleration = device.acceleration if device else None
    try:
        return cast(VideoCodecContext, av.CodecContext.create(name, "r", acceleration))
    except (av.FFmpegError, RuntimeError) as error:
        if device:
            raise HardwareError from error
        raise
