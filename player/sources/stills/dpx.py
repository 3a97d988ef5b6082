"""Film scans: DPX, through FFmpeg, and Kodak's older Cineon format."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...color.log_curves import log_curve
from ...core.encoding import Encoding
from ...core.frame import Light, Orientation, check_size
from ..options import SourceOptions
from .codecs import decode, packed_pixels
from .color import StillColor
from .picture import Picture, Pixels, Unsupported, array_at, unpack

_IMAGE_OFFSET = 768
# By the descriptor: luminance, RGB and RGBA.
_CHANNEL_COUNTS = {6: 1, 50: 3, 51: 4}
# Printing density, and logarithmic. The other codes are seldom true.
_LOG_TRANSFERS = (1, 3)
_PLAIN = StillColor(
    assumptions=("DPX is taken as sRGB; for log or PQ, use --transfer and --primaries.",)
)
_LOG_REMARK = "The log curve is taken to be Cineon's; for a camera's own, use --transfer."


def read(path: Path, options: SourceOptions) -> Picture:
    data = path.read_bytes()
    if not data.startswith((b"SDPX", b"XPDS")):
        return _cineon(path, data)
    order = ">" if data.startswith(b"SDPX") else "<"
    (start,) = unpack(f"{order}I", data, 4)
    turn, width, height, layout, transfer, bits = unpack(
        f"{order}H2xII20xBBxB", data, _IMAGE_OFFSET
    )
    check_size(path, width, height)
    turn = turn if turn < 8 else 0
    orientation = Orientation(
        transpose=bool(turn & 4), flip_x=bool(turn & 1), flip_y=bool(turn & 2)
    )
    if bits == 32 and layout in _CHANNEL_COUNTS:
        floats = array_at(data, start, f"{order}f4", height, width, _CHANNEL_COUNTS[layout])
        if transfer in _LOG_TRANSFERS:
            return _log_picture(floats, orientation)
        return Picture(planes=(floats,), orientation=orientation)
    if bits not in (8, 10, 12, 16):
        raise Unsupported(f"{bits}-bit DPX")
    pixels = packed_pixels(decode("dpx", data))
    if transfer in _LOG_TRANSFERS:
        picture = _log_picture(pixels, orientation)
    else:
        picture = _PLAIN.tag(Picture(planes=(pixels,), orientation=orientation))
    return replace(picture, full_scale=2**bits - 1)


def _log_picture(pixels: Pixels, orientation: Orientation, bit_depth: int | None = None) -> Picture:
    return Picture(
        planes=(pixels,),
        encoding=Encoding(log_curve("cineon", full_range=True), bit_depth=bit_depth),
        light=Light.SCENE,
        orientation=orientation,
        assumptions=(_LOG_REMARK,),
    )


def _cineon(path: Path, data: bytes) -> Picture:
    """Three 10-bit codes at the top of each 32-bit word, which is what scanners write."""
    order = ">" if data[0] == 0x80 else "<"
    (start,) = unpack(f"{order}I", data, 4)
    turn, channels, bits, width, height = unpack(f"{order}BB4xBxII", data, 192)
    check_size(path, width, height)
    interleave, packing = unpack("BB", data, 680)
    if (channels, bits, interleave, packing) != (3, 10, 0, 5) or turn > 3:
        raise Unsupported("this kind of Cineon file", "save it as DPX")
    words = array_at(data, start, f"{order}u4", height, width)
    codes = np.dstack([(words >> shift & 1023).astype(np.uint16) for shift in (22, 12, 2)])
    return _log_picture(codes, Orientation(flip_x=turn > 1, flip_y=bool(turn & 1)), bits)
