"""TIFF's photometric interpretations: stored samples of any depth, turned into grey or RGB.

Photoshop has the same kinds. Each function takes a picture of (h, w, n) samples as they are stored,
with any alpha last, and with `full_scale` set if they are integers.
"""

from dataclasses import replace

import numpy as np

from ...color.primaries import PRIMARIES, conversion, white_adaptation
from ...core.encoding import D65, Transfer
from ...core.frame import Light
from . import pillow
from .color import UNTAGGED, StillColor, from_profile
from .picture import Damaged, Picture, Pixels

_D50, _D50_XYZ = (0.3457, 0.3585), (0.96430, 1.0, 0.82510)
_LAB_KNEE = 6 / 29


def from_direct(picture: Picture) -> Picture:
    """Grey or RGB, in a type that the pipeline takes."""
    (samples,), full_scale = picture.planes, picture.full_scale
    if full_scale is None:
        return picture
    if samples.dtype.kind == "u" and 255 <= full_scale <= 65535:
        encoding = replace(picture.encoding, bit_depth=full_scale.bit_length())
        return replace(picture, encoding=encoding)
    shares = _shares(picture)
    is_shallow = samples.dtype.kind in "ub" and full_scale < 255
    return replace(picture, planes=(_codes(shares, np.uint8) if is_shallow else shares,))


def from_negative(picture: Picture) -> Picture:
    """Grey in which 0 is white."""
    samples = picture.planes[0].astype(np.result_type(picture.planes[0], np.uint8))
    samples[..., 0] = (picture.full_scale or 1) - samples[..., 0]
    return from_direct(replace(picture, planes=(samples,)))


def from_palette(picture: Picture, colormap: Pixels) -> Picture:
    """Indices into a (3, n) table of 16-bit colours."""
    indices = picture.planes[0][..., 0].astype(np.intp)
    if indices.max() >= colormap.shape[1]:
        raise Damaged("its palette is too short")
    # Some writers store 8-bit colours.
    table = colormap.T.astype(np.uint16) * np.uint16(1 if colormap.max() > 255 else 257)
    alpha = _codes(_shares(picture)[..., 1:], np.uint16)
    return replace(picture, planes=(np.dstack([table[indices], alpha]),), full_scale=None)


def from_inks(picture: Picture, profile: bytes | None) -> Picture:
    """CMYK, by its ICC profile or else as ideal inks."""
    shares = _shares(picture)
    inks, color = shares[..., :4], from_profile(profile) if profile else UNTAGGED
    if profile and (printed := pillow.inks_to_srgb(_codes(inks, np.uint8), profile)) is not None:
        rgb, color = printed / np.float32(255), StillColor(facts=color.facts)
    else:
        rgb = (1 - inks[..., :3]) * (1 - inks[..., 3:])
    pixels = _codes(np.dstack([rgb, shares[..., 4:]]), np.uint16)
    return color.tag(replace(picture, planes=(pixels,), full_scale=None))


def from_lab(picture: Picture, *, is_signed: bool) -> Picture:
    """CIE L*a*b* under D50. Integer a* and b* are in two's complement, or else have an offset."""
    shares = _shares(picture)
    lightness, opponents = shares[..., 0], shares[..., 1:3]
    if full_scale := picture.full_scale:
        lightness, opponents = 100 * lightness, opponents * (256 * full_scale / (full_scale + 1))
        opponents = (opponents + 128 * is_signed) % 256 - 128
    roots = (lightness[..., None] + 16) / 116 + opponents @ np.array(
        [[1 / 500, 0, 0], [0, 0, -1 / 200]], np.float32
    )
    relative = np.where(roots > _LAB_KNEE, roots**3, 3 * _LAB_KNEE**2 * (roots - 4 / 29))
    to_rgb = conversion(PRIMARIES["xyz"]) @ white_adaptation(_D50, D65) * _D50_XYZ
    pixels = np.dstack([relative @ to_rgb.T.astype(np.float32), shares[..., 3:]])
    picture = replace(picture, planes=(pixels,), light=Light.SDR, full_scale=None)
    return StillColor(Transfer.LINEAR).tag(picture)


def _shares(picture: Picture) -> Pixels:
    """The samples as floats, with full scale at 1."""
    return np.asarray(picture.planes[0].astype(np.float32) / np.float32(picture.full_scale or 1))


def _codes(shares: Pixels, sample_type: type[np.uint8 | np.uint16]) -> Pixels:
    top = np.iinfo(sample_type).max
    return np.asarray(np.rint(np.nan_to_num(shares).clip(0, 1) * top), sample_type)
