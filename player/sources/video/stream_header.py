"""What a container says of a video stream that PyAV does not pass on."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from av import VideoStream

from ...workarounds.pyav import matroska_header
from .color import CENTER, Siting
from .crop import Crop

# Matroska's elements: Segment, Tracks, TrackEntry, Video, Colour and BlockAdditionMapping.
SEGMENT = 0x18538067
_PARENTS = (SEGMENT, 0x1654AE6B, 0xAE, 0xE0, 0x55B0, 0x41E4)
_CROP = (0x54CC, 0x54BB, 0x54DD, 0x54AA)
_SITING = (0x55B7, 0x55B8)
_ADDITION_TYPE, _ADDITION = 0x41E7, 0x41ED

_DOLBY_RECORDS = (b"dvcC", b"dvvC", b"dvwC")
_IPT_CODEC_TAGS = ("dav1", "dvh1", "dvhe")
_IPT_PROFILES = (5, 10, 20)
_CENTERED_CODECS = ("mjpeg", "mpeg1video", "h261", "h263", "theora")


class StreamHeader(NamedTuple):
    chroma_siting: Siting | None = None
    crop: Crop = Crop()
    dolby_ipt: bool = False
    """Dolby Vision whose base layer is fit for no ordinary screen."""


class Element(NamedTuple):
    kind: int
    start: int
    size: int | None
    """Of its content. None if it was not known when it was written."""


def read_stream_header(stream: VideoStream) -> StreamHeader:
    """For any container, since FFmpeg restates it all in Matroska's terms."""
    if stream.codec_context is None:
        # The only such stream that decodes is "dav1", which is Dolby Vision profile 10.0.
        return StreamHeader(dolby_ipt=True)
    data = matroska_header(stream)
    found = {kind: data[start : start + (size or 0)] for kind, start, size in elements(data)}
    # 1 is on the first luma sample, and 2 halfway.
    across, down = (int.from_bytes(found.get(kind, b"")) for kind in _SITING)
    usual = CENTER if stream.codec_context.name in _CENTERED_CODECS else None
    record = found.get(_ADDITION, b"") if found.get(_ADDITION_TYPE) in _DOLBY_RECORDS else b""
    return StreamHeader(
        ((across - 1) / 2, (down - 1) / 2) if across in (1, 2) and down else usual,
        Crop(*(int.from_bytes(found.get(kind, b"")) for kind in _CROP)),
        _is_ipt(record, stream),
    )


def _is_ipt(record: bytes, stream: VideoStream) -> bool:
    """By the profile and what it is compatible with, or else by the codec's Dolby name."""
    if len(record) > 4:
        return record[2] >> 1 in _IPT_PROFILES and record[4] >> 4 == 0
    with suppress(UnicodeDecodeError):
        return stream.codec_context.codec_tag in _IPT_CODEC_TAGS
    return False


def elements(data: bytes) -> Iterator[Element]:
    """Those at the top, and those on the way to a track's description."""
    at = 0
    while at < len(data):
        size_at = at + _width(data, at)
        width = _width(data, size_at)
        kind, start, unknown = int.from_bytes(data[at:size_at]), size_at + width, 128**width - 1
        size = int.from_bytes(data[size_at:start]) & unknown
        yield Element(kind, start, None if size == unknown else size)
        at = start if kind in _PARENTS else start + size


def _width(data: bytes, at: int) -> int:
    """A number's leading zeros say how many more bytes it has."""
    return 9 - int.from_bytes(data[at : at + 1]).bit_length()
