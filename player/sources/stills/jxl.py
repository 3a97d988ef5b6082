"""JPEG XL, through imagecodecs."""

from pathlib import Path

import numpy as np

from ...core.encoding import Encoding, Transfer
from ...core.errors import missing_extra
from ...core.frame import check_size
from ...core.iso_boxes import unpack_boxes
from ..options import SourceOptions
from .color import StillColor
from .exif import orientation_from_code
from .jxl_header import ALPHA, BLACK, DEFAULT_INTENSITY_NITS, SPOT_COLOR, JxlHeader, parse_header
from .picture import FIRST_FRAME_ONLY, Picture, Pixels, Unreadable, Unsupported, library_call


def read(path: Path, options: SourceOptions) -> Picture:
    try:
        import imagecodecs
    except ImportError:
        raise missing_extra(f"{path}: reading JPEG XL", "formats") from None
    data = path.read_bytes()
    contents = [(b"jxlc", data)] if data.startswith(b"\xff\x0a") else list(unpack_boxes(data))
    header = parse_header(_codestream(contents))
    check_size(path, header.width, header.height)
    if BLACK in header.extra_channels:  # The library gives only the other three inks.
        raise Unsupported("CMYK in JPEG XL", "save it as RGB")
    kinds = {kind for kind, _ in contents}
    warnings = [FIRST_FRAME_ONLY] if header.animated else []
    if b"jbrd" in kinds:
        from . import jpeg

        # A repacked JPEG gives back the original, with its profile and any gain map.
        try:
            with library_call():
                original = bytes(imagecodecs.jpegxl_decode_jpeg(data, numthreads=1))
            return jpeg.read_bytes(path, original, options)
        except Unreadable:
            warnings.append(
                "the JPEG in it cannot be rebuilt, so its profile and gain map are lost"
            )
    with library_call():
        pixels = imagecodecs.jpegxl_decode(data, index=0, keeporientation=True)
    if b"jhgm" in kinds:
        warnings.append("gain maps in JPEG XL are not supported, so the base picture is shown")
    return _picture(header, pixels, tuple(warnings))


def _codestream(contents: list[tuple[bytes, bytes]]) -> bytes:
    """The codestream, from one box or from several that each start with their number."""
    return b"".join(
        content[4:] if kind == b"jxlp" else content
        for kind, content in contents
        if kind in (b"jxlc", b"jxlp")
    )


def _picture(header: JxlHeader, pixels: Pixels, warnings: tuple[str, ...]) -> Picture:
    is_float = pixels.dtype.kind == "f"
    extras = header.extra_channels
    size = header.height, header.width
    # Without alpha, the library may give every channel as a plane, with the colours first.
    if extras and ALPHA not in extras and pixels.shape[1:] == size:
        pixels = np.moveaxis(pixels[: -len(extras)], 0, -1)
    if set(extras) - {ALPHA, SPOT_COLOR}:
        warnings += ("its extra channels, such as depth or masks, are not shown",)
    color = header.color or _in_place_of_profile(header, is_float)
    is_scaled = (
        color.transfer is Transfer.LINEAR and header.intensity_nits != DEFAULT_INTENSITY_NITS
    )
    picture = Picture(
        planes=(pixels,),
        encoding=Encoding(
            bit_depth=None if is_float else header.bit_depth,
            straight_alpha=ALPHA in extras and not header.premultiplied,
        ),
        premultiplied=header.premultiplied,
        white_nits=header.intensity_nits if is_scaled and is_float else None,
        orientation=orientation_from_code(header.orientation_code),
        warnings=warnings,
    )
    return color.tag(picture)


def _in_place_of_profile(header: JxlHeader, is_float: bool) -> StillColor:
    if header.lossy:
        remark = "A lossy JPEG XL with an ICC profile decodes to linear Rec.709; shadows may band."
        return StillColor(Transfer.LINEAR, assumptions=() if is_float else (remark,))
    return StillColor(
        Transfer.LINEAR if is_float else Transfer.SRGB,
        assumptions=("The ICC profile of a lossless JPEG XL is not read, so sRGB is assumed.",),
    )
