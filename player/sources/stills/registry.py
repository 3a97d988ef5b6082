"""The picture formats. A file's first bytes choose its reader; its name does not."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from ...core.errors import HdrplayError, UsageError, file_error
from ...core.text import printable
from ..options import SourceOptions
from .normalize import Still, normalize
from .picture import Damaged, Unreadable

HEAD_BYTES = 4096
"""Enough for a signature, and for the start of an XPM's table of colours."""


class Format(NamedTuple):
    name: str
    reader: str
    """The module whose `read(path, options)` returns a `Picture`, imported on first use.

    Empty for a format that is refused.
    """
    signature: bytes
    """A regular expression for the file's first bytes."""
    suffixes: str
    """The endings that mark a folder's files as pictures. Nothing else goes by them."""


PFS = Format("pfs", "pfs", rb"PFS1\n", ".pfs")

# Where a folder holds equally long sequences, the earlier format is preferred.
FORMATS = (
    Format("OpenEXR", "exr", rb"v/1\x01", ".exr .sxr .mxr"),
    Format("Radiance", "radiance", rb"#\?[A-Za-z]", ".hdr .pic .rgbe .xyze"),
    Format("PFM", "netpbm", rb"P[FfHh]4?\s", ".pfm .phm"),
    PFS,
    Format("JPEG XR", "jxr", rb"II\xbc[\0\1]", ".jxr .wdp .hdp"),
    Format("TIFF", "tiff", rb"II[*+]\0|MM\0[*+]", ".tif .tiff"),
    Format("DPX", "dpx", rb"SDPX|XPDS", ".dpx"),
    Format("Cineon", "dpx", rb"\x80\x2a\x5f\xd7|\xd7\x5f\x2a\x80", ".cin"),
    Format("PNG", "png", rb"\x89PNG\r\n\x1a\n", ".png"),
    Format("JPEG XL", "jxl", rb"\xff\x0a|\0\0\0\x0cJXL ", ".jxl"),
    Format("AVIF", "heif", rb"....ftyp(avi[fs]|mif[12]....(....){0,8}avif)", ".avif"),
    Format("HEIF", "heif", rb"....ftyp(hei[cxms]|mif[12]|msf1)", ".heic .heif .hif"),
    Format("Netpbm", "netpbm", rb"P[1-7]\s", ".ppm .pgm .pbm .pnm .pam"),
    Format("JPEG", "jpeg", rb"\xff\xd8\xff", ".jpg .jpeg .jpe .jfif"),
    Format("JPEG 2000", "pillow", rb"\0\0\0\x0cjP  .{8}ftypjp[2x]|\xff\x4f\xff\x51", ".jp2 .j2k"),
    Format("WebP", "pillow", rb"RIFF....WEBP", ".webp"),
    Format("BMP", "pillow", rb"BM.{12}[\x0c-\x7c]\0\0\0", ".bmp"),
    Format("QOI", "pillow", rb"qoif", ".qoi"),
    Format("GIF", "pillow", rb"GIF8[79]a", ".gif"),
    Format("DDS", "dds", rb"DDS \x7c\0\0\0", ".dds"),
    Format("NumPy", "npy", rb"\x93NUMPY", ".npy"),
    Format("Photoshop", "psd", rb"8BPS\0[\1\2]", ""),
    Format("icon", "pillow", rb"\0\0\x01\0[\1-\x20]\0...[\0\xff][\0\1]\0", ""),
    # Targa has no signature, but few headers are valid.
    Format(
        "Targa",
        "pillow",
        rb".(\0[\x02\x03\x0a\x0b]\0{4}|\x01[\x01\x09]\0\0..)[\0\x10\x18\x20].{8}[\x08\x10\x18\x20]",
        ".tga",
    ),
)
# Left to FFmpeg or to another reader, these would show a preview or rubbish, or fail obscurely.
_UNREAD = tuple(
    Format(name, "", signature, "")
    for name, signature in (
        ("camera raw", rb"II\*\0....CR\x02|....ftypcrx |IIR[OS]|MMOR|IIU\0|FUJIFILMCCD|FOVb|\0MRM"),
        ("Softimage", rb"\x53\x80\xf6\x34"),
        ("RGBA Sun raster", rb"\x59\xa6\x6a\x95.{8}\0\0\0\x20....\0\0\0\x03"),
        ("16-bit and X11-coloured XPM", rb'/\* XPM .*\n"..?\s+c (#\w{9}|[A-Za-z]+\d+")'),
        ("ImageMagick MIFF", rb"id=ImageMagick"),
        ("PDF and PostScript", rb"%PDF-|%!PS|\xc5\xd0\xd3\xc6"),
        ("KTX", rb"\xabKTX [12]"),
        ("GIMP", rb"gimp xcf "),
        ("zipped NumPy", rb"PK\x03\x04.{26}[^\0]{1,30}\.npy"),
    )
)
SUFFIXES = tuple(suffix for format_ in FORMATS for suffix in format_.suffixes.split())


def read_head(path: Path) -> bytes:
    """Enough of the file to tell its format by."""
    try:
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
    except OSError as error:
        raise file_error(path, error) from None
    if not head:
        raise HdrplayError(f"{path}: the file is empty; copy or export it again")
    return head


def identify(head: bytes) -> Format | None:
    return next(
        (each for each in (*_UNREAD, *FORMATS) if re.match(each.signature, head, re.DOTALL)), None
    )


def read_still(path: Path, options: SourceOptions) -> Still:
    """Read one picture. Raises `Animated` for a film, and otherwise only `HdrplayError`."""
    format_ = identify(read_head(path))
    if format_ is None:
        raise HdrplayError(f"{path}: is not a picture in a known format; convert it to EXR or PNG")
    if not format_.reader:
        raise HdrplayError(
            f"{path}: {format_.name} files are not supported; export it as EXR or TIFF"
        )
    with one_line_errors(path, f"{format_.name} file"):
        picture = import_module(f".{format_.reader}", __package__).read(path, options)
        try:
            return normalize(picture, format_.name, options)
        except UsageError as error:
            raise UsageError(f"{path}: {error}") from None


@contextmanager
def one_line_errors(name: object, kind: str) -> Iterator[None]:
    """Turn a reader's failures into messages that name the file, the cause and the way out."""
    try:
        yield
    except Damaged as error:
        raise HdrplayError(
            f"{name}: the {kind} is damaged or cut off ({printable(str(error))}); "
            "copy or export it again"
        ) from error
    except Unreadable as error:
        raise HdrplayError(f"{name}: {printable(str(error))}") from error
    except OSError as error:
        raise file_error(name, error) from None
    except MemoryError:
        raise HdrplayError(f"{name}: does not fit in memory; use a smaller picture") from None
