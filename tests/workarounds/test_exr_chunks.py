"""Parts of an EXR are decoded by themselves, and headers are mended in place."""

import io
import struct

import numpy as np
import OpenEXR
import pytest

from hdrplay.workarounds import exr_headers
from hdrplay.workarounds.exr_chunks import ChunkedPart
from tests.support.pictures import window, write_exr, write_exr_parts

PIXELS = np.arange(40 * 10, dtype=np.float32).reshape(40, 10)


def exr(tmp_path, tile=None):
    header = {"dataWindow": window(-3, 5, 6, 44)}
    if tile:
        header |= {"type": OpenEXR.tiledimage, "tiles": OpenEXR.TileDescription()}
        header["tiles"].xSize, header["tiles"].ySize = tile
    channels = {"Y": PIXELS, "A": PIXELS.astype(np.float16), "id": PIXELS.astype(np.uint32)}
    return bytearray(write_exr(tmp_path / "a.exr", channels, **header).read_bytes())


def corners(part, max_pixels):
    """Each block's top, bottom, left and right, once its pixels have been checked."""
    found = []
    for rows, columns, channels in part.blocks(max_pixels):
        np.testing.assert_array_equal(channels["Y"], PIXELS[rows, columns])
        found.append((rows.start, rows.stop, columns.start, columns.stop))
    return found


@pytest.mark.parametrize(
    ("tile", "chunk_pixels", "max_pixels", "blocks"),
    [
        (None, 160, 480, [(0, 40, 0, 10)]),
        (None, 160, 479, [(0, 16, 0, 10), (16, 40, 0, 10)]),
        (None, 160, 1, [(0, 16, 0, 10), (16, 32, 0, 10), (32, 40, 0, 10)]),
        ((4, 64), 160, 320, [(0, 40, 0, 4), (0, 40, 4, 10)]),
        ((4, 32), 128, 384, [(0, 32, 0, 10), (32, 40, 0, 10)]),
        ((64, 32), 320, 640, [(0, 40, 0, 10)]),
    ],
)
def test_blocks_are_as_large_as_allowed(tmp_path, tile, chunk_pixels, max_pixels, blocks):
    part = ChunkedPart(io.BytesIO(exr(tmp_path, tile)), 0)
    assert (part.chunk_pixels, part.share_present) == (chunk_pixels, 1)
    assert part.sample_types == ["f2", "f4", "u4"]
    assert corners(part, max_pixels) == blocks


def test_a_render_that_was_killed_has_no_table_and_lacks_its_last_tile(tmp_path):
    data = exr(tmp_path, (4, 32))
    table = exr_headers.find_attributes(bytes(data))[1]
    data[table : table + 48] = bytes(48)
    part = ChunkedPart(io.BytesIO(data[:-1]), 0)
    assert (corners(part, 9999), part.share_present) == ([(0, 32, 0, 10), (32, 40, 0, 8)], 5 / 6)
    assert corners(ChunkedPart(io.BytesIO(data[: table + 47]), 0), 9999) == []


@pytest.mark.parametrize(("field", "value"), [(0, 22), (0, -11), (0, 53), (4, 0), (8, 0)], ids=str)
@pytest.mark.usefixtures("own_process")
def test_a_spoilt_chunk_costs_only_its_own_rows(tmp_path, field, value):
    data = exr(tmp_path)
    (second,) = struct.unpack_from("<Q", data, exr_headers.find_attributes(bytes(data))[1] + 8)
    struct.pack_into("<i", data, second + field, value)
    part = ChunkedPart(io.BytesIO(data), 0)
    assert corners(part, 9999) == [(0, 16, 0, 10), (32, 40, 0, 10)]
    assert part.share_present == (1 if field == 8 else 2 / 3)


def test_another_part_s_chunks_are_passed_over(tmp_path):
    path = write_exr_parts(tmp_path / "a.exr", ("a", {"Y": -PIXELS}, {}), ("b", {"Y": PIXELS}, {}))
    assert corners(ChunkedPart(io.BytesIO(path.read_bytes()), 1), 9999) == [(0, 40, 0, 10)]


def header(*attributes):
    entries = (b"%b\0%b\0%b%b" % (n, k, struct.pack("<I", len(v)), v) for n, k, v in attributes)
    return b"v/1\1\2\0\0\0" + b"".join(entries) + b"\0"


def test_only_text_that_is_not_utf_8_is_replaced():
    def with_letter(letter):
        return header(
            (b"n" + letter, b"float", b"\xe9" * 4),
            (b"a", b"string", b"caf" + letter),
            (b"b", b"string", "é".encode()),
            (b"c", b"stringvector", (b"\x81\0\0\0" + letter * 129) * 2),
            (b"d", b"chlist", (letter + b"\0" + b"\xe9" * 16) * 2 + b"\0"),
        )

    assert exr_headers.with_ascii_text(with_letter(b"\xe9")) == with_letter(b"?")
    with pytest.raises(ValueError, match="ends early"):
        exr_headers.find_attributes(with_letter(b"a")[:19])


@pytest.mark.parametrize(
    ("kind", "value", "renamed"),
    [
        (b"keycode", b"\1" * 8, b"?eycode"),
        (b"rational", b"\1\1\1\1\0\0\0\0", b"?ational"),
        (b"rational", b"\0\0\0\0\1\0\0\0", b"rational"),
        (b"double", bytes(8), b"double"),
    ],
)
def test_attributes_that_the_module_refuses_are_hidden(kind, value, renamed):
    mended = exr_headers.with_opaque_attributes(header((b"a", kind, value)))
    assert mended == header((b"a", renamed, value))
