"""What PyAV gets wrong, or does not pass on from FFmpeg."""

import ctypes
import gc
import io
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

import av
from av.container import InputContainer
from av.dictionary import Dictionary
from av.sidedata.sidedata import SideDataContainer
from av.stream import Stream
from av.subtitles.subtitle import SubtitleSet

SideData = dict[str, memoryview]
"""By FFmpeg's name for the type."""


def read_side_data(picture: av.VideoFrame) -> SideData:
    """A picture's side data. Never use `picture.side_data`, which can crash or hold the frame.

    PyAV 18 frees an entry's dictionary, which FFmpeg then frees again; ICC profiles have one.
    A reference to its wrapper that is never given up leaves the freeing to FFmpeg.
    """
    found = {}
    for entry in SideDataContainer(picture)[:]:  # type: ignore[call-arg]
        for part in gc.get_referents(entry):
            if isinstance(part, Dictionary) and len(part):
                ctypes.pythonapi.Py_IncRef(ctypes.py_object(part))
        found[entry.type.name] = memoryview(entry)
    return found


def lenient_metadata() -> dict[str, Any]:
    """PyAV 18 refuses a file whose tags are not UTF-8 unless told; 19 has no such argument."""
    return {"metadata_errors": "replace"} if av.__version__.startswith("18.") else {}


def as_fraction(ratio: Any) -> Fraction:
    """PyAV 19 has a ratio type of its own, where 18 gives a `Fraction`."""
    return Fraction(ratio.numerator, ratio.denominator) if ratio else Fraction(1)


def read_packets(container: InputContainer, *streams: Stream) -> Iterator[Any]:
    """The streams' packets, without the empty ones that PyAV adds at the end.

    There, PyAV 18 and 19 can also trip over a stream that appeared after the file was opened.
    """
    with suppress(IndexError):
        yield from (packet for packet in container.demux(*streams) if packet.size)


def matroska_header(stream: av.VideoStream) -> bytes:
    """The Matroska header that FFmpeg would write for a stream; empty if it cannot hold it.

    It has the siting, crop and Dolby Vision record, which PyAV 18 lacks. Used with 19 too.
    """
    header = io.BytesIO()
    with suppress(av.FFmpegError, ValueError), av.open(header, "w", format="matroska") as output:
        output.add_stream_from_template(stream, opaque=True)
        output.start_encoding()
    return header.getvalue()


def as_dvb(decoded: SubtitleSet) -> bytes:
    """Any bitmap subtitle as DVB, in which each bitmap's colours are a plain table.

    PyAV 18 gives a bitmap's indices but not its colours. Used with 19 too.
    """
    encoder: Any = av.CodecContext.create("dvbsub", "w")
    decoded.start_display_time = 0  # The encoder takes no other.
    return bytes(encoder.encode_subtitle(decoded))
