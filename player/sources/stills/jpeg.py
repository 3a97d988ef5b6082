"""JPEG, with the gain map that Ultra HDR, Adobe, Apple and ISO 21496-1 files carry after it."""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from PIL.JpegImagePlugin import JpegImageFile

from ...core.errors import HdrplayError
from ...core.frame import check_size
from ..options import SourceOptions
from . import gain_map_tags as tags
from .codecs import decode, packed_pixels
from .exif import parse_exif
from .gain_map import wants_gain_map, with_gain_map, without_gain_map
from .picture import (
    PARTLY_DAMAGED,
    Animated,
    Damaged,
    Picture,
    Unreadable,
    Unsupported,
    library_call,
    unpack,
)
from .pillow import picture_from, tagged_picture

_MAX_INNER_PICTURES = 32
_SEQUENTIAL_FRAMES, _HUFFMAN_TABLES, _SCAN = (0xC0, 0xC1), 0xC4, 0xDA
_PROGRESSIVE_FRAME, _LOSSLESS_FRAME, _JPEG_LS_FRAME = 0xC2, 0xC3, 0xF7
_DCT_FRAMES = (*_SEQUENTIAL_FRAMES, _PROGRESSIVE_FRAME, 0xC9, 0xCA)
"""The frames that Pillow decodes at 8 bits. The last two use arithmetic coding."""
_FRAMES = {*range(0xC0, 0xD0), _JPEG_LS_FRAME} - {_HUFFMAN_TABLES, 0xC8, 0xCC}
_SEGMENT = re.compile(rb"\xff([\xc0-\xfe])(..)", re.DOTALL)
_LOST_SECTOR = bytes(256)


def read(path: Path, options: SourceOptions) -> Picture:
    # A Motion JPEG stream begins as one picture does, so only its name can tell.
    if path.suffix.lower() in (".mjpg", ".mjpeg"):
        raise Animated
    return read_bytes(path, path.read_bytes(), options)


def read_bytes(path: Path, data: bytes, options: SourceOptions) -> Picture:
    frame = next((each for each in _segments(data) if each[1][0] in _FRAMES), None)
    # A frame header starts with its bit depth.
    if frame and (frame[1][0] not in _DCT_FRAMES or unpack("B", data, frame.end())[0] != 8):
        return _deep_or_lossless(path, data, frame)
    image = _open(data)
    check_size(path, *image.size)
    base = picture_from(image)
    if _has_lost_data(data):
        base = base.with_damage(PARTLY_DAMAGED)
    if not wants_gain_map(options):
        return base
    try:
        found = _find_gain_map(path, data, image)
        if found is None:
            return base
        gain_map, gain = picture_from(found[0]), found[1]
    except Unreadable as error:
        return without_gain_map(base, error)
    tagged = gain_map if found[0].info.get("icc_profile") else base
    return with_gain_map(base, gain_map, gain, tagged.encoding.primaries)


def _deep_or_lossless(path: Path, data: bytes, frame: re.Match[bytes]) -> Picture:
    """A JPEG that only FFmpeg decodes. Pillow reads its tags from a copy marked as 8-bit."""
    if frame[1][0] not in (*_SEQUENTIAL_FRAMES, _PROGRESSIVE_FRAME, _LOSSLESS_FRAME):
        raise Unsupported("this kind of JPEG (JPEG-LS, hierarchical or arithmetic)")
    image = _open(data[: frame.end()] + b"\x08" + data[frame.end() + 1 :])
    check_size(path, *image.size)
    try:
        pixels = packed_pixels(decode("mjpeg", data, strict=True))
    except Damaged:
        if b"\xff\xd9" not in data[frame.end() :]:
            raise
        # The file is whole, and FFmpeg does not know all of these rare codings.
        raise Unsupported("this kind of deep or lossless JPEG") from None
    return replace(tagged_picture(image, pixels), full_scale=2 ** min(data[frame.end()], 16) - 1)


def _segments(data: bytes) -> Iterator[re.Match[bytes]]:
    """The marker and length of each segment, up to that of the first scan."""
    at = 2
    while segment := _SEGMENT.search(data, at):
        yield segment
        if segment[1][0] == _SCAN:
            return
        at = segment.start(2) + int.from_bytes(segment[2])


def _open(data: bytes) -> JpegImageFile:
    # Not through Image.open, whose size limit is lower than ours.
    with library_call():
        return JpegImageFile(io.BytesIO(data))


def _has_lost_data(data: bytes) -> bool:
    """Whether a failed copy left zeros, of which libjpeg would make a picture."""
    at, is_sequential, zeros_are_flat = 2, False, True
    for segment in _segments(data):
        at = segment.start(2) + int.from_bytes(segment[2])
        is_sequential |= segment[1][0] in _SEQUENTIAL_FRAMES
        if segment[1][0] == _HUFFMAN_TABLES:
            zeros_are_flat &= _zeros_end_a_block(data[segment.end() : at])
    end = data.find(b"\xff\xd9", at)
    if end < 0:
        return data.endswith(bytes(8))
    return is_sequential and not zeros_are_flat and data.find(_LOST_SECTOR, at, end) >= 0


def _zeros_end_a_block(tables: bytes) -> bool:
    """Whether luma's AC code of all zeros is the end of block, as in optimized flat pictures."""
    while len(tables) > 17:
        if tables[0] == 0x10:
            return tables[17] == 0
        tables = tables[17 + sum(tables[1:17]) :]
    return True


def _metadata(image: JpegImageFile, mark: bytes) -> bytes:
    """The first metadata segment that mentions `mark`."""
    return next((content for _, content in image.applist if mark in content), b"")


def _find_gain_map(
    path: Path, data: bytes, primary: JpegImageFile
) -> tuple[JpegImageFile, tags.Gain] | None:
    promised = _metadata(primary, tags.ISO_NAME) or _metadata(primary, tags.ADOBE_NAMESPACE)
    if not (promised or _metadata(primary, b"MPF\0")):
        return None
    # Editing metadata often leaves the index of pictures stale, so they are found by their marker.
    for marker in islice(re.finditer(rb"\xff\xd8\xff[\xc0-\xfe]", data), 1, _MAX_INNER_PICTURES):
        try:
            image = _open(data[marker.start() :])
            check_size(path, *image.size)
        except (Damaged, HdrplayError):
            continue
        if gain := _gain(image, primary):
            return image, gain
    if promised:
        raise Damaged("it is missing")
    return None


def _gain(image: JpegImageFile, primary: JpegImageFile) -> tags.Gain | None:
    iso = _metadata(image, tags.ISO_NAME).removeprefix(tags.ISO_NAME)
    xmp = _metadata(image, tags.ADOBE_NAMESPACE)
    if iso:
        try:
            return tags.parse_iso(iso)
        except Unreadable:
            if not xmp:
                raise
    if xmp:
        return tags.parse_adobe(xmp)
    if apple := _metadata(image, tags.APPLE_NAME):
        return tags.parse_apple(apple, parse_exif(primary.info.get("exif")).maker_note)
    return None
