"""The 8-bit formats that Pillow reads, and the last steps for any picture that it has opened."""

import io
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np
from PIL import Image

from ...color.icc import parse_profile
from ...color.primaries import PRIMARIES
from ...core.encoding import Encoding
from ...core.frame import check_size
from ..options import SourceOptions
from .codecs import decode, packed_pixels
from .color import UNTAGGED, StillColor, from_profile, power_curve
from .exif import Exif, parse_exif
from .picture import (
    FIRST_FRAME_ONLY,
    Animated,
    Damaged,
    Picture,
    Pixels,
    Unreadable,
    library_call,
    unpack,
)

_FORMATS = ("BMP", "GIF", "WEBP", "JPEG2000", "QOI", "TIFF", "DDS", "ICO", "TGA")
_PLAIN_MODES = ("L", "LA", "RGB", "RGBA", "I;16", "I;16L", "I;16B")
_QOI_END = bytes(7) + b"\1"
_ADOBE_RGB = StillColor(power_curve(563 / 256), PRIMARIES["adobe-rgb"])


def read(path: Path, options: SourceOptions) -> Picture:
    data = path.read_bytes()
    image = open_image(path, io.BytesIO(data))
    with library_call():
        animated = image.format in ("GIF", "WEBP") and getattr(image, "is_animated", False)
    if animated and image.format == "GIF":
        raise Animated
    if image.format == "QOI" and not data.rstrip(b"\0").endswith(_QOI_END):
        raise Damaged("its end is missing")
    if image.format == "JPEG2000" and (bits := _jpeg_2000_bits(data)) > 8:
        # Pillow would round colour to 8 bits, and the brightest codes wrap round to black.
        pixels = packed_pixels(decode("jpeg2000", data, strict=True))
        return replace(tagged_picture(image, pixels), full_scale=2 ** min(bits, 16) - 1)
    picture = picture_from(image)
    return picture.with_warning(FIRST_FRAME_ONLY) if animated else picture


def open_image(path: Path, file: BinaryIO) -> Image.Image:
    """The image with its header read, and its size checked."""
    with library_call():
        try:
            image = Image.open(file, formats=_FORMATS)
        except Image.DecompressionBombError:
            limit = 2 * (Image.MAX_IMAGE_PIXELS or 0) // 10**6
            raise Unreadable(
                f"is past its format's size limit of {limit} megapixels; save it as PNG"
            ) from None
    check_size(path, *image.size)
    return image


def picture_from(image: Image.Image) -> Picture:
    with library_call():
        image.load()
    profile = image.info.get("icc_profile")
    if isinstance(profile, bytes) and (converted := _through_tables(image, profile)):
        color = StillColor(facts=from_profile(profile).facts)
        return tagged_picture(image, np.asarray(converted), color)
    with library_call():
        is_plain = image.mode in _PLAIN_MODES and "transparency" not in image.info
        mode = "RGBA" if image.has_transparency_data else "RGB"
        pixels = np.asarray(image if is_plain else image.convert(mode))
    # Many programs fill the fourth byte of these formats with zeros, and mean nothing by it.
    if image.format in ("TGA", "BMP") and image.mode == "RGBA" and not pixels[..., 3].any():
        pixels = pixels[..., :3]
    return tagged_picture(image, pixels)


def tagged_picture(image: Image.Image, pixels: Pixels, color: StillColor | None = None) -> Picture:
    """`pixels` with the orientation that the tags of `image` give, and by default their colour."""
    exif = parse_exif(image.info.get("exif"))
    picture = Picture(
        planes=(pixels,),
        encoding=Encoding(straight_alpha=True),
        orientation=exif.orientation,
        damage=exif.damage,
    )
    return (color or _stated_color(image, exif)).tag(picture)


def inks_to_srgb(inks: Pixels, profile: bytes) -> Pixels | None:
    """8-bit CMYK as 8-bit sRGB. None if the profile cannot do that."""
    image = Image.frombytes("CMYK", (inks.shape[1], inks.shape[0]), inks.tobytes())
    converted = _through_tables(image, profile)
    return np.asarray(converted) if converted else None


def _jpeg_2000_bits(data: bytes) -> int:
    """The depth of the first component, from the codestream's SIZ marker."""
    return int(unpack("42xB", data, data.find(b"\xff\x4f\xff\x51"))[0] & 0x7F) + 1


def _stated_color(image: Image.Image, exif: Exif) -> StillColor:
    if isinstance(profile := image.info.get("icc_profile"), bytes) and profile:
        return from_profile(profile)
    if image.format == "JPEG" and "icc_profile" in image.info:
        return from_profile(b"")  # Pillow found only some of its segments.
    return _ADOBE_RGB if exif.adobe_rgb else UNTAGGED


def _through_tables(image: Image.Image, profile: bytes) -> Image.Image | None:
    """The picture in sRGB, if its profile is made of look-up tables, as those for CMYK are."""
    try:
        described = parse_profile(profile)
    except ValueError:
        return None
    if described.curves is not None or from_profile(profile).is_hdr:
        return None
    try:
        with library_call():
            from PIL import ImageCms

            return ImageCms.profileToProfile(
                image,
                ImageCms.ImageCmsProfile(io.BytesIO(profile)),
                ImageCms.createProfile("sRGB"),
                ImageCms.Intent.RELATIVE_COLORIMETRIC,
                "RGBA" if image.mode == "RGBA" else "RGB",
                flags=ImageCms.Flags.BLACKPOINTCOMPENSATION,
            )
    except Unreadable:
        return None
