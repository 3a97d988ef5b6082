"""Photoshop documents: the merged picture that is saved after the layers.

Pillow reads only 8 bits, and FFmpeg's decoder can corrupt memory. Neither takes off the white
that Photoshop blends into the transparent parts.
"""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
from tifffile import COMPRESSION

from ...core.encoding import Encoding, Transfer
from ...core.frame import check_size
from ..options import SourceOptions
from . import photometric
from .color import UNTAGGED, StillColor, from_profile
from .picture import Fields, Picture, Pixels, Unsupported, library_call, unpack
from .tiff_segments import decompress

_BITMAP, _GRAY, _INDEXED, _RGB, _CMYK, _LAB = 0, 1, 2, 3, 4, 9
_COLOR_COUNTS = {_BITMAP: 1, _GRAY: 1, _INDEXED: 1, _RGB: 3, _CMYK: 4, _LAB: 3}
_SAMPLE_TYPES = {1: "u1", 8: "u1", 16: ">u2", 32: ">f4"}
_COMPRESSIONS = {0: COMPRESSION.NONE, 1: COMPRESSION.PACKBITS}
_ICC_PROFILE, _CLEAR_INDEX, _VERSION_INFO = 1039, 1047, 1057
_MERGED_TRANSPARENCY = re.compile(rb"8B(IM|64)Mt(rn|16|32)")
_ROUNDING = 0.01


def read(path: Path, options: SourceOptions) -> Picture:
    fields = Fields(path.read_bytes())
    version, channels, height, width, bits, mode = unpack(">4xH6xHIIHH", fields.take(26))
    check_size(path, width, height)
    palette = fields.take(fields.number(4))
    resources = _resources(fields.take(fields.number(4)))
    # The large-document format, version 2, has some lengths that are twice as wide.
    layers = fields.take(fields.number(4 * version))
    if resources.get(_VERSION_INFO, b"")[4:5] == b"\0":
        raise Unsupported("a document with no merged picture", "save it with maximum compatibility")
    compression = _COMPRESSIONS.get(fields.number(2))
    if mode not in _COLOR_COUNTS or bits not in _SAMPLE_TYPES or compression is None:
        raise Unsupported("this kind of Photoshop document")
    # A negative count of layers, or a marker, makes the first extra channel the transparency.
    is_transparent = layers[4 * version :][:1] >= b"\x80" or _MERGED_TRANSPARENCY.search(layers)
    has_alpha = bool(is_transparent) and channels > _COLOR_COUNTS[mode]
    rows, row_bytes = (_COLOR_COUNTS[mode] + has_alpha) * height, -(-width * bits // 8)
    size = rows * row_bytes
    if compression == COMPRESSION.PACKBITS:
        row_sizes = np.frombuffer(fields.take(channels * height * 2 * version), f">u{2 * version}")
        size = int(row_sizes[:rows].sum())
    with library_call():
        stored = decompress(fields.take(size), compression, rows, row_bytes)
    if bits == 1:  # A set bit is black.
        stored = np.unpackbits(~stored, axis=1, count=width) * np.uint8(255)
    samples = np.moveaxis(stored.view(_SAMPLE_TYPES[bits]).reshape(-1, height, width), 0, -1)
    if mode == _INDEXED:
        table = np.frombuffer(Fields(palette).take(3 * 256), "u1").reshape(3, 256).T
        indices, has_alpha = samples[..., 0], _CLEAR_INDEX in resources
        samples = table.take(indices, 0, mode="clip")
        if has_alpha:
            is_opaque = indices != int.from_bytes(resources[_CLEAR_INDEX])
            samples = np.dstack([samples, is_opaque * np.uint8(255)])
    return _picture(samples, mode, has_alpha, resources.get(_ICC_PROFILE))


def _resources(section: bytes) -> dict[int, bytes]:
    """The image resources by number. Names and contents are padded to an even length."""
    resources, at = {}, 0
    while at < len(section):
        number, name_size = unpack(">4xHB", section, at)
        start = at + 12 + name_size // 2 * 2
        (size,) = unpack(">I", section, start - 4)
        resources[number], at = section[start : start + size], start + size + size % 2
    return resources


def _picture(samples: Pixels, mode: int, has_alpha: bool, profile: bytes | None) -> Picture:
    is_float = samples.dtype.kind == "f"
    full_scale = 1 if is_float else np.iinfo(samples.dtype).max
    if has_alpha:
        samples = _without_matte(samples, full_scale, is_lab=mode == _LAB)
    if mode == _CMYK:  # Full scale is no ink.
        samples = np.dstack([full_scale - samples[..., :4], samples[..., 4:]])
    picture = Picture(
        planes=(samples,),
        encoding=Encoding(straight_alpha=has_alpha),
        full_scale=None if is_float else full_scale,
    )
    if mode == _CMYK:
        return photometric.from_inks(picture, profile)
    if mode == _LAB:
        return photometric.from_lab(picture, is_signed=False)
    color = from_profile(profile) if profile else StillColor() if is_float else UNTAGGED
    # Floats are linear, whatever curve their profile has.
    return (replace(color, transfer=Transfer.LINEAR) if is_float else color).tag(picture)


def _without_matte(samples: Pixels, full_scale: int, *, is_lab: bool) -> Pixels:
    """Straight colour. Photoshop blends it with white, though not all other writers do."""
    shares = samples / np.float32(full_scale)
    alpha = shares[..., -1:]
    with np.errstate(all="ignore"):
        own = shares[..., :-1] - (1 - alpha) * np.array((1, 0.5, 0.5) if is_lab else 1, np.float32)
        if np.any((own < -_ROUNDING) & (alpha < 1)):
            return samples
        np.divide(own, alpha, out=shares[..., :-1], where=alpha > 0)
    if samples.dtype.kind == "f":
        return shares
    return np.asarray(np.rint(shares.clip(0, 1) * full_scale), samples.dtype)
