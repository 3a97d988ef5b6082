"""TIFF: floats, integers and LogLuv. The first picture in the file is read."""

from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from tifffile import EXTRASAMPLE, PHOTOMETRIC, PLANARCONFIG, TiffFile, TiffPage

from ...color.primaries import PRIMARIES
from ...core.encoding import Encoding, Transfer
from ...core.errors import missing_extra
from ...core.frame import MAX_PIXELS, check_size
from ..options import SourceOptions
from .color import UNTAGGED, StillColor, from_profile
from .exif import orientation_from_code
from .picture import Damaged, Picture, Pixels, Unreadable, library_call

_MAX_LISTED_VALUES = 16
_ORIENTATION, _ICC_PROFILE, _SAMPLE_TO_NITS, _DNG_VERSION = 274, 34675, 37439, 50706
_TEXTURE_FORMAT = 33302
_MAX_PAGES_SEEN = 32
_FIRST_PAGE_ONLY = "only the first of its pages is shown; save them as files to play them all"
_LOG = (PHOTOMETRIC.LOGL, PHOTOMETRIC.LOGLUV)
_DIRECT = (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.RGB)
_UNREAD_KIND = "is a rare kind of TIFF that cannot be read; save it with 8, 16 or 32 bits"


def read(path: Path, options: SourceOptions) -> Picture:
    with path.open("rb") as file, library_call(), TiffFile(file) as tiff:
        _check(path, tiff.pages.first, tiff.filehandle.size)
        picture = _first_picture(path, tiff.pages.first, options)
        has_more = _has_more_pictures(tiff)
    return replace(picture, warnings=(*picture.warnings, _FIRST_PAGE_ONLY)) if has_more else picture


def _first_picture(path: Path, page: TiffPage, options: SourceOptions) -> Picture:
    if page.photometric in _LOG:
        return _picture(page, _log_pixels(path))
    if page.photometric in _DIRECT and page.bitspersample >= 8:
        try:
            return _picture(page, _pixels(path, page))
        except NotImplementedError:
            raise Unreadable(_UNREAD_KIND) from None
    if page.photometric == PHOTOMETRIC.PALETTE and page.extrasamples and page.bitspersample < 8:
        raise Unreadable(_UNREAD_KIND)
    # Palettes, inks, YCbCr and single bits.
    from . import pillow

    return pillow.read(path, options)


def _has_more_pictures(tiff: TiffFile) -> bool:
    """Thumbnails, a texture's smaller levels and masks do not count."""
    first = tiff.pages.first
    with suppress(Damaged), library_call():
        later = (page.aspage() for page in islice(tiff.pages, 1, _MAX_PAGES_SEEN))
        others = (page for page in later if not (page.is_reduced or page.is_mask))
        return _TEXTURE_FORMAT not in first.tags and (
            first.imagedepth > 1 or any(True for _ in others)
        )
    return False


def _check(path: Path, page: TiffPage, file_size: int) -> None:
    if _DNG_VERSION in page.tags or (page.is_reduced and page.subifds):
        raise Unreadable("is a camera raw file; develop it to EXR or TIFF first")
    check_size(path, page.imagewidth, page.imagelength)
    if page.is_tiled:
        check_size(path, page.tilewidth, page.tilelength)
    if page.size > 4 * MAX_PIXELS:
        raise Unreadable(
            f"its channels are past the size limit of {4 * MAX_PIXELS // 10**6} million samples; "
            "save it as RGB"
        )
    pieces = zip(page.dataoffsets, page.databytecounts, strict=True)
    if not page.dataoffsets or any(start + size > file_size for start, size in pieces):
        raise Damaged("pixels are missing")


def _log_pixels(path: Path) -> Pixels:
    """CIE XYZ, or Y alone."""
    try:
        import imagecodecs
    except ImportError:
        raise missing_extra(f"{path}: reading LogLuv TIFF", "formats") from None
    return np.asarray(imagecodecs.tiff_decode(path.read_bytes()))


def _pixels(path: Path, page: TiffPage) -> Pixels:
    # Scientific tools label three float bands as grey.
    colors = 3 if page.samplesperpixel >= 3 else 1
    planes = (
        page.asarray(squeeze=False)[:, 0]
        if _has_imagecodecs()
        else _without_imagecodecs(path, page)
    )
    is_planar = page.planarconfig == PLANARCONFIG.SEPARATE
    pixels = np.moveaxis(planes[..., 0], 0, -1) if is_planar else planes[0]
    return pixels[..., : colors + (_alpha(page) is not None)]


def _has_imagecodecs() -> bool:
    try:
        import imagecodecs  # noqa: F401
    except ImportError:
        return False
    return True


def _without_imagecodecs(path: Path, page: TiffPage) -> Pixels:
    from .tiff_segments import BYTE_COMPRESSIONS, decode_page

    if page.compression not in BYTE_COMPRESSIONS or page.bitspersample not in (8, 16, 32, 64):
        raise missing_extra(f"{path}: reading this kind of TIFF", "formats")
    return decode_page(page, path.read_bytes())


def _alpha(page: TiffPage) -> int | None:
    kind = next(iter(page.extrasamples), None)
    is_alpha = kind in (EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA)
    return kind if is_alpha and page.samplesperpixel not in (1, 3) else None


def _tag_text(value: object) -> str:
    """Tables, such as a profile or the places of the strips, are only counted."""
    if isinstance(value, bytes):
        return f"{len(value)} bytes"
    if isinstance(value, tuple | np.ndarray) and np.size(value) > _MAX_LISTED_VALUES:
        return f"{np.size(value)} values"
    if isinstance(value, tuple):
        return ", ".join(map(_tag_text, value))
    return str(getattr(value, "name", value))


def _picture(page: TiffPage, pixels: Pixels) -> Picture:
    is_float, bit_depth = pixels.dtype.kind == "f", None
    if pixels.dtype.kind == "u" and pixels.itemsize <= 2:
        bit_depth = page.bitspersample
    elif not is_float:
        pixels = pixels / np.float32(np.iinfo(pixels.dtype).max)
    scale: Any = page.tags.valueof(_SAMPLE_TO_NITS)
    picture = Picture(
        planes=(pixels,),
        encoding=Encoding(
            bit_depth=bit_depth, straight_alpha=_alpha(page) == EXTRASAMPLE.UNASSALPHA
        ),
        premultiplied=_alpha(page) == EXTRASAMPLE.ASSOCALPHA,
        white_nits=float(scale) if is_float and scale is not None else None,
        orientation=orientation_from_code(page.tags.valueof(_ORIENTATION)),
        header={tag.name: _tag_text(tag.value) for tag in page.tags.values()},
        facts={"compression": getattr(page.compression, "name", "unknown").lower()},
    )
    return _color(page, is_float).tag(picture)


def _color(page: TiffPage, is_float: bool) -> StillColor:
    if page.photometric == PHOTOMETRIC.LOGLUV:
        return StillColor(Transfer.LINEAR, PRIMARIES["xyz"])
    if isinstance(profile := page.tags.valueof(_ICC_PROFILE), bytes):
        return from_profile(profile, Transfer.LINEAR if is_float else Transfer.SRGB)
    return StillColor(Transfer.LINEAR) if is_float else UNTAGGED
