"""The kinds of file that a desktop may offer to open with hdrplay."""

from typing import NamedTuple


class FileType(NamedTuple):
    comment: str
    suffixes: tuple[str, ...]
    beginnings: tuple[str, ...]


UNLISTED_TYPES = {
    "image/vnd.radiance": FileType("Radiance HDR image", ("hdr",), ("#?RADIANCE", "#?RGBE")),
    "image/x-pfm": FileType("Portable float map", ("pfm",), (r"PF\n", r"Pf\n")),
    "image/x-pfs": FileType("pfstools image", ("pfs",), (r"PFS1\n",)),
}
"""Those that older shared MIME databases lack."""

_VIDEO = (
    "3gpp matroska mp2t mp4 mpeg ogg quicktime vnd.avi webm x-flv x-m4v x-matroska x-ms-wmv "
    "x-msvideo"
)
_IMAGES = "avif dpx heic heif jpeg jxl png tiff x-exr x-hdr"
MIME_TYPES = (
    *(f"video/{name}" for name in _VIDEO.split()),
    *("application/mxf", "application/vnd.apple.mpegurl", "audio/x-mpegurl"),
    *(f"image/{name}" for name in _IMAGES.split()),
    *UNLISTED_TYPES,
)
