"""TIFF strips and tiles that tifffile decodes only with imagecodecs: LZW, and predicted floats.

Pillow has the decompressors but no type for 16-bit or float RGB, so it is given each segment as a
grey picture of bytes.
"""

import io
import struct
from itertools import product

import numpy as np
from PIL.TiffImagePlugin import TiffImageFile
from tifffile import COMPRESSION, PREDICTOR, TiffPage

from .picture import Pixels

BYTE_COMPRESSIONS = (
    COMPRESSION.NONE,
    COMPRESSION.LZW,
    COMPRESSION.ADOBE_DEFLATE,
    COMPRESSION.DEFLATE,
    COMPRESSION.PACKBITS,
)


def decode_page(page: TiffPage, data: bytes) -> Pixels:
    """(planes, h, w, samples), for samples of whole bytes."""
    plane_count, _, height, width, samples = page.shaped
    rows, columns = (
        (page.tilelength, page.tilewidth) if page.is_tiled else (page.rowsperstrip, width)
    )
    sample_type = np.dtype(page.dtype).newbyteorder(page.parent.byteorder)
    pixels = np.zeros((plane_count, height, width, samples), page.dtype)
    places = product(range(plane_count), range(0, height, rows), range(0, width, columns))
    segments = zip(places, page.dataoffsets, page.databytecounts, strict=True)
    for (plane, top, left), start, size in segments:
        target = pixels[plane, top : top + rows, left : left + columns]
        row_bytes = columns * samples * sample_type.itemsize
        stored = _decompress(data[start : start + size], page.compression, len(target), row_bytes)
        target[:] = _samples(stored, page.predictor, sample_type, samples)[:, : target.shape[1]]
    return pixels


def _decompress(segment: bytes, compression: int, rows: int, row_bytes: int) -> Pixels:
    # Width, height, bits, compression, black is zero, and where the one strip is and how long.
    tags = {256: row_bytes, 257: rows, 258: 8, 259: compression, 262: 1, 273: 8, 279: len(segment)}
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items())
    heading = struct.pack("<2sHI", b"II", 42, 8 + len(segment))
    directory = struct.pack("<H", len(tags)) + entries + bytes(4)
    return np.asarray(TiffImageFile(io.BytesIO(heading + segment + directory)))


def _samples(
    stored: Pixels, predictor: int, sample_type: np.dtype[np.generic], count: int
) -> Pixels:
    rows, size = len(stored), sample_type.itemsize
    if predictor == PREDICTOR.FLOATINGPOINT:
        # Each row holds differences of its samples' first bytes, then of their second, and so on.
        summed = stored.reshape(rows, -1, count).cumsum(axis=1, dtype=np.uint8)
        in_order = np.ascontiguousarray(summed.reshape(rows, size, -1).transpose(0, 2, 1))
        return in_order.view(sample_type.newbyteorder(">")).reshape(rows, -1, count)
    if predictor == PREDICTOR.HORIZONTAL:
        words = stored.view(f"{sample_type.str[0]}u{size}").reshape(rows, -1, count)
        return words.cumsum(axis=1, dtype=f"u{size}").view(sample_type.newbyteorder("="))
    return stored.view(sample_type).reshape(rows, -1, count)
