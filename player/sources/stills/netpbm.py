"""The Netpbm family: PBM, PGM, PPM and PAM through FFmpeg, and the float maps PFM and PHM."""

import math
import re
from pathlib import Path

import numpy as np

from ...core.encoding import REFERENCE_WHITE_NITS, Encoding
from ...core.frame import Orientation, check_size
from ..options import SourceOptions
from .codecs import decode, packed_pixels
from .color import UNTAGGED
from .picture import Damaged, Picture, Unsupported

_GAP = rb"(?:\s|#[^\n]*+\n)++"
_FLOAT_HEADER = re.compile(
    rb"P([FfHh]4?)%b(\d{1,12})%b(\d{1,12})%b([-+.,\deE]{1,64})([ \t]*\r?\n|\s)" % ((_GAP,) * 3)
)
_MAX_HEADER_BYTES = 1 << 16
_SCALES = (1e-12, 1e12)


def read(path: Path, options: SourceOptions) -> Picture:
    data = path.read_bytes()
    return _integer_map(path, data) if data[1:2].isdigit() else _float_map(path, data)


def _integer_map(path: Path, data: bytes) -> Picture:
    header = re.sub(rb"#[^\n]*", b"", data[2:_MAX_HEADER_BYTES])
    if data.startswith(b"P7"):
        stated = dict(re.findall(rb"(?m)^[ \t]*+(\w++)[ \t]++(\w++)", header.split(b"ENDHDR")[0]))
        if stated.get(b"TUPLTYPE", b"").startswith(b"CMYK"):
            raise Unsupported("CMYK in PAM")
        words = [stated.get(name, b"") for name in (b"WIDTH", b"HEIGHT", b"MAXVAL")]
    else:
        words = header.split(maxsplit=3)[: 2 if data[1:2] in b"14" else 3]
    if len(words) < 2 or not all(word.isdigit() and len(word) <= 12 for word in words):
        raise Damaged("its header gives no size")
    width, height, full_scale, *_ = *map(int, words), 1
    check_size(path, width, height)
    # Each of FFmpeg's Netpbm decoders reads the whole family.
    pixels = packed_pixels(decode("pam", data))
    encoding = Encoding(straight_alpha=True)
    return UNTAGGED.tag(Picture(planes=(pixels,), encoding=encoding, full_scale=full_scale))


def _float_map(path: Path, data: bytes) -> Picture:
    """Grey, RGB or RGBA, in floats or halves, in either byte order."""
    header = _FLOAT_HEADER.match(data)
    if header is None:
        raise Damaged("its header gives no size and scale")
    kind, width, height, scale = header[1], int(header[2]), int(header[3]), _scale(header[4])
    check_size(path, width, height)
    channels = 4 if kind.endswith(b"4") else 3 if kind.isupper() else 1
    # The scale's sign gives the byte order.
    sample_type = np.dtype(("<" if scale < 0 else ">") + ("f4" if kind[0] in b"Ff" else "f2"))
    count = width * height * channels
    # One white-space byte ends the header, unless a text editor or Windows has added more.
    start = min(header.end(), len(data) - count * sample_type.itemsize)
    if start <= header.start(5):
        raise Damaged("pixels are missing")
    return Picture(
        planes=(np.frombuffer(data, sample_type, count, start).reshape(height, width, channels),),
        encoding=Encoding(nits_per_unit=REFERENCE_WHITE_NITS * abs(scale)),
        orientation=Orientation(flip_y=True),
    )


def _scale(text: bytes) -> float:
    try:
        scale = float(text.replace(b",", b"."))
    except ValueError:
        scale = math.nan
    if not _SCALES[0] <= abs(scale) <= _SCALES[1]:
        raise Damaged("its scale is not a usable number")
    return scale
