"""DPX, through FFmpeg. Its colour tags are seldom true, so the user names the curve."""

from pathlib import Path

from ...core.frame import check_size
from ..options import SourceOptions
from .codecs import decode, packed_pixels
from .color import StillColor
from .picture import Picture, unpack

_SIZE_OFFSET = 772
_COLOR = StillColor(
    assumptions=("DPX is taken as sRGB; for log or PQ, use --transfer and --primaries.",)
)


def read(path: Path, options: SourceOptions) -> Picture:
    data = path.read_bytes()
    check_size(path, *unpack(">II" if data.startswith(b"SDPX") else "<II", data, _SIZE_OFFSET))
    return _COLOR.tag(Picture(planes=(packed_pixels(decode("dpx", data)),)))
