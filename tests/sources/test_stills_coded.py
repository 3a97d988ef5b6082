"""Integer pictures: their layouts, colour tags and orientations."""

import io
import itertools
import struct
import zlib

import colour
import imagecodecs
import numpy as np
import pillow_heif
import pytest
from PIL import Image, ImageOps

from hdrplay.color.icc import CURVE_SIGNALS, parse_profile
from hdrplay.core.encoding import Transfer
from hdrplay.core.frame import Light
from hdrplay.sources.source import Kind
from tests.support import pictures
from tests.support.pictures import (
    WHITE_NITS,
    av1_item,
    box,
    first_frame,
    heif_bytes,
    icc_bytes,
    nits,
    parametric_curve,
    pillow_bytes,
    png_bytes,
    random_codes,
    saved,
    table_curve,
)

CODES = random_codes(6, 8, 3)
GAMMA_2 = parametric_curve(0, [2.0])


def srgb_nits(codes):
    return colour.cctf_decoding(codes / np.iinfo(codes.dtype).max) * WHITE_NITS


def to_709(rgb, space):
    return colour.RGB_to_RGB(rgb, space, "ITU-R BT.709", "Bradford")


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_png_layouts(tmp_path, dtype, channels):
    codes = random_codes(5, 7, channels, dtype=dtype)
    path = saved(tmp_path, "a.png", png_bytes(codes))
    frame = first_frame(path)[1]
    assert (frame.light, frame.calibrated, frame.planes[0].dtype) == (Light.SDR, False, dtype)
    expected = srgb_nits(codes[..., :3] if channels > 2 else codes[..., [0, 0, 0]])
    if channels % 2 == 0:
        expected *= codes[..., -1:] / np.iinfo(dtype).max
    np.testing.assert_allclose(nits(path), expected, atol=0.02)


@pytest.mark.parametrize(
    ("kind", "mode", "options"),
    [
        ("PNG", "P", {"transparency": 3}),
        ("PNG", "1", {}),
        ("GIF", "P", {}),
        ("BMP", "RGB", {}),
        ("TGA", "RGBA", {"compression": "tga_rle"}),
        ("TGA", "P", {}),
        ("WEBP", "RGB", {"lossless": True}),
        ("JPEG2000", "RGB", {}),
        ("PPM", "RGB", {}),
        ("PPM", "L", {}),
        ("TIFF", "CMYK", {}),
        ("TIFF", "1", {}),
        ("JPEG", "L", {}),
        ("JPEG", "RGB", {"progressive": True}),
        ("JPEG", "CMYK", {}),
    ],
)
def test_ordinary_pictures_whatever_their_name(tmp_path, kind, mode, options):
    data = pillow_bytes(Image.fromarray(CODES).convert(mode), kind, **options)
    path = saved(tmp_path, "wrong.EXR", data)
    with Image.open(path) as image:
        rgba = np.asarray(image.convert("RGBA"))
    assert first_frame(path)[0].kind is Kind.STILL
    expected = srgb_nits(rgba[..., :3]) * rgba[..., 3:] / 255
    np.testing.assert_allclose(nits(path), expected, atol=0.02)


def test_netpbm_and_dpx_keep_their_depth(tmp_path):
    codes = random_codes(6, 8, 3, dtype=np.uint16) >> 6
    ppm = b"P6\n# made by hand 1 2\n8 6\n1023\n" + codes.astype(">u2").tobytes()
    words = (codes.astype(np.uint32) << [22, 12, 2]).sum(axis=2).astype(">u4")
    dpx = bytearray(b"SDPX" + struct.pack(">I", 2048).ljust(2044, b"\0") + words.tobytes())
    dpx[772:780], dpx[800:806] = struct.pack(">II", 8, 6), bytes([50, 0, 0, 10, 0, 1])
    for data in (ppm, dpx):
        light = nits(saved(tmp_path, "a", data), transfer="linear", nits_per_unit=1023)
        np.testing.assert_allclose(light, codes, atol=0.05)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "AVIF"])
@pytest.mark.parametrize("code", range(1, 9))
def test_orientations(tmp_path, kind, code):
    gray = Image.fromarray(CODES[..., 0])
    plain = nits(saved(tmp_path, "plain", pillow_bytes(gray, kind)))[..., 1]
    turned = saved(tmp_path, "turned", pillow_bytes(gray, kind, exif=pictures.exif_bytes(code)))
    reference = Image.fromarray(plain)
    reference.getexif()[0x0112] = code
    np.testing.assert_allclose(nits(turned)[..., 1], ImageOps.exif_transpose(reference), atol=1e-3)


@pytest.mark.parametrize("code", [16, 18])
@pytest.mark.parametrize("kind", ["cICP", "ICC tag", "ICC name", "AVIF", "HEIC"])
def test_pq_and_hlg(tmp_path, kind, code):
    codes = np.broadcast_to(np.array([700, 600, 500], np.uint16), (16, 16, 3)).copy()
    wide = np.round(codes / 1023 * 65535).astype(np.uint16)
    path = tmp_path / "a"
    if kind == "cICP":
        path.write_bytes(png_bytes(wide, sRGB=b"\0", cICP=bytes([12, code, 0, 1])))
    elif kind == "AVIF":
        tags = {"primaries": 12, "transfer": code, "matrix": 9}
        path.write_bytes(imagecodecs.avif_encode(codes, 95, bitspersample=10, speed=10, **tags))
    elif kind == "HEIC":
        heif = pillow_heif.from_bytes("RGB;16", (16, 16), (codes << 6).tobytes())
        heif.save(path, quality=-1, color_primaries=12, transfer_characteristics=code)
    else:
        name = {"description": "Display P3; SMPTE ST 2084 PQ" if code == 16 else "P3 HLG"}
        tag = {"cicp": b"cicp" + bytes([0, 0, 0, 0, 12, code, 0, 1])}
        profile = icc_bytes(GAMMA_2, **(tag if kind == "ICC tag" else name))
        path.write_bytes(png_bytes(wide, iCCP=b"x\0\0" + zlib.compress(profile)))
    frame = first_frame(path)[1]
    assert (frame.light, frame.calibrated) == (Light.GRADED, True)
    decode = colour.models.eotf_BT2100_PQ if code == 16 else colour.models.eotf_BT2100_HLG
    np.testing.assert_allclose(nits(path), to_709(decode(codes / 1023), "Display P3"), rtol=0.03)


def test_limited_range_png(tmp_path):
    codes = np.array([[[16] * 3, [235] * 3]], np.uint8)
    light = nits(saved(tmp_path, "a.png", png_bytes(codes, cICP=bytes([1, 13, 0, 0]))))
    assert light[0, :, 1] == pytest.approx([0, WHITE_NITS], abs=0.01)


@pytest.mark.parametrize(
    ("stated", "exponent"), [(45455, None), (55556, 1.8), (100000, 1), (0, None)]
)
def test_png_gamma_and_chromaticities(tmp_path, stated, exponent):
    corners = struct.pack(">8I", 31270, 32900, 70800, 29200, 17000, 79700, 13100, 4600)
    path = saved(tmp_path, "a.png", png_bytes(CODES, gAMA=stated.to_bytes(4), cHRM=corners))
    expected = (CODES / 255) ** exponent * WHITE_NITS if exponent else srgb_nits(CODES)
    assert first_frame(path)[1].light is Light.SDR
    np.testing.assert_allclose(nits(path), to_709(expected, "ITU-R BT.2020"), atol=0.1)


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "WEBP", "AVIF", "repacked JPEG"])
def test_matrix_profiles(tmp_path, kind):
    codes = np.full((8, 8, 3), [200, 120, 60], np.uint8)
    options = {"icc_profile": icc_bytes(GAMMA_2), "lossless": True}
    data = pillow_bytes(
        codes, kind.split()[-1], **options, **({} if kind == "TIFF" else {"quality": 100})
    )
    codes = np.asarray(Image.open(io.BytesIO(data)))
    if kind == "repacked JPEG":
        data = imagecodecs.jpegxl_encode_jpeg(data)
    path = saved(tmp_path, "a", data)
    info, frame = first_frame(path)
    assert (info.facts["primaries"], frame.light) == ("p3", Light.SDR)
    expected = to_709((codes / 255) ** 2 * WHITE_NITS, "Display P3")
    np.testing.assert_allclose(nits(path), expected, atol=2)


@pytest.mark.parametrize(
    ("curve", "function"),
    [
        (table_curve([]), lambda x: x),
        (table_curve([448]), lambda x: x**1.75),
        (table_curve([0, 13107, 65535]), lambda x: np.interp(x, [0, 0.5, 1], [0, 0.2, 1])),
        (parametric_curve(1, [2, 2, -1]), lambda x: np.where(x < 0.5, 0, (2 * x - 1) ** 2)),
        (parametric_curve(2, [2, 0.5, 0, 0.25]), lambda x: x**2 / 4 + 0.25),
        (parametric_curve(3, pictures.SRGB_PARAMETERS), colour.cctf_decoding),
        (
            parametric_curve(4, [2, 0.5, 0, 0.125, 0.5, 0.25, 0.125]),
            lambda x: np.where(x < 0.5, x / 8 + 0.125, x**2 / 4 + 0.25),
        ),
    ],
)
def test_each_kind_of_icc_curve(curve, function):
    curves = parse_profile(icc_bytes(curve, "GRAY")).curves
    np.testing.assert_allclose(curves[:, 1], function(CURVE_SIGNALS), atol=1e-4)


def test_a_profile_with_the_srgb_curve_needs_no_table(tmp_path):
    profile = icc_bytes(parametric_curve(3, pictures.SRGB_PARAMETERS))
    frame = first_frame(saved(tmp_path, "a", pillow_bytes(CODES, "PNG", icc_profile=profile)))[1]
    assert frame.encoding.transfer is Transfer.SRGB


def test_a_damaged_profile_is_ignored_with_a_remark(tmp_path):
    path = saved(tmp_path, "a", pillow_bytes(CODES, "PNG", icc_profile=icc_bytes(GAMMA_2)[:200]))
    assert "ICC profile is damaged" in first_frame(path)[0].assumptions[0]
    np.testing.assert_allclose(nits(path), srgb_nits(CODES), atol=0.02)


def test_cmyk_goes_through_its_profile(tmp_path):
    # A press whose cyan ink prints black, and whose other inks print nothing.
    lab = [(0 if cyan else 255, 128, 128) for cyan, *_ in itertools.product((0, 1), repeat=4)]
    identity, ramp = (np.eye(3) * 65536).astype(">i4").tobytes(), bytes(range(256))
    table = b"mft1" + bytes([0, 0, 0, 0, 4, 3, 2, 0]) + identity + ramp * 4
    profile = icc_bytes(None, "CMYK", A2B0=table + np.array(lab, np.uint8).tobytes() + ramp * 3)
    for inks, expected in (((255, 0, 0, 0), 0), ((0, 255, 0, 0), WHITE_NITS)):
        data = pillow_bytes(Image.new("CMYK", (8, 8), inks), "JPEG", icc_profile=profile)
        assert nits(saved(tmp_path, "a.jpg", data)) == pytest.approx(expected, abs=2)


@pytest.mark.parametrize("subsampling", ["4:2:0", "4:2:2", "4:4:4", "4:0:0"])
@pytest.mark.parametrize("alpha", [255, 128])
@pytest.mark.parametrize("levels", ["full", "limited"])
def test_avif_layouts_at_an_odd_size(tmp_path, subsampling, alpha, levels):
    rgba = np.full((9, 11, 4), [200, 120, 60, alpha], np.uint8)
    data = pillow_bytes(rgba, "AVIF", quality=100, speed=10, subsampling=subsampling, range=levels)
    path = saved(tmp_path, "a.avif", data)
    with Image.open(path) as image:
        expected = srgb_nits(np.asarray(image.convert("RGB"))) * alpha / 255
    np.testing.assert_allclose(nits(path), expected, atol=1.5)


def test_a_grid_is_assembled_cropped_and_turned(tmp_path):
    gray = random_codes(32, 32)
    tiles = [av1_item(gray[y : y + 16, x : x + 16].copy()) for y in (0, 16) for x in (0, 16)]
    crop = box(b"clap", struct.pack(">IIIIiIiI", 20, 1, 10, 1, -2, 1, 1, 1))
    grid = (b"grid", struct.pack(">BBBBHH", 0, 0, 1, 1, 30, 28), [crop, box(b"irot", b"\1")])
    path = saved(tmp_path, "a.avif", heif_bytes([grid, *tiles], [(b"dimg", 1, 2, 3, 4, 5)]))
    np.testing.assert_allclose(
        nits(path)[..., 1], srgb_nits(np.rot90(gray[10:20, 3:23])), atol=0.02
    )


@pytest.mark.parametrize("container", [False, True])
def test_jpeg_xl(tmp_path, container):
    def path(pixels, **options):
        data = imagecodecs.jpegxl_encode(pixels, lossless=True, usecontainer=container, **options)
        return saved(tmp_path, "a.jxl", data)

    rgb, rgba = pictures.random_light(9, 13), random_codes(8, 8, 4)
    np.testing.assert_allclose(nits(path(rgb)), rgb * WHITE_NITS, rtol=1e-5)
    expected = srgb_nits(rgba[..., :3]) * rgba[..., 3:] / 255
    np.testing.assert_allclose(nits(path(rgba)), expected, atol=0.02)
    white = np.full((8, 8), 1023, np.uint16)
    assert nits(path(white, bitspersample=10)) == pytest.approx(WHITE_NITS, rel=1e-4)


@pytest.mark.parametrize("kind", ["GIF", "PNG", "AVIF", "WEBP"])
def test_animations(tmp_path, kind, caplog):
    first, *rest = (Image.new("RGB", (16, 16), (value,) * 3) for value in (255, 128, 0))
    data = pillow_bytes(first, kind, save_all=True, append_images=rest, duration=100)
    info, _ = first_frame(saved(tmp_path, "a", data))
    assert info.kind is (Kind.STILL if kind == "WEBP" else Kind.VIDEO)
    assert ("only the first frame" in caplog.text) == (kind == "WEBP")
