"""Alpha scales the light, at every bit depth and in either convention."""

import io
import struct

import colour
import imagecodecs
import numpy as np
import pillow_heif
import pytest
import tifffile

from hdrplay.core.errors import HdrplayError
from hdrplay.sources.opening import open_source
from hdrplay.sources.options import SourceOptions
from tests.support import pictures
from tests.support.pictures import WHITE_NITS, box, first_frame, nits, saved

COLOR = np.array([0.8, 0.5, 0.3])
ALPHA = np.repeat([1, 0.6, 0.2, 0], 16)[:, None, None] * np.ones((64, 64, 1))
MIDDLES = slice(8, None, 16), 32
ALPHA_NAME = box(b"auxC", bytes(4), b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha\0")


def codes(shares, bits):
    return np.rint(shares * (2**bits - 1)).astype(np.uint8 if bits == 8 else np.uint16)


def rgba(premultiplied=False):
    return np.dstack([COLOR * (ALPHA if premultiplied else np.ones_like(ALPHA)), ALPHA])


def assert_covers(path, tolerance, color=COLOR, **options):
    expected = colour.cctf_decoding(color) * WHITE_NITS * ALPHA
    np.testing.assert_allclose(nits(path, **options)[MIDDLES], expected[MIDDLES], atol=tolerance)
    alpha = first_frame(path)[1].planes[0][..., 3:]
    np.testing.assert_allclose(
        alpha[MIDDLES] / np.iinfo(alpha.dtype).max, ALPHA[MIDDLES], atol=0.005
    )


def av1(shares, bits, *properties):
    coded = bytes(imagecodecs.avif_encode(codes(shares, bits), 100, speed=10, bitspersample=bits))
    size = box(b"ispe", struct.pack(">III", 0, 64, 64))
    return b"av01", coded[coded.index(b"mdat") + 4 :], [size, *properties]


def nclx(matrix, full_range):
    return box(b"colr", b"nclx", struct.pack(">HHHB", 1, 13, matrix, 128 * full_range))


@pytest.mark.parametrize("bits", [8, 10, 12])
@pytest.mark.parametrize("kind", ["avif", "jpegxl"])
def test_straight_alpha(tmp_path, kind, bits):
    options = {"speed": 10} if kind == "avif" else {"effort": 1, "lossless": True}
    data = getattr(imagecodecs, f"{kind}_encode")(
        codes(rgba(), bits), bitspersample=bits, **options
    )
    assert_covers(saved(tmp_path, "a", data), 0.7, transfer="srgb")


@pytest.mark.parametrize("premultiplied", [False, True])
@pytest.mark.parametrize("bits", [8, 10, 12])
def test_heic(tmp_path, monkeypatch, bits, premultiplied):
    monkeypatch.setattr(pillow_heif.options, "SAVE_HDR_TO_12_BIT", bits == 12)
    mode = ("RGBa" if premultiplied else "RGBA") + (";16" if bits > 8 else "")
    pixels = codes(rgba(premultiplied), 8 if bits == 8 else 16)
    pillow_heif.from_bytes(mode, (64, 64), pixels.tobytes()).save(file := io.BytesIO(), quality=-1)
    path = saved(tmp_path, "a", file.getvalue())
    assert first_frame(path)[0].facts["bit_depth"] == bits
    assert_covers(path, 2)


@pytest.mark.parametrize(("bits", "alpha_bits"), [(8, 12), (12, 8), (10, 10)])
@pytest.mark.parametrize("full_range", [False, True])
def test_premultiplied_gray_with_alpha_of_its_own_depth_and_range(
    tmp_path, bits, alpha_bits, full_range
):
    def ranged(shares, bits):
        return shares if full_range else (16 + 219 * shares) * 2 ** (bits - 8) / (2**bits - 1)

    # Lossy coding leaves a little colour where there is no alpha.
    gray = np.maximum(0.8 * ALPHA[..., 0], 0.05)
    items = [
        av1(ranged(gray, bits), bits, nclx(6, full_range)),
        av1(ranged(ALPHA[..., 0], alpha_bits), alpha_bits, ALPHA_NAME, nclx(6, full_range)),
    ]
    data = pictures.heif_bytes(items, [(b"auxl", 2, 1), (b"prem", 1, 2)])
    assert_covers(saved(tmp_path, "a", data), 1, np.full(3, 0.8))


def test_what_is_clear_in_a_premultiplied_tiff_stays_clear(tmp_path):
    tifffile.imwrite(tmp_path / "a", codes(rgba(True), 16), photometric="rgb", extrasamples=[1])
    assert_covers(tmp_path / "a", 0.02)


@pytest.mark.parametrize("bits", [8, 16])
@pytest.mark.parametrize("matted", [False, True])
def test_photoshops_white_matte_is_taken_off(tmp_path, bits, matted):
    pixels = rgba(matted) + matted * np.dstack([1 - ALPHA] * 3 + [0 * ALPHA])
    data = pictures.psd_bytes(codes(pixels, bits), layer_count=-1)
    assert_covers(saved(tmp_path, "a", data), 1 if bits == 8 else 0.02)


def test_a_targa_whose_alpha_is_all_zero_has_none(tmp_path):
    pixels = codes(rgba(), 8)
    assert_covers(saved(tmp_path, "a", pictures.pillow_bytes(pixels, "TGA")), 0.7)
    pixels[..., 3] = 0
    frame = first_frame(saved(tmp_path, "a", pictures.pillow_bytes(pixels, "TGA")))[1]
    np.testing.assert_array_equal(frame.planes[0], pixels[..., :3])


def test_damage_to_the_alpha_alone_is_a_loss(tmp_path):
    kind, content, properties = av1(ALPHA[..., 0], 8, ALPHA_NAME)
    items = [av1(ALPHA[..., 0], 8), (kind, content + bytes(16), properties)]
    path = saved(tmp_path, "a", pictures.heif_bytes(items, [(b"auxl", 2, 1)]))
    with open_source(path, SourceOptions()) as source:
        assert [loss.cause for loss in source.losses] == ["the file is damaged"]


def grid_with_alpha_on_its_tiles(premultiplied, tiles_with_alpha=(2, 3)):
    gray = 0.8 * (ALPHA[..., 0] if premultiplied else np.ones((64, 64)))
    grid = (b"grid", struct.pack(">BBBBHH", 0, 0, 1, 0, 64, 64), [])
    halves = (slice(32), slice(32, None))
    tiles = [pictures.av1_item(codes(gray[half], 8)) for half in halves]
    for half in halves:
        kind, content, properties = pictures.av1_item(codes(ALPHA[half, :, 0], 8))
        tiles.append((kind, content, [*properties, ALPHA_NAME]))
    references = [(b"dimg", 1, 2, 3), *((b"auxl", at + 2, at) for at in tiles_with_alpha)]
    references += [(b"prem", at, at + 2) for at in tiles_with_alpha if premultiplied]
    return pictures.heif_bytes([grid, *tiles], references)


@pytest.mark.parametrize("premultiplied", [False, True])
def test_alpha_on_each_tile_of_a_grid(tmp_path, premultiplied):
    path = saved(tmp_path, "a", grid_with_alpha_on_its_tiles(premultiplied))
    assert_covers(path, 1, np.full(3, 0.8))


def test_alpha_on_some_tiles_is_refused(tmp_path):
    with pytest.raises(HdrplayError, match="alpha on only some tiles is not supported"):
        first_frame(saved(tmp_path, "a", grid_with_alpha_on_its_tiles(False, [3])))
