"""DirectDraw textures: the first picture, at its largest level.

Pillow and FFmpeg would turn floats into 8 bits or into rubbish, so those are read here.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.frame import check_size
from ..options import SourceOptions
from . import pillow
from .picture import Damaged, Picture, Unsupported, unpack

# The type of the samples and their number, by DXGI's code for the format and by Direct3D 9's.
_DXGI_FLOATS = {2: ("<f4", 4), 6: ("<f4", 3), 10: ("<f2", 4), 41: ("<f4", 1), 54: ("<f2", 1)}
_D3D_FLOATS = {111: ("<f2", 1), 113: ("<f2", 4), 114: ("<f4", 1), 116: ("<f4", 4)}
_DXGI_8_BITS = (*range(27, 30), *range(70, 85), 97, 98, 99)
_D3D_8_BITS = (bytes(4), b"DXT1", b"DXT3", b"DXT5", b"ATI1", b"ATI2", b"BC4U", b"BC5U", b"BC5S")
_CUBE_OR_VOLUME = 0x200200
_HEADER_BYTES, _DX10_HEADER_BYTES = 128, 148


def read(path: Path, options: SourceOptions) -> Picture:
    data = path.read_bytes()
    height, width, code, capabilities = unpack("<12xII64x4s24xI", data)
    check_size(path, width, height)
    if code == b"DX10":
        number, count = unpack("<I8xI", data, _HEADER_BYTES)
        floats, start, is_plain = (
            _DXGI_FLOATS.get(number),
            _DX10_HEADER_BYTES,
            number in _DXGI_8_BITS,
        )
    else:
        number, count = int.from_bytes(code, "little"), 1
        floats, start, is_plain = _D3D_FLOATS.get(number), _HEADER_BYTES, code in _D3D_8_BITS
    if floats:
        sample_type, channels = floats
        samples = height * width * channels
        if start + samples * np.dtype(sample_type).itemsize > len(data):
            raise Damaged("pixels are missing")
        pixels = np.frombuffer(data, sample_type, samples, start)
        picture = Picture(planes=(pixels.reshape(height, width, channels),))
    elif is_plain:
        picture = pillow.read(path, options)
    else:
        raise Unsupported("this kind of DDS")
    if count > 1 or capabilities & _CUBE_OR_VOLUME:
        return replace(picture, warnings=("only the first face or slice of the texture is shown",))
    return picture
