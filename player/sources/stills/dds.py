"""DirectDraw textures: the first picture, at its largest level.

Pillow and FFmpeg would turn floats into 8 bits or into rubbish, so plain arrays are read here.
"""

import io
import struct
from pathlib import Path

import numpy as np

from ...core.encoding import Encoding
from ...core.errors import missing_extra
from ...core.frame import check_size
from ..options import SourceOptions
from . import pillow
from .color import UNTAGGED
from .picture import Damaged, Picture, Pixels, Unsupported, array_at, library_call, unpack

# The type of the samples and their order, by DXGI's code for the format and by Direct3D 9's.
_DXGI_ARRAYS = {
    2: ("<f4", "RGBA"),
    6: ("<f4", "RGB"),
    10: ("<f2", "RGBA"),
    11: ("<u2", "RGBA"),
    16: ("<f4", "RG"),
    34: ("<f2", "RG"),
    35: ("<u2", "RG"),
    41: ("<f4", "R"),
    49: ("u1", "RG"),
    54: ("<f2", "R"),
    56: ("<u2", "R"),
    **dict.fromkeys((61, 65), ("u1", "R")),
    **dict.fromkeys((87, 90, 91), ("u1", "BGRA")),
    **dict.fromkeys((88, 92, 93), ("u1", "BGRX")),
}
_D3D_AS_DXGI = {36: 11, 111: 54, 112: 34, 113: 10, 114: 41, 115: 16, 116: 2}
# One channel with no code, by the pixel format's flags and bits: alpha, and 16-bit luminance.
_UNCODED_AS_DXGI = {(0x2, 8): 65, (0x20000, 16): 56}
_BC6H_IS_SIGNED = {94: False, 95: False, 96: True}
# Pillow knows BC1 to BC3 only by their codes without sRGB, whose blocks are the same.
_WITHOUT_SRGB = {72: 71, 75: 74, 78: 77}
_CUBE_OR_VOLUME = 0x200200
_HEADER_BYTES, _DX10_HEADER_BYTES = 128, 148
_BLOCK_SIDE, _BC6H_BLOCK_BYTES = 4, 16


def read(path: Path, options: SourceOptions) -> Picture:
    data = bytearray(path.read_bytes())
    height, width, flags, code, bits, capabilities = unpack("<12xII60xI4sI20xI12x", data)
    check_size(path, width, height)
    if code == b"DX10":
        (dxgi, count), start = unpack("<I8xI4x", data, _HEADER_BYTES), _DX10_HEADER_BYTES
    else:
        dxgi = _D3D_AS_DXGI.get(int.from_bytes(code, "little"), _UNCODED_AS_DXGI.get((flags, bits)))
        count, start = 1, _HEADER_BYTES
    if dxgi in _DXGI_ARRAYS:
        sample_type, order = _DXGI_ARRAYS[dxgi]
        picture = _plain(array_at(data, start, sample_type, height, width, len(order)), order)
    elif dxgi in _BC6H_IS_SIGNED:
        rows, columns = -(-height // _BLOCK_SIDE), -(-width // _BLOCK_SIDE)
        blocks = array_at(data, start, "u1", rows, columns, _BC6H_BLOCK_BYTES)
        picture = Picture(planes=(_bc6h(path, blocks, _BC6H_IS_SIGNED[dxgi])[:height, :width],))
    else:
        if dxgi in _WITHOUT_SRGB:
            struct.pack_into("<I", data, _HEADER_BYTES, _WITHOUT_SRGB[dxgi])
        try:
            image = pillow.open_image(path, io.BytesIO(data))
        except (Damaged, Unsupported):  # The header is whole, so only its format can be at fault.
            raise Unsupported("this kind of DDS", "save it as RGBA, floats or BC1 to BC7") from None
        picture = pillow.picture_from(image)
    if count > 1 or capabilities & _CUBE_OR_VOLUME:
        return picture.with_warning("only the first face or slice of the texture is shown")
    return picture


def _plain(pixels: Pixels, order: str) -> Picture:
    if order == "RG":
        pixels = np.dstack([pixels, np.zeros_like(pixels[..., 0])])
    elif order.startswith("BGR"):
        pixels = pixels[..., [order.index(name) for name in "RGBA" if name in order]]
    if pixels.dtype.kind == "f":
        return Picture(planes=(pixels,))
    return UNTAGGED.tag(Picture(planes=(pixels,), encoding=Encoding(straight_alpha=True)))


def _bc6h(path: Path, blocks: Pixels, is_signed: bool) -> Pixels:
    try:
        from imagecodecs import BCN, bcn_decode
    except ImportError:
        raise missing_extra(f"{path}: reading BC6H textures", "formats") from None
    kind = BCN.FORMAT.BC6HS if is_signed else BCN.FORMAT.BC6HU
    shape = blocks.shape[0] * _BLOCK_SIDE, blocks.shape[1] * _BLOCK_SIDE, 3
    with library_call():
        return np.asarray(bcn_decode(blocks.tobytes(), kind, shape=shape))
