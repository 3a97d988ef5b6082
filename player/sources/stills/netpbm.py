"""PBM, PGM, PPM and PAM, through FFmpeg, which keeps all 16 bits."""

import re
from pathlib import Path

from ...core.encoding import Encoding
from ...core.frame import check_size
from ..options import SourceOptions
from .codecs import decode, packed_pixels
from .color import UNTAGGED
from .picture import Damaged, Picture

_MAX_HEADER_BYTES = 1 << 16


def read(path: Path, options: SourceOptions) -> Picture:
    data = path.read_bytes()
    header = re.sub(rb"#[^\n]*", b"", data[2:_MAX_HEADER_BYTES])
    size = re.match(rb"\s*+(?:WIDTH\s+)?(\d{1,12})\s+(?:HEIGHT\s+)?(\d{1,12})", header)
    if size is None:
        raise Damaged("its header gives no size")
    check_size(path, int(size[1]), int(size[2]))
    # Each of FFmpeg's Netpbm decoders reads the whole family.
    pixels = packed_pixels(decode("pam", data))
    return UNTAGGED.tag(Picture(planes=(pixels,), encoding=Encoding(straight_alpha=True)))
