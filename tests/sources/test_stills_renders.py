"""Files as renderers, compositors, games and scripts leave them."""

import io
import tracemalloc

import imagecodecs
import numpy as np
import OpenEXR
import pytest
import tifffile

from hdrplay.core.errors import HdrplayError
from hdrplay.core.frame import Light
from hdrplay.sources.stills import exr_channels
from hdrplay.workarounds.exr_headers import find_attributes
from tests.support import pictures
from tests.support.pictures import (
    WHITE_NITS,
    first_frame,
    flat_channels,
    nits,
    random_light,
    rgb_channels,
    saved,
    write_exr,
    write_exr_parts,
)

ORANGE, AP1_ORANGE = (0.5, 0.2, 0.1), (0.7198, 0.1620, 0.0775)
REC709 = {"chromaticities": (0.64, 0.33, 0.3, 0.6, 0.15, 0.06, 0.3127, 0.329)}
COMPRESSIONS = [
    each for name, each in OpenEXR.Compression.__members__.items() if name.endswith("COMPRESSION")
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a"


def flat(color, dtype=np.float32):
    return np.full((4, 6, len(color)), color, dtype)


def value(path, **options):
    return nits(path, **options)[0, 0] / WHITE_NITS


def stored(path, **options):
    return np.dstack(first_frame(path, **options)[1].planes)


def tiles(side):
    description = OpenEXR.TileDescription()
    description.xSize = description.ySize = side
    return {"type": OpenEXR.tiledimage, "tiles": description}


@pytest.mark.parametrize(
    ("header", "color", "wanted"),
    [
        ({"colorInteropID": "lin_ap1_scene", **REC709}, ORANGE, AP1_ORANGE),
        ({"colorInteropID": "unknown", "oiio:ColorSpace": "ACEScg"}, ORANGE, AP1_ORANGE),
        ({"arnold/color_space": "ACES - ACEScg"}, ORANGE, AP1_ORANGE),
        ({"arnold/color_space": "ACEScg", **REC709}, ORANGE, ORANGE),
        ({"rs/colorSpace": "scene-linear Rec.709-sRGB"}, ORANGE, ORANGE),
        ({"vrayInfo/color_space": "sRGB"}, ORANGE, ORANGE),
        ({"nuke/input/colorspace": "ACEScg"}, ORANGE, ORANGE),
        ({"colorInteropID": "srgb_rec709_scene"}, (0.5, 2.4542, -0.5), (0.214, 8, -0.214)),
        ({"colorInteropID": "g22_rec709_scene"}, (0.5, 2, 0), (0.5**2.2, 2**2.2, 0)),
        ({"colorInteropID": "g24_rec709_display"}, (0.5,) * 3, 0.5**2.4),
        ({"colorInteropID": "pq_rec2020_display"}, (0.751827,) * 3, 1000 / WHITE_NITS),
        ({"colorInteropID": "hlg_rec2020_display"}, (0.75,) * 3, 1),
    ],
)
def test_color_labels(path, caplog, header, color, wanted):
    write_exr(path, rgb_channels(flat(color)), **header)
    np.testing.assert_allclose(value(path), wanted, rtol=2e-3, atol=2e-4)
    assert not caplog.text


@pytest.mark.parametrize("name", [None, "ocio:acescct_ap1_scene"])
def test_no_label_or_an_unknown_one_is_listed_as_assumed(path, caplog, name):
    write_exr(path, flat_channels("R G B", 1), **({"colorInteropID": name} if name else {}))
    assert "linear Rec.709 is assumed" in first_frame(path)[0].assumptions[0]
    assert name in caplog.text if name else not caplog.text


def test_a_spectral_file_says_why_it_has_no_color(path, caplog):
    bands = flat_channels("S0.500,000000nm S0.600,000000nm", 1)
    first_frame(write_exr(path, bands, spectralLayoutVersion="1.0"))
    assert "spectral" in caplog.text


@pytest.mark.parametrize("has_table", [False, True])
@pytest.mark.parametrize(
    ("header", "written"),
    [
        ({}, np.s_[:48]),
        ({"lineOrder": OpenEXR.DECREASING_Y}, np.s_[16:]),
        (tiles(16), ~np.pad(np.ones((16, 8), bool), ((48, 0), (32, 0)))),
    ],
)
def test_an_unfinished_render_shows_what_was_written(path, caplog, header, written, has_table):
    rgb, corners = random_light(64, 40), pictures.window(-3, 5, 36, 68)
    write_exr(path, rgb_channels(rgb), dataWindow=corners, displayWindow=corners, **header)
    data = bytearray(path.read_bytes()[:-9])
    if not has_table:
        start = find_attributes(bytes(data))[1]
        size = 8 * (12 if "tiles" in header else 4)
        data[start : start + size] = bytes(size)
    path.write_bytes(data)
    expected = np.zeros_like(rgb)
    expected[written] = rgb[written]
    np.testing.assert_array_equal(stored(path), expected)
    assert f"{expected.astype(bool).mean():.0%} of it is shown" in caplog.text


def test_a_damaged_chunk_loses_only_its_own_lines(path, own_process):
    rgb = random_light(48, 16).round(1)
    data = write_exr(path, rgb_channels(rgb)).read_bytes()
    path.write_bytes(data[: len(data) // 2] + bytes(40) + data[len(data) // 2 + 40 :])
    rgb[16:32] = 0
    np.testing.assert_array_equal(stored(path), rgb)


def test_a_whole_part_is_read_though_another_is_cut(path, caplog):
    parts = (("rgba", flat_channels("R G B", 2), {}), ("depth", flat_channels("Z", 3), {}))
    path.write_bytes(write_exr_parts(path, *parts).read_bytes()[:-3])
    assert (stored(path, want_depth=True) == 2).all()
    assert caplog.messages == [f"{path}: its depth is unfinished or damaged, so it is not used"]
    with pytest.raises(HdrplayError, match="pixels are missing"):
        first_frame(path, layer="depth")


@pytest.mark.parametrize("header", [{}, tiles(64)])
@pytest.mark.parametrize("compression", COMPRESSIONS)
def test_blocks_decode_as_the_whole_file_does(path, monkeypatch, compression, header):
    rgb = random_light(300, 70).astype(np.float16)
    others = {f"id{n}.Y": np.full((300, 70), n, np.uint32) for n in range(4)}
    write_exr(path, rgb_channels(rgb) | others, compression=compression, **header)
    whole = stored(path)
    monkeypatch.setattr(exr_channels, "_SPARE_SAMPLES", 100 * 70 * 7)
    np.testing.assert_array_equal(stored(path), whole, strict=True)


def test_memory_does_not_grow_with_the_layers(path, monkeypatch):
    names = " ".join(f"{layer}{key}" for key in "RGB" for layer in ["", *"abcdefghijklmnopqrs"])
    dotted = " ".join(".".join(name) for name in names.split())
    write_exr(path, flat_channels(dotted, 1, (512, 256)))
    monkeypatch.setattr(exr_channels, "_SPARE_SAMPLES", 1 << 18)
    first_frame(path)  # For its imports.
    tracemalloc.start()
    frame = first_frame(path, layer="k")[1]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert all((plane == 1).all() for plane in frame.planes)
    assert peak < 4 * frame.size_bytes
    described = first_frame(path, describe_only=True)
    assert described[0] == first_frame(path)[0]
    assert not described[1].planes[0].any()


@pytest.mark.parametrize(
    ("color", "wanted", "light"),
    [((2.4542, 1.35326, 0.4845), (8, 2, 0.2), Light.SCENE), ((0.5,) * 3, (0.214,) * 3, Light.SDR)],
)
def test_a_float_tiff_carries_its_curve_on_past_white(path, color, wanted, light):
    profile = pictures.icc_bytes(pictures.parametric_curve(3, pictures.SRGB_PARAMETERS))
    tifffile.imwrite(path, flat(color), photometric="rgb", iccprofile=profile)
    np.testing.assert_allclose(value(path, primaries="bt709"), wanted, rtol=1e-3)
    assert first_frame(path)[1].light is light


@pytest.mark.parametrize(
    ("pixels", "wanted"),
    [
        (flat((16384,) * 4, np.uint16), 0.25),
        (flat((51, 51), np.uint8), 0.2),
        (flat((255, 255, 255, 0), np.uint8), 1),
    ],
)
def test_associated_alpha_scales_the_light(path, pixels, wanted):
    kind = "rgb" if pixels.shape[2] == 4 else "minisblack"
    tifffile.imwrite(path, pixels, photometric=kind, extrasamples=["assocalpha"])
    np.testing.assert_allclose(value(path), wanted, rtol=1e-3)


@pytest.mark.parametrize("is_thumbnail", [False, True])
def test_further_pages_get_a_warning(path, caplog, is_thumbnail):
    for kind in (0, int(is_thumbnail)):
        tifffile.imwrite(path, flat(ORANGE), photometric="rgb", subfiletype=kind, append=True)
    first_frame(path)
    assert ("first of its pages" in caplog.text) != is_thumbnail


@pytest.mark.parametrize("pixels", [flat((8, 2, -0.5, 0), np.float16), flat((8, 2, -0.5))])
def test_jpeg_xr_floats_are_scrgb(path, pixels):
    path.write_bytes(imagecodecs.jpegxr_encode(pixels))
    np.testing.assert_allclose(nits(path)[0, 0], (640, 160, -40), rtol=1e-3)
    assert first_frame(path)[1].light is Light.GRADED


def test_jpeg_xr_integers_are_srgb(path):
    path.write_bytes(imagecodecs.jpegxr_encode(flat((255, 128, 0, 51), np.uint8)))
    np.testing.assert_allclose(value(path), (0.2, 0.04317, 0), atol=1e-4)


@pytest.mark.parametrize(
    "arrange",
    [
        lambda rgb: rgb,
        lambda rgb: np.asfortranarray(rgb.astype(">f8")),
        lambda rgb: rgb.transpose(2, 0, 1),
        lambda rgb: rgb.transpose(2, 0, 1)[None],
        lambda rgb: np.dstack([rgb, rgb[..., 0]]),
    ],
)
def test_numpy_arrays(path, arrange):
    path.write_bytes(pictures.npy_bytes(arrange(random_light())))
    np.testing.assert_allclose(nits(path, nits_per_unit=1), random_light(), rtol=1e-5)


@pytest.mark.parametrize(
    ("array", "words"),
    [
        (np.ones(9), r"shape \(9,\)"),
        (np.ones((6, 6, 6)), "no picture"),
        (np.ones((6, 6), np.int64), "int64"),
        (np.array([[{}]]), "Python objects is not supported"),
    ],
)
def test_arrays_that_are_no_pictures(path, array, words):
    path.write_bytes(pictures.npy_bytes(array))
    with pytest.raises(HdrplayError, match=words):
        first_frame(path)


@pytest.mark.parametrize("kind", ["dpx", "cineon"])
def test_printing_density(path, kind):
    path.write_bytes(pictures.film_scan_bytes(flat((685, 95, 1023), np.uint32), kind))
    np.testing.assert_allclose(value(path), (1, 0, 13.52), rtol=1e-3, atol=1e-4)
    info, frame = first_frame(path, transfer="linear")
    assert "Cineon" not in "".join(info.assumptions)
    assert first_frame(path)[1].light is frame.light is Light.SCENE


def test_formats_that_are_not_read_are_named(tmp_path):
    np.savez(zipped := io.BytesIO(), flat(ORANGE))
    for name, data in (
        ("camera raw", b"II*\0\x10\0\0\0CR\2\0"),
        ("PDF and PostScript", b"%PDF-1.4"),
        ("KTX", b"\xabKTX 20\xbb"),
        ("NumPy", zipped.getvalue()),
    ):
        with pytest.raises(HdrplayError, match=f"{name} files are not supported"):
            first_frame(saved(tmp_path, "a", data))
