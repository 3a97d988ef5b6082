"""Where a stream's chroma samples sit."""

import io
import re
from contextlib import suppress

import av
from av import VideoStream

from .color import CENTER, Siting

# Matroska's ChromaSitingHorz and ChromaSitingVert: 1 on the first luma sample, 2 halfway.
_SITING_ELEMENTS = re.compile(rb"\x55\xb7\x81([\x01\x02])\x55\xb8\x81([\x01-\x03])")
_CENTERED_CODECS = ("mjpeg", "mpeg1video", "h261", "h263", "theora")


def chroma_siting(stream: VideoStream) -> Siting | None:
    """By the container or the bitstream, if either says.

    PyAV has no property for it, but FFmpeg writes it into a Matroska header for the stream.
    """
    if stream.codec_context is None:
        return None
    header = io.BytesIO()
    with suppress(av.FFmpegError, ValueError), av.open(header, "w", format="matroska") as output:
        output.add_stream_from_template(stream, opaque=True)
        output.start_encoding()
    if match := _SITING_ELEMENTS.search(header.getvalue()):
        return (match[1][0] - 1) / 2, (match[2][0] - 1) / 2
    return CENTER if stream.codec_context.name in _CENTERED_CODECS else None
