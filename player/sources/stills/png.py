"""PNG."""

from pathlib import Path

from ...core.encoding import Encoding, Transfer
from ..options import SourceOptions
from .codecs import decode, packed_pixels
from .picture import Picture


def read(path: Path, options: SourceOptions) -> Picture:
    pixels = packed_pixels(decode("png", path.read_bytes()))
    return Picture(planes=(pixels,), encoding=Encoding(Transfer.SRGB, straight_alpha=True))
