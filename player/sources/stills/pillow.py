"""The 8-bit formats that Pillow reads, and the last steps for any picture that it has opened."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from ...color.icc import parse_profile
from ...color.primaries import PRIMARIES
from ...core.encoding import Encoding
from ...core.frame import check_size
from ..options import SourceOptions
from .color import UNTAGGED, StillColor, from_profile, power_curve
from .exif import parse_exif
from .picture import FIRST_FRAME_ONLY, Animated, Damaged, Picture, Unreadable, library_call

_FORMATS = ("BMP", "GIF", "WEBP", "JPEG2000", "QOI", "TIFF", "TGA", "DDS")
_PLAIN_MODES = ("L", "LA", "RGB", "RGBA", "I;16", "I;16L", "I;16B")
_QOI_END = bytes(7) + b"\1"
_ADOBE_RGB = StillColor(power_curve(563 / 256), PRIMARIES["adobe-rgb"])


def read(path: Path, options: SourceOptions) -> Picture:
    with path.open("rb") as file:
        with library_call():
            try:
                image = Image.open(file, formats=_FORMATS)
            except Image.DecompressionBombError:
                most = 2 * (Image.MAX_IMAGE_PIXELS or 0) // 10**6
                raise Unreadable(
                    f"is past its format's size limit of {most} megapixels; save it as PNG"
                ) from None
            check_size(path, *image.size)
            animated = image.format in ("GIF", "WEBP") and getattr(image, "is_animated", False)
        if animated and image.format == "GIF":
            raise Animated
        picture = picture_from(image)
    if image.format == "QOI" and not path.read_bytes().rstrip(b"\0").endswith(_QOI_END):
        raise Damaged("its end is missing")
    return replace(picture, warnings=(*picture.warnings, FIRST_FRAME_ONLY)) if animated else picture


def picture_from(image: Image.Image) -> Picture:
    with library_call():
        image.load()
    exif = parse_exif(image.info.get("exif"))
    profile = image.info.get("icc_profile")
    color = _ADOBE_RGB if exif.adobe_rgb else UNTAGGED
    if isinstance(profile, bytes) and profile:
        color = from_profile(profile)
        if converted := _through_tables(image, profile):
            image, color = converted, StillColor(facts=color.facts)
    elif image.format == "JPEG" and "icc_profile" in image.info:
        color = from_profile(b"")  # Pillow found only some of its segments.
    with library_call():
        if image.mode not in _PLAIN_MODES or "transparency" in image.info:
            image = image.convert("RGBA" if image.has_transparency_data else "RGB")
        pixels = np.asarray(image)
    encoding = Encoding(straight_alpha=True)
    return color.tag(Picture(planes=(pixels,), encoding=encoding, orientation=exif.orientation))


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
    except Damaged:
        return None
