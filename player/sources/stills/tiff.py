"""TIFF. The first picture in the file is read.

tifffile parses it, and with imagecodecs decodes most kinds; libtiff, inside imagecodecs, does the
rest. Without that extra, `tiff_segments` and Pillow decode the common kinds.
"""

from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from tifffile import (
    COMPRESSION,
    EXTRASAMPLE,
    PHOTOMETRIC,
    PLANARCONFIG,
    PREDICTOR,
    SAMPLEFORMAT,
    TIFF,
    TiffFile,
    TiffPage,
)

from ...color.primaries import PRIMARIES
from ...core.encoding import Encoding, Transfer
from ...core.errors import missing_extra
from ...core.frame import MAX_PIXELS, check_size
from ..options import SourceOptions
from . import photometric, pillow
from .color import UNTAGGED, StillColor, from_profile
from .exif import orientation_from_code
from .picture import Damage, Damaged, Picture, Pixels, Unreadable, Unsupported, library_call
from .tiff_segments import can_decode, decode_page

_MAX_LISTED_VALUES = 16
_MAX_PAGES_SEEN = 32
_ORIENTATION, _INK_SET, _TEXTURE_FORMAT = 274, 332, 33302
_ICC_PROFILE, _SAMPLE_TO_NITS, _DNG_VERSION = 34675, 37439, 50706
_CMYK_INKS = 1
_FIRST_PAGE_ONLY = "only the first of its pages is shown; save them as files to play them all"
_LOG = (PHOTOMETRIC.LOGL, PHOTOMETRIC.LOGLUV)
_LAB = (PHOTOMETRIC.CIELAB, PHOTOMETRIC.ICCLAB)
_GRAY = (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE, PHOTOMETRIC.MASK)
_COLOR_COUNTS: dict[int, int] = {
    **dict.fromkeys((*_GRAY, PHOTOMETRIC.PALETTE, PHOTOMETRIC.LOGL), 1),
    **dict.fromkeys((*_LAB, PHOTOMETRIC.RGB, PHOTOMETRIC.YCBCR, PHOTOMETRIC.LOGLUV), 3),
    PHOTOMETRIC.SEPARATED: 4,
}
_CODECS_OF_LIBTIFF = (COMPRESSION.OJPEG, COMPRESSION.THUNDERSCAN, COMPRESSION.NEXT)
_RARE_KIND = "this kind of TIFF", "save it as RGB with 8, 16 or 32 bits"


def read(path: Path, options: SourceOptions) -> Picture:
    with path.open("rb") as file, library_call(), TiffFile(file) as tiff:
        _check(path, tiff.pages.first, tiff.filehandle.size)
        return _with_note_of_other_pages(_first_picture(path, tiff.pages.first, options), tiff)


def _check(path: Path, page: TiffPage, file_size: int) -> None:
    is_mosaic = page.photometric in (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW)
    if is_mosaic or _DNG_VERSION in page.tags or (page.is_reduced and page.subifds):
        raise Unsupported("camera raw", "develop it to EXR or TIFF first")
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
    if (
        not _COLOR_COUNTS.get(page.photometric, np.inf) <= page.samplesperpixel
        or page.tags.valueof(_INK_SET, _CMYK_INKS) != _CMYK_INKS
        or page.sampleformat > SAMPLEFORMAT.VOID
        or page.dtype is None
    ):
        raise Unsupported(*_RARE_KIND)


def _first_picture(path: Path, page: TiffPage, options: SourceOptions) -> Picture:
    # tifffile takes no heed of the byte order of 24-bit integers.
    is_int24 = page.bitspersample == 24 and page.sampleformat != SAMPLEFORMAT.IEEEFP
    if is_int24 and not (can_decode(page) and page.predictor == PREDICTOR.NONE):
        raise Unsupported(*_RARE_KIND)
    if _has_imagecodecs() and not is_int24:
        if page.photometric in _LOG:
            return _tagged(page, _log_picture(path, page))
        if _needs_libtiff(page):
            return _tagged(page, _libtiff_picture(path, page))
        if page.compression not in TIFF.DECOMPRESSORS:
            raise Unsupported(f"TIFF compression {_tag_text(page.compression)}")
        planes = page.asarray(squeeze=False)[:, 0]
    elif can_decode(page):
        planes = decode_page(page, path.read_bytes())
    else:
        return _pillow_picture(path, page, options)
    is_planar = page.planarconfig == PLANARCONFIG.SEPARATE
    samples = np.moveaxis(planes[..., 0], 0, -1) if is_planar else planes[0]
    return _tagged(page, _picture(page, samples))


def _has_imagecodecs() -> bool:
    try:
        import imagecodecs  # noqa: F401
    except ImportError:
        return False
    return True


def _needs_libtiff(page: TiffPage) -> bool:
    """Whether tifffile lacks the codec, or would leave the samples in YCbCr."""
    if page.compression == COMPRESSION.JPEG:
        return page.planarconfig == PLANARCONFIG.SEPARATE and page.photometric == PHOTOMETRIC.YCBCR
    return page.photometric == PHOTOMETRIC.YCBCR or page.compression in _CODECS_OF_LIBTIFF


def _libtiff_picture(path: Path, page: TiffPage) -> Picture:
    """The picture as 8-bit RGB, which libtiff makes of most kinds that have no more bits."""
    import imagecodecs

    if (
        page.bitspersample not in range(1, 9)
        or page.extrasamples
        or page.photometric == PHOTOMETRIC.SEPARATED
    ):
        raise Unsupported(*_RARE_KIND)
    pixels = np.asarray(imagecodecs.tiff_decode(path.read_bytes(), asrgb=True))[..., :3]
    if pixels.shape != (page.imagelength, page.imagewidth, 3):  # Some versions leave JPEG's planes.
        raise Unsupported(*_RARE_KIND)
    # libtiff applies an orientation's flips, but never its transpose. They are undone here.
    code = page.tags.valueof(_ORIENTATION, 1)
    _, flip_x, flip_y = orientation_from_code(code - 4 if code > 4 else code)
    return Picture(planes=(pixels[:: -1 if flip_y else 1, :: -1 if flip_x else 1],))


def _pillow_picture(path: Path, page: TiffPage, options: SourceOptions) -> Picture:
    """Faxes, JPEG and YCbCr, for want of imagecodecs."""
    # Pillow mistakes uncompressed YCbCr for RGB.
    if page.bitspersample in range(1, 9) and page.compression != COMPRESSION.NONE:
        try:
            return pillow.read(path, options)
        except Unreadable:
            pass  # The extra may well read it, and can tell if it is damaged.
    raise missing_extra(f"{path}: reading this kind of TIFF", "formats")


def _log_picture(path: Path, page: TiffPage) -> Picture:
    """CIE XYZ from LogLuv, or Y from LogL."""
    import imagecodecs

    pixels = np.asarray(imagecodecs.tiff_decode(path.read_bytes()))
    if pixels.dtype.kind != "f":
        # LogL comes as its codes: a sign, then 15 bits in steps of 1/256 stop from 2⁻⁶⁴.
        steps = pixels & 0x7FFF
        pixels = np.copysign(np.where(steps, np.exp2((steps + 0.5) / 256 - 64), 0), pixels)
    return Picture(planes=(pixels,))


def _picture(page: TiffPage, samples: Pixels) -> Picture:
    """Grey or RGB, and any alpha, from (h, w, n) samples as they are stored."""
    colors, extras = _COLOR_COUNTS[page.photometric], page.extrasamples
    alpha_kind = extras[0] if extras and samples.shape[2] > colors else None
    has_alpha = alpha_kind in (EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA)
    # Scientific tools label three float bands as grey.
    if page.photometric == PHOTOMETRIC.MINISBLACK and samples.shape[2] >= 3 and not has_alpha:
        colors = 3
    shown = colors + has_alpha
    # tifffile widens samples of unequal depth, such as 5, 6 and 5 bits, to whole bytes.
    bits = page.bitspersample if isinstance(page.bitspersample, int) else 8 * samples.itemsize
    full_scale = 2 ** (bits - (samples.dtype.kind == "i")) - 1
    picture = Picture(
        planes=(samples[..., :shown],),
        encoding=Encoding(straight_alpha=alpha_kind == EXTRASAMPLE.UNASSALPHA),
        premultiplied=alpha_kind == EXTRASAMPLE.ASSOCALPHA,
        full_scale=None if samples.dtype.kind == "f" else full_scale,
        facts={"bit_depth": bits, "floating_point": samples.dtype.kind == "f"},
        warnings=(f"only {shown} of its {samples.shape[2]} channels are shown",)
        * (shown < samples.shape[2]),
    )
    if page.photometric == PHOTOMETRIC.PALETTE:
        if page.colormap is None:
            raise Damaged("its palette is missing")
        return photometric.from_palette(picture, page.colormap)
    if page.photometric in _LAB:
        return photometric.from_lab(picture, is_signed=page.photometric == PHOTOMETRIC.CIELAB)
    if page.photometric == PHOTOMETRIC.SEPARATED:
        return photometric.from_inks(picture, page.tags.valueof(_ICC_PROFILE))
    if page.photometric == PHOTOMETRIC.MINISWHITE:
        return photometric.from_negative(picture)
    return photometric.from_direct(picture)


def _tagged(page: TiffPage, picture: Picture) -> Picture:
    is_float = page.sampleformat == SAMPLEFORMAT.IEEEFP or page.photometric in _LOG
    scale: Any = page.tags.valueof(_SAMPLE_TO_NITS)
    compression = getattr(page.compression, "name", "unknown").lower()
    picture = replace(
        picture,
        white_nits=float(scale) if is_float and scale is not None else None,
        orientation=orientation_from_code(page.tags.valueof(_ORIENTATION)),
        header={tag.name: _tag_text(tag.value) for tag in page.tags.values()},
        facts=picture.facts | {"compression": compression},
    )
    if page.photometric in (*_LAB, PHOTOMETRIC.SEPARATED):
        return picture  # Converting it to RGB has settled its colour.
    return _color(page, is_float).tag(picture)


def _color(page: TiffPage, is_float: bool) -> StillColor:
    if page.photometric == PHOTOMETRIC.LOGLUV:
        return StillColor(Transfer.LINEAR, PRIMARIES["xyz"])
    if isinstance(profile := page.tags.valueof(_ICC_PROFILE), bytes):
        return from_profile(profile, Transfer.LINEAR if is_float else Transfer.SRGB)
    return StillColor(Transfer.LINEAR) if is_float else UNTAGGED


def _with_note_of_other_pages(picture: Picture, tiff: TiffFile) -> Picture:
    """The picture, with a warning if there are more. Thumbnails, levels and masks do not count."""
    first = tiff.pages.first
    try:
        with library_call():
            later = (page.aspage() for page in islice(tiff.pages, 1, _MAX_PAGES_SEEN))
            has_more = first.imagedepth > 1 or any(
                not (page.is_reduced or page.is_mask) for page in later
            )
    except Unreadable:
        return picture.with_damage(Damage("a later page is damaged", "only the first is shown"))
    if has_more and _TEXTURE_FORMAT not in first.tags:
        return picture.with_warning(_FIRST_PAGE_ONLY)
    return picture


def _tag_text(value: object) -> str:
    """A tag's value as text. Tables, such as a profile or the strips' places, are only counted."""
    if isinstance(value, bytes):
        return f"{len(value)} bytes"
    if isinstance(value, tuple | np.ndarray) and np.size(value) > _MAX_LISTED_VALUES:
        return f"{np.size(value)} values"
    if isinstance(value, tuple):
        return ", ".join(map(_tag_text, value))
    return str(getattr(value, "name", value))
