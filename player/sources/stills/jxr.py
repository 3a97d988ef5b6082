"""JPEG XR, in which Windows saves HDR screenshots, through imagecodecs."""

from pathlib import Path

from ...core.encoding import Encoding
from ...core.errors import missing_extra
from ...core.frame import Light, check_size
from ...workarounds.jpeg_xr import decode_jpeg_xr
from ..options import SourceOptions
from .color import UNTAGGED, from_profile
from .picture import Damaged, Picture, Unsupported, library_call, unpack

_SCRGB_WHITE_NITS = 80.0
_ICC_PROFILE, _PIXEL_FORMAT = 0x8773, 0xBC01
_IMAGE, _ALPHA = (0xBCC0, 0xBCC1), (0xBCC2, 0xBCC3)
"""The tags of a coded plane's offset and size."""
# Most pixel formats are this and one more byte.
_FAMILY = bytes.fromhex("24c3dd6f034efe4bb1853d77768dc9")
_PREMULTIPLIED = (0x10, 0x17)
# Bits packed into a word, inks, and channels that have no meaning.
_UNREAD = (0x09, 0x0A, 0x14, 0x1C, *range(0x1F, 0x3A))


def read(path: Path, options: SourceOptions) -> Picture:
    try:
        import imagecodecs  # noqa: F401
    except ImportError:
        raise missing_extra(f"{path}: reading JPEG XR", "formats") from None
    data = path.read_bytes()
    tags = _tags(data)
    pixel_format = _content(data, tags.get(_PIXEL_FORMAT))
    kind = pixel_format[-1] if pixel_format[:-1] == _FAMILY else None
    if kind in _UNREAD:
        raise Unsupported("this kind of JPEG XR", "save it as 8-bit, 16-bit or float RGB")
    for offset, size in (_IMAGE, _ALPHA) if _ALPHA[0] in tags else (_IMAGE,):
        if offset not in tags or size not in tags:
            raise Damaged("pixels are missing")
        start, length = tags[offset][1], tags[size][1]
        # The reference encoder gives the end of the alpha plane in place of its size.
        if start + length > len(data) and (offset, length) != (_ALPHA[0], len(data)):
            raise Damaged("pixels are missing")
        check_size(path, *_coded_size(data, start))
    with library_call():
        pixels = decode_jpeg_xr(data)
    if pixels.dtype.kind == "f":
        # A game leaves whatever it likes in a screenshot's alpha.
        return Picture(planes=(pixels,), light=Light.GRADED, white_nits=_SCRGB_WHITE_NITS)
    if pixels.dtype == bool:
        pixels = pixels.astype("u1") * 255
    premultiplied = kind in _PREMULTIPLIED
    picture = Picture(
        planes=(pixels,),
        encoding=Encoding(straight_alpha=_ALPHA[0] in tags and not premultiplied),
        premultiplied=premultiplied and pixels.shape[2:] == (4,),
    )
    profile = _content(data, tags.get(_ICC_PROFILE))
    return (from_profile(profile) if profile else UNTAGGED).tag(picture)


def _tags(data: bytes) -> dict[int, tuple[int, int]]:
    """The directory: each tag's count, and its value or offset, as in TIFF."""
    (start,) = unpack("<I", data, 4)
    (count,) = unpack("<H", data, start)
    entries = (unpack("<H2xII", data, start + 2 + 12 * at) for at in range(count))
    return {tag: (length, value) for tag, length, value in entries}


def _content(data: bytes, entry: tuple[int, int] | None) -> bytes:
    return data[entry[1] : entry[1] + entry[0]] if entry else b""


def _coded_size(data: bytes, start: int) -> tuple[int, int]:
    mark, flags = unpack("8s2xB", data, start)
    if mark != b"WMPHOTO\0":
        raise Damaged("pixels are missing")
    width, height = unpack(">HH" if flags & 0x80 else ">II", data, start + 12)
    return width + 1, height + 1
