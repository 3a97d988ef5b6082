"""Where a stream's chroma samples sit."""

import re

from av import VideoStream

from ...workarounds.pyav import matroska_header
from .color import CENTER, Siting

# Matroska's ChromaSitingHorz and ChromaSitingVert: 1 on the first luma sample, 2 halfway.
_SITING_ELEMENTS = re.compile(rb"\x55\xb7\x81([\x01\x02])\x55\xb8\x81([\x01-\x03])")
_CENTERED_CODECS = ("mjpeg", "mpeg1video", "h261", "h263", "theora")


def chroma_siting(stream: VideoStream) -> Siting | None:
    """By the container or the bitstream, if either says."""
    if stream.codec_context is None:
        return None
    if match := _SITING_ELEMENTS.search(matroska_header(stream)):
        return (match[1][0] - 1) / 2, (match[2][0] - 1) / 2
    return CENTER if stream.codec_context.name in _CENTERED_CODECS else None
