"""Radiance, PFM and TIFF."""

import sys

import colour
import imagecodecs
import numpy as np
import pytest
import tifffile

from hdrplay.core.errors import HdrplayError
from hdrplay.core.frame import Light
from hdrplay.sources.stills import tiff
from tests.support.pictures import (
    WHITE_NITS,
    first_frame,
    nits,
    pfm_bytes,
    radiance_bytes,
    random_codes,
    random_light,
    saved,
)

# Whole 32nds below 4, which RGBE holds exactly.
RGB = np.round(random_light() * 31) / 32


@pytest.mark.parametrize("run_length", [False, True])
@pytest.mark.parametrize("trailer", [b"", b"\n", b"\x1a" * 100])
def test_radiance_is_exact(tmp_path, run_length, trailer):
    data = radiance_bytes(RGB, "#?RADIANCE", "PRIMARIES=0 0 0 0 0 0 0 0", run_length=run_length)
    path = saved(tmp_path, "a.hdr", data + trailer)
    assert not first_frame(path)[1].calibrated
    np.testing.assert_allclose(nits(path), RGB * WHITE_NITS, rtol=1e-5)


@pytest.mark.parametrize(
    ("axes", "stored"),
    [
        ("-Y +X", RGB),
        ("-Y -X", RGB[:, ::-1]),
        ("+Y +X", RGB[::-1]),
        ("+Y -X", RGB[::-1, ::-1]),
        ("+X -Y", RGB.swapaxes(0, 1)),
        ("+X +Y", np.rot90(RGB, -1)),
        ("-X -Y", np.rot90(RGB)),
        ("-X +Y", RGB[::-1, ::-1].swapaxes(0, 1)),
    ],
)
def test_radiance_orientations(tmp_path, axes, stored):
    path = saved(tmp_path, "a.hdr", radiance_bytes(stored, axes=axes))
    np.testing.assert_allclose(nits(path, nits_per_unit=1), RGB, rtol=1e-5)


@pytest.mark.parametrize(
    ("lines", "scale"),
    [
        (["EXPOSURE=1"], 179),
        (["EXPOSURE= 2.0", "\tEXPOSURE=100", "EXPOSURE=2.5e-1"], 358),
        (["EXPOSURE=0,5\r"], 358),
        (["SOFTWARE= RADIANCE 5.4"], 179),
        (["EXPOSURE=1", "COLORCORR=2 1 0.5"], np.array([89.5, 179, 358])),
        (["EXPOSURE=0"], WHITE_NITS),
        (["EXPOSURE=bright"], WHITE_NITS),
    ],
)
def test_radiance_exposure_is_undone(tmp_path, lines, scale):
    path = saved(tmp_path, "a.hdr", radiance_bytes(RGB, *lines))
    assert first_frame(path)[1].calibrated == (scale is not WHITE_NITS)
    np.testing.assert_allclose(nits(path), RGB * scale, rtol=1e-5)


def test_radiance_xyz_is_in_lumens(tmp_path):
    path = saved(tmp_path, "a.hdr", radiance_bytes(RGB, "EXPOSURE=0.1", layout="xyze"))
    expected = colour.XYZ_to_RGB(RGB * 10, "ITU-R BT.709")
    np.testing.assert_allclose(nits(path), expected, atol=0.02)


def test_radiance_primaries_and_pixel_aspect(tmp_path):
    lines = ("PRIMARIES= .708 .292 .17 .797 .131 .046 .3127 .329", "PIXASPECT=0.5")
    info, _ = first_frame(saved(tmp_path, "a.hdr", radiance_bytes(RGB, *lines)))
    assert (info.facts["primaries"], info.size) == ("bt2020", (16, 6))


def test_radiance_runs_of_both_generations(tmp_path):
    header = b"#?RGBE\n\n-Y 1 +X 8\n"
    old = bytes([128, 64, 32, 129, 1, 1, 1, 7])
    new = bytes([2, 2, 0, 8, 136, 128, 136, 64, 136, 32, 136, 129])
    for row in (old, new):
        light = nits(saved(tmp_path, "a.hdr", header + row), nits_per_unit=1)
        np.testing.assert_allclose(light, np.tile([1, 0.5, 0.25], (1, 8, 1)))


@pytest.mark.parametrize("scale", [-1.0, 1.0, -2.0])
@pytest.mark.parametrize("gray", [False, True])
@pytest.mark.parametrize("newline", ["\n", "\r\n", " "])
def test_pfm(tmp_path, scale, gray, newline):
    path = saved(tmp_path, "a.pfm", pfm_bytes(RGB[..., 0] if gray else RGB, scale, newline))
    expected = RGB[..., [0, 0, 0]] if gray else RGB
    np.testing.assert_allclose(nits(path), expected * abs(scale) * WHITE_NITS, rtol=1e-5)


def test_pfm_pixels_may_start_with_white_space(tmp_path):
    pixels = np.frombuffer(b"\n\n\x80\x3f" * 4, "<f4").reshape(2, 2)
    frame = first_frame(saved(tmp_path, "a.pfm", pfm_bytes(pixels, newline=" ")))[1]
    np.testing.assert_array_equal(frame.planes[0], pixels)


@pytest.mark.parametrize("with_extra", [True, False])
@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64, np.uint16])
@pytest.mark.parametrize(
    "layout",
    [
        {},
        {"compression": "lzw", "predictor": True, "rowsperstrip": 7},
        {"compression": "zlib", "predictor": True, "tile": (16, 16), "byteorder": ">"},
        {"compression": "packbits", "planarconfig": "separate", "bigtiff": True},
    ],
)
def test_tiff_samples_are_kept(tmp_path, monkeypatch, with_extra, dtype, layout):
    monkeypatch.setattr(tiff, "_has_imagecodecs", lambda: with_extra)
    pixels = (random_light(20, 24) * 1000).astype(dtype)
    stored = np.moveaxis(pixels, 2, 0) if "planarconfig" in layout else pixels
    tifffile.imwrite(tmp_path / "a.tif", stored, photometric="rgb", **layout)
    frame = first_frame(tmp_path / "a.tif")[1]
    assert frame.light is (Light.SDR if dtype is np.uint16 else Light.SCENE)
    np.testing.assert_array_equal(frame.planes[0], pixels)


@pytest.mark.parametrize(("kind", "share"), [("assocalpha", 1), ("unassalpha", 0.25)])
def test_tiff_alpha_and_orientation(tmp_path, kind, share):
    pixels = np.dstack([RGB, np.full(RGB.shape[:2], 0.25, np.float32)])
    path, turned = tmp_path / "a.tif", [(274, "H", 1, 6)]
    tifffile.imwrite(path, pixels, photometric="rgb", extrasamples=[kind], extratags=turned)
    np.testing.assert_allclose(nits(path, nits_per_unit=1), np.rot90(RGB, -1) * share, rtol=1e-5)


def test_a_palette_tiff_is_turned_once(tmp_path):
    indices, path = random_codes(6, 8), tmp_path / "a.tif"
    palette = np.tile(np.arange(256, dtype=np.uint16)[::-1] * 257, (3, 1))
    tifffile.imwrite(path, indices, colormap=palette, extratags=[(274, "H", 1, 6)])
    expected = colour.cctf_decoding(1 - np.rot90(indices, -1) / 255) * WHITE_NITS
    np.testing.assert_allclose(nits(path)[..., 1], expected, atol=0.02)


def test_logluv_is_calibrated_by_its_factor(tmp_path):
    xyz = colour.RGB_to_XYZ(RGB * 1000, "ITU-R BT.709")
    u, v = (colour.xy_to_Luv_uv(colour.XYZ_to_xy(xyz)) * 410).astype(int).transpose(2, 0, 1)
    level = (256 * (np.log2(xyz[..., 1]) + 64)).astype(int)
    # Each row is four runs of eight literal bytes.
    runs = np.insert(np.stack([level >> 8, level & 255, u, v], axis=1), 0, 8, axis=2)
    path, strip = tmp_path / "a.tif", runs.astype(np.uint8).tobytes().ljust(RGB.size * 2)
    pixels = np.frombuffer(strip, np.int16).reshape(RGB.shape)
    tifffile.imwrite(path, pixels, photometric="rgb", extratags=[(37439, "d", 1, 0.001)])
    with tifffile.TiffFile(path, mode="r+") as file:
        file.pages.first.tags["Compression"].overwrite(34676)
        file.pages.first.tags["PhotometricInterpretation"].overwrite(32845)
    assert first_frame(path)[1].calibrated
    np.testing.assert_allclose(nits(path), RGB, atol=0.12)


def test_formats_that_need_the_extra_name_it(tmp_path, monkeypatch):
    jxl = saved(tmp_path, "a.jxl", imagecodecs.jpegxl_encode(RGB))
    tifffile.imwrite(tmp_path / "a.tif", RGB, photometric="rgb", compression="zstd")
    monkeypatch.setitem(sys.modules, "imagecodecs", None)
    for path in (jxl, tmp_path / "a.tif"):
        with pytest.raises(HdrplayError, match=rf"{path.name}.*hdrplay\[formats\]"):
            first_frame(path)
