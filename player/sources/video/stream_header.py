"""The container's crop, chroma siting and Dolby Vision record, which PyAV does not pass on."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np
from av import VideoStream

from ...core.frame import RawFrame, Size
from ...workarounds.pyav import matroska_header
from . import matroska
from .color import CENTER, Siting

# Matroska's element IDs.
_TRACKS, _TRACK_ENTRY, _VIDEO, _COLOUR = 0x1654AE6B, 0xAE, 0xE0, 0x55B0
_PIXEL_CROP_EDGES = (0x54CC, 0x54BB, 0x54DD, 0x54AA)
_CHROMA_SITINGS = (0x55B7, 0x55B8)
_ADDITION_MAPPING, _ADDITION_TYPE, _ADDITION_DATA = 0x41E4, 0x41E7, 0x41ED

_DOLBY_RECORDS = (b"dvcC", b"dvvC", b"dvwC")
_IPT_CODEC_TAGS = ("dav1", "dvh1", "dvhe")
_IPT_PROFILES = (5, 10, 20)
_CENTERED_CODECS = ("mjpeg", "mpeg1video", "h261", "h263", "theora")


class Crop(NamedTuple):
    """Stored pixels to take off each edge, before any rotation: `clap` or `PixelCrop`."""

    left: int = 0
    top: int = 0
    right: int = 0
    bottom: int = 0

    @classmethod
    def from_aperture(cls, size: Size, clean_aperture: tuple[float, ...]) -> Self:
        """The crop that leaves a `clap` box's rectangle; none if that is not inside the picture."""
        width, height, x, y = clean_aperture
        left, top = int((size[0] - width) / 2 + x), int((size[1] - height) / 2 + y)
        crop = cls(left, top, size[0] - left - round(width), size[1] - top - round(height))
        return crop if min(crop) >= 0 else cls()

    def apply(self, frame: RawFrame) -> RawFrame:
        if (size := self._cropped_size(frame.stored_size)) is None:
            return frame
        (width, height), encoding, planes = size, frame.encoding, []
        for index, plane in enumerate(frame.planes):
            across, down = encoding.subsampling if index else (1, 1)
            rows = slice(self.top // down, math.ceil((self.top + height) / down))
            columns = slice(self.left // across, math.ceil((self.left + width) / across))
            planes.append(np.ascontiguousarray(plane[rows, columns]))
        # A cut through a chroma sample's block leaves that sample further up or left.
        x, y = (
            siting - edge % step / max(step - 1, 1)
            for siting, edge, step in zip(
                encoding.chroma_siting, (self.left, self.top), encoding.subsampling, strict=True
            )
        )
        return replace(
            frame, planes=tuple(planes), encoding=replace(encoding, chroma_siting=(x, y))
        )

    def pixel_aspect(self, size: Size, stated: float, coded: float) -> float:
        """The pixel aspect after cropping, given the container's and the bitstream's.

        A display size that is missing, or older than the crop, makes FFmpeg state an aspect that
        only stretches the cropped picture back to its old shape. That one is not believed.
        """
        if (cropped := self._cropped_size(size)) is None:
            return stated
        uncropped = stated * (cropped[0] / cropped[1]) / (size[0] / size[1])
        return next(
            (old for old in (coded, 1.0) if math.isclose(uncropped, old, rel_tol=2e-3)), stated
        )

    def _cropped_size(self, size: Size) -> Size | None:
        """The size that is left; None if the crop takes nothing, or everything."""
        width, height = size[0] - self.left - self.right, size[1] - self.top - self.bottom
        return (width, height) if any(self) and min(width, height) > 0 else None


class StreamHeader(NamedTuple):
    """The container's facts about a video stream. None means that it does not say."""

    chroma_siting: Siting | None = None
    crop: Crop | None = None
    """None if it is not known, since Matroska cannot hold the codec: DV, DNxHD or v210, say."""
    dolby_ipt: bool = False
    """Dolby Vision whose base layer is in IPT, and so fit for no ordinary screen."""


def read_stream_header(stream: VideoStream) -> StreamHeader:
    """The header of a stream in any container, read from the Matroska that FFmpeg makes of it."""
    if stream.codec_context is None:
        # The only such stream that decodes is "dav1", which is Dolby Vision profile 10.0.
        return StreamHeader(dolby_ipt=True)
    track = matroska.first(matroska_header(stream), matroska.SEGMENT, _TRACKS, _TRACK_ENTRY)
    video = matroska.first(track, _VIDEO)
    # 1 is on the first luma sample, and 2 halfway.
    across, down = (matroska.integer(video, _COLOUR, axis) for axis in _CHROMA_SITINGS)
    default_siting = CENTER if stream.codec_context.name in _CENTERED_CODECS else None
    return StreamHeader(
        ((across - 1) / 2, (down - 1) / 2) if across in (1, 2) and down else default_siting,
        Crop(*(matroska.integer(video, edge) for edge in _PIXEL_CROP_EDGES)) if video else None,
        _is_dolby_ipt(track, stream),
    )


def _is_dolby_ipt(track: bytes, stream: VideoStream) -> bool:
    """Whether Dolby's configuration record says IPT, or with no record, the codec's tag does."""
    for mapping in matroska.find(track, _ADDITION_MAPPING):
        record = matroska.first(mapping, _ADDITION_DATA)
        if matroska.first(mapping, _ADDITION_TYPE) in _DOLBY_RECORDS and len(record) > 4:
            profile, compatibility = record[2] >> 1, record[4] >> 4
            return profile in _IPT_PROFILES and compatibility == 0
    with suppress(UnicodeDecodeError):  # A tag that is not text is none of Dolby's.
        return stream.codec_context.codec_tag in _IPT_CODEC_TAGS
    return False
