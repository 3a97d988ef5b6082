"""AVIF and HEIC: the container's items are put together here, and FFmpeg decodes them."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...color.code_points import MATRICES_BY_CODE, UNSPECIFIED
from ...color.ycbcr import code_levels
from ...core.encoding import Encoding, Matrix, Transfer
from ...core.errors import HdrplayError
from ...core.frame import Orientation
from ...core.iso_boxes import unpack_boxes
from ..options import SourceOptions
from . import gain_map_tags as tags
from .color import StillColor, from_code_points, from_profile
from .exif import parse_exif
from .gain_map import wants_gain_map, with_gain_map, without_gain_map
from .heif_items import HeifItem, HeifItems
from .heif_pixels import UNSTATED, Coded, CodePoints, decode_item, stated_codes, stated_profile
from .picture import (
    PARTLY_DAMAGED,
    Animated,
    Damage,
    Damaged,
    Picture,
    Pixels,
    Unreadable,
    Unsupported,
    unpack,
)
from .signals import with_straight_alpha

_ALPHA_NAMES = (b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha", b"urn:mpeg:hevc:2015:auxid:1")
_MATRICES = MATRICES_BY_CODE | {0: Matrix.RGB, UNSPECIFIED: Matrix.BT601}


def read(path: Path, options: SourceOptions) -> Picture:
    data = path.read_bytes()
    top = {kind: content for kind, content in unpack_boxes(data) if kind in (b"meta", b"moov")}
    if b"moov" in top:
        raise Animated
    items = HeifItems(data, top.get(b"meta", b""))
    item = items.primary
    if item.kind == b"tmap":
        item = _base_and_map(items, item)[0]
    base = _picture(path, items, item)
    if not wants_gain_map(options):
        return base
    try:
        return _with_any_gain_map(path, items, item, base)
    except Unreadable as error:
        return without_gain_map(base, error)
    except HdrplayError:
        return without_gain_map(base, Damaged("its size is impossible"))


def _picture(path: Path, items: HeifItems, item: HeifItem) -> Picture:
    whole = decode_item(path, items, item)
    coded = _cropped(whole, item)
    codes, is_damaged, alpha = coded.codes, coded.is_damaged, None
    if alpha_item := _alpha_item(items, item):
        coded, coded_alpha = coded.with_full_chroma(), decode_item(path, items, alpha_item)
        if coded_alpha.planes[0].shape != coded.planes[0].shape:
            coded_alpha = _cropped(coded_alpha, alpha_item if alpha_item.find(b"clap") else item)
        alpha, is_damaged = _alpha(coded_alpha, coded), is_damaged or coded_alpha.is_damaged
    planes, matrix = coded.planes, _MATRICES.get(codes.matrix, Matrix.BT709)
    if len(planes) == 1:
        matrix = Matrix.RGB
    elif matrix is Matrix.RGB:
        coded = coded.with_full_chroma()
        planes = [coded.planes[at] for at in (2, 0, 1)]
    color = _color(codes, coded.profile)
    across, down = unpack(">II", item.find(b"pasp") or bytes(8))
    levels = item.find(b"clli") if color.transfer is Transfer.PQ else b""
    guessed = () if codes.matrix in _MATRICES else ("The matrix is unknown, so BT.709's is used.",)
    picture = Picture(
        planes=tuple(planes) if alpha is None else (np.dstack([*planes, alpha]),),
        encoding=Encoding(
            matrix=matrix,
            full_range=codes.full_range,
            bit_depth=coded.bit_depth,
            subsampling=coded.subsampling,
            straight_alpha=alpha is not None,
        ),
        orientation=_orientation(item),
        pixel_aspect=across / down if across and down else 1.0,
        peak_nits=unpack(">H", levels)[0] if levels else None,
        facts={"codec": coded.codec},
        assumptions=guessed,
        damage=(PARTLY_DAMAGED,) if is_damaged else (),
    )
    if alpha is not None and any(b"prem" in it.references for it in (item, *items.inputs(item))):
        picture = with_straight_alpha(picture, may_glow=False)
    if item.find(b"clap") and not _crop(whole, item):
        picture = picture.with_damage(Damage("its crop is damaged", "the whole picture is shown"))
    return color.tag(picture)


def _color(codes: CodePoints, profile: bytes) -> StillColor:
    coded = from_code_points(codes.primaries, codes.transfer)
    return from_profile(profile) if profile and not coded.is_hdr else coded


def _cropped(coded: Coded, item: HeifItem) -> Coded:
    crop = _crop(coded, item)
    return coded.cropped(*crop) if crop else coded


def _crop(coded: Coded, item: HeifItem) -> tuple[int, int, int, int] | None:
    """The clean aperture's left, top, width and height, if there is one and it fits.

    It is stored as a size, and its centre's distance from the picture's.
    """
    if not (box := item.find(b"clap")):
        return None
    full_height, full_width = coded.planes[0].shape
    numbers = unpack(">IIIIiIiI", box)
    with suppress(ZeroDivisionError):
        width, height, across, down = (numbers[at] / numbers[at + 1] for at in (0, 2, 4, 6))
        left, top = int((full_width - width) / 2 + across), int((full_height - height) / 2 + down)
        fits = 0 <= left <= full_width - width and 0 <= top <= full_height - height
        if fits and min(width, height) >= 1:
            return left, top, int(width), int(height)
    return None


def _orientation(item: HeifItem) -> Orientation:
    """The container's rotation and mirroring. By the standard, EXIF's are not applied."""
    transpose = flip_x = flip_y = False
    for kind, content in item.properties:
        if kind == b"irot":
            for _ in range(unpack("B", content)[0] & 3):
                # A quarter turn anticlockwise is a transpose, then a vertical flip.
                transpose, flip_x, flip_y = not transpose, flip_y, not flip_x
        elif kind == b"imir":
            sideways = bool(unpack("B", content)[0] & 1)
            flip_x, flip_y = flip_x != sideways, flip_y == sideways
    return Orientation(transpose, flip_x, flip_y)


def _auxiliary(items: HeifItems, item: HeifItem, *names: bytes) -> HeifItem | None:
    helpers = items.referring_to(item, b"auxl")
    return next((each for each in helpers if each.find(b"auxC")[4:].startswith(names)), None)


def _alpha_item(items: HeifItems, item: HeifItem) -> HeifItem | None:
    """The picture's alpha. Where a grid's tiles each have their own, it is a grid of those."""
    if own := _auxiliary(items, item, *_ALPHA_NAMES):
        return own
    tiles = items.inputs(item)
    found = [each.number for tile in tiles if (each := _auxiliary(items, tile, *_ALPHA_NAMES))]
    if 0 < len(found) < len(tiles):
        raise Unsupported("alpha on only some tiles")
    return replace(item, properties=[], references={b"dimg": found}) if found else None


def _alpha(coded: Coded, color: Coded) -> Pixels:
    """Alpha at the colours' size and bit depth."""
    alpha, luma = coded.planes[0], color.planes[0]
    rows, columns = (
        np.arange(want) * have // want for want, have in zip(luma.shape, alpha.shape, strict=True)
    )
    # Alpha should have the full range. Older AVIF encoders limited it, and said so.
    full_range = coded.codes.full_range or coded.codec != "av1"
    (zero, *_), (span, *_) = code_levels(Matrix.RGB, coded.bit_depth, full_range=full_range)
    shares = (alpha[np.ix_(rows, columns)] - np.float32(zero)) / np.float32(span)
    return np.asarray(np.rint(shares.clip(0, 1) * (2**color.bit_depth - 1)), luma.dtype)


def _base_and_map(items: HeifItems, tone_map: HeifItem) -> list[HeifItem]:
    inputs = items.inputs(tone_map)
    if len(inputs) != 2:
        raise Damaged("an item is missing")
    return inputs


def _with_any_gain_map(path: Path, items: HeifItems, item: HeifItem, base: Picture) -> Picture:
    primaries = base.encoding.primaries
    for tone_map in items.referring_to(item, b"dimg"):
        if tone_map.kind == b"tmap":
            codes, profile = stated_codes(tone_map, UNSTATED), stated_profile(tone_map)
            if profile or codes.primaries != UNSPECIFIED:
                primaries = _color(codes, profile).primaries
            gain_map = _picture(path, items, _base_and_map(items, tone_map)[1])
            return with_gain_map(base, gain_map, tags.parse_iso(tone_map.content()[1:]), primaries)
    if apple := _auxiliary(items, item, tags.APPLE_NAME):
        exif = _metadata(items, item, b"Exif")
        # The EXIF item starts with the distance to its TIFF header.
        note = parse_exif(exif[4 + int.from_bytes(exif[:4]) :]).maker_note
        gain = tags.parse_apple(_metadata(items, apple, b"mime"), note)
        return with_gain_map(base, _picture(path, items, apple), gain, primaries)
    return base


def _metadata(items: HeifItems, item: HeifItem, kind: bytes) -> bytes:
    found = (each for each in items.referring_to(item, b"cdsc") if each.kind == kind)
    return next((each.content() for each in found), b"")
