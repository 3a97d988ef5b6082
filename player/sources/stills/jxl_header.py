"""The image header of a JPEG XL codestream (ISO/IEC 18181-1), which imagecodecs does not report."""

import struct
from dataclasses import dataclass

from ...color.primaries import BT2020, PRIMARIES
from ...core.encoding import BT709, D65, Chromaticity, Primaries
from .color import StillColor, from_code_points, power_curve
from .picture import Damaged

DEFAULT_INTENSITY_NITS = 255.0

_Choice = tuple[int, int]
"""An offset, and how many bits to read and add to it."""

_SIDE = ((1, 9), (1, 13), (1, 18), (1, 30))
_RATIOS = ((1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1))
_WHITES = {10: PRIMARIES["xyz"].white, 11: PRIMARIES["dci-p3"].white}
_CORNERS = {9: BT2020, 11: PRIMARIES["p3"]}
_SRGB, _CUSTOM = 1, 2
_GRAY, _XYB = 1, 2
ALPHA, SPOT_COLOR, BLACK, _FILTER_ARRAY = 0, 2, 4, 5
_MAX_HEADER_BYTES = 1 << 16


@dataclass
class JxlHeader:
    width: int
    height: int
    orientation_code: int = 1
    animated: bool = False
    bit_depth: int = 8
    extra_channels: tuple[int, ...] = ()
    """The kind of each channel after the colours."""
    premultiplied: bool = False
    lossy: bool = True
    """Whether pixels are in XYB, from which the decoder makes the colour space that it can."""
    color: StillColor | None = None
    """The stated colour. None for an ICC profile, which is compressed along with the pixels."""
    intensity_nits: float = DEFAULT_INTENSITY_NITS


class _Bits:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._at = 0

    def take(self, count: int) -> int:
        start, self._at = self._at, self._at + count
        if self._at > 8 * len(self._data):
            raise Damaged("a header ends early")
        covering = int.from_bytes(self._data[start // 8 : (self._at + 7) // 8], "little")
        return (covering >> start % 8) & ((1 << count) - 1)

    def flag(self) -> bool:
        return bool(self.take(1))

    def one_of(self, *choices: _Choice) -> int:
        offset, count = choices[self.take(2)]
        return offset + self.take(count)

    def enum(self) -> int:
        return self.one_of((0, 0), (1, 0), (2, 4), (18, 6))


def parse_header(codestream: bytes) -> JxlHeader:
    if not codestream.startswith(b"\xff\x0a"):
        raise Damaged("it holds no picture")
    bits = _Bits(codestream[2:_MAX_HEADER_BYTES])
    header = JxlHeader(*_size(bits), color=StillColor())
    if bits.flag():
        return header
    extra_fields = bits.flag()
    if extra_fields:
        _read_extra_fields(bits, header)
    header.bit_depth = _bit_depth(bits)
    bits.flag()  # Whether 16-bit buffers suffice.
    extras = [_extra_channel(bits) for _ in range(bits.one_of((0, 0), (1, 0), (2, 4), (1, 12)))]
    header.extra_channels = tuple(kind for kind, _ in extras)
    header.premultiplied = next((flag for kind, flag in extras if kind == ALPHA), False)
    header.lossy = bits.flag()
    header.color = _color(bits)
    if extra_fields and not bits.flag():
        (header.intensity_nits,) = struct.unpack("<e", bits.take(16).to_bytes(2, "little"))
    return header


def _size(bits: _Bits) -> tuple[int, int]:
    in_eights = bits.flag()

    def side() -> int:
        return 8 * (1 + bits.take(5)) if in_eights else bits.one_of(*_SIDE)

    height, ratio = side(), bits.take(3)
    if not ratio:
        return side(), height
    across, down = _RATIOS[ratio - 1]
    return height * across // down, height


def _read_extra_fields(bits: _Bits, header: JxlHeader) -> None:
    header.orientation_code = 1 + bits.take(3)
    if bits.flag():  # A suggested display size.
        _size(bits)
    if bits.flag():  # A preview's size.
        in_eights = bits.flag()
        side = (
            ((16, 0), (32, 0), (1, 5), (33, 9))
            if in_eights
            else ((1, 6), (65, 8), (321, 10), (1345, 12))
        )
        bits.one_of(*side)
        if not bits.take(3):
            bits.one_of(*side)
    header.animated = bits.flag()
    if header.animated:  # The tick rate as a fraction, the loop count, and a time-code flag.
        bits.one_of((100, 0), (1000, 0), (1, 10), (1, 30))
        bits.one_of((1, 0), (1001, 0), (1, 8), (1, 10))
        bits.one_of((0, 0), (0, 3), (0, 16), (0, 32))
        bits.flag()


def _bit_depth(bits: _Bits) -> int:
    if not bits.flag():
        return bits.one_of((8, 0), (10, 0), (12, 0), (1, 6))
    depth = bits.one_of((32, 0), (16, 0), (24, 0), (1, 6))
    bits.take(4)  # The exponent's share.
    return depth


def _extra_channel(bits: _Bits) -> tuple[int, bool]:
    """An extra channel's kind, and whether it is alpha that the colours are multiplied by."""
    if bits.flag():
        return ALPHA, False
    kind = bits.enum()
    _bit_depth(bits)
    bits.one_of((0, 0), (3, 0), (4, 0), (1, 3))  # Its subsampling.
    bits.take(8 * bits.one_of((0, 0), (0, 4), (16, 5), (48, 10)))  # Its name.
    if kind == SPOT_COLOR:
        bits.take(64)
    elif kind == _FILTER_ARRAY:
        bits.one_of((1, 0), (0, 2), (3, 4), (19, 8))
    return kind, kind == ALPHA and bits.flag()


def _color(bits: _Bits) -> StillColor | None:
    if bits.flag():
        return StillColor()
    has_profile, space = bits.flag(), bits.enum()
    if has_profile:
        return None
    if space == _XYB:
        bits.enum()  # The rendering intent.
        return None
    code = bits.enum()
    white = _chromaticity(bits) if code == _CUSTOM else _WHITES.get(code, D65)
    code = _SRGB if space == _GRAY else bits.enum()
    if code == _CUSTOM:
        primaries = Primaries(_chromaticity(bits), _chromaticity(bits), _chromaticity(bits), white)
    else:
        primaries = _CORNERS.get(code, BT709)._replace(white=white)
    if bits.flag():
        transfer = power_curve(1e7 / max(bits.take(24), 1))
    else:
        transfer = from_code_points(_SRGB, bits.enum()).transfer
    bits.enum()  # The rendering intent.
    return StillColor(transfer, primaries)


def _chromaticity(bits: _Bits) -> Chromaticity:
    packed = (bits.one_of((0, 19), (1 << 19, 19), (1 << 20, 20), (1 << 21, 21)) for _ in range(2))
    x, y = ((-(number + 1) // 2 if number % 2 else number // 2) / 1e6 for number in packed)
    return x, y
