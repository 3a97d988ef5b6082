"""TIFF strips and tiles that tifffile needs imagecodecs for: LZW, predicted floats, odd depths.

Pillow has the decompressors but no type for 16-bit or float RGB, so it is given each segment as a
grey picture of bytes.
"""

import io
import struct
from itertools import product

import numpy as np
from PIL.TiffImagePlugin import TiffImageFile
from tifffile import COMPRESSION, FILLORDER, PHOTOMETRIC, PREDICTOR, SAMPLEFORMAT, TiffPage

from .picture import Pixels

_BYTE_COMPRESSIONS = (
    COMPRESSION.NONE,
    COMPRESSION.LZW,
    COMPRESSION.ADOBE_DEFLATE,
    COMPRESSION.DEFLATE,
    COMPRESSION.PACKBITS,
)


def can_decode(page: TiffPage) -> bool:
    odd_depths = (*range(1, 16), 24) if page.sampleformat == SAMPLEFORMAT.UINT else ()
    is_supported_depth = page.bitspersample in (8, 16, 32, 64, *odd_depths)
    is_plain = page.photometric != PHOTOMETRIC.YCBCR and page.fillorder == FILLORDER.MSB2LSB
    return page.compression in _BYTE_COMPRESSIONS and is_supported_depth and is_plain


def decode_page(page: TiffPage, data: bytes) -> Pixels:
    """The stored samples, as (planes, h, w, samples)."""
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
        if not size:  # A sparse file leaves out what is all zeros.
            continue
        row_bytes = -(-columns * samples * page.bitspersample // 8)
        stored = decompress(data[start : start + size], page.compression, len(target), row_bytes)
        if page.bitspersample == 24:
            weights = np.array([1, 1 << 8, 1 << 16], np.uint32)
            is_little = page.parent.byteorder == "<"
            triples = stored.reshape(-1, columns, samples, 3)
            decoded = triples @ (weights if is_little else weights[::-1])
        elif page.bitspersample % 8:
            decoded = _unpacked(stored, page.bitspersample, columns, samples)
        else:
            decoded = _samples(stored, page.predictor, sample_type, samples)
        target[:] = decoded[:, : target.shape[1]]
    return pixels


def decompress(segment: bytes, compression: int, rows: int, row_bytes: int) -> Pixels:
    """One strip or tile as (rows, row_bytes) bytes, by way of a minimal TIFF for Pillow."""
    # Width, height, bits, compression, black is zero, and where the one strip is and how long.
    tags = {256: row_bytes, 257: rows, 258: 8, 259: compression, 262: 1, 273: 8, 279: len(segment)}
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items())
    heading = struct.pack("<2sHI", b"II", 42, 8 + len(segment))
    directory = struct.pack("<H", len(tags)) + entries + bytes(4)
    return np.asarray(TiffImageFile(io.BytesIO(heading + segment + directory)))


def _unpacked(stored: Pixels, bits: int, columns: int, count: int) -> Pixels:
    """Samples that do not fill whole bytes, highest bit first."""
    digits = np.unpackbits(stored, axis=1, count=columns * count * bits)
    weights = 1 << np.arange(bits, dtype=np.uint16)[::-1]
    return np.asarray(digits.reshape(len(stored), columns, count, bits) @ weights)


def _samples(
    stored: Pixels, predictor: int, sample_type: np.dtype[np.generic], count: int
) -> Pixels:
    """Rows of bytes as (rows, columns, count) samples, with any predictor undone."""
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
