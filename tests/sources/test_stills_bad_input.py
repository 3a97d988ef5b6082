"""Whatever the bytes, a picture reads or gives one line, and no muted library prints."""

import io
import struct
from contextlib import suppress

import imagecodecs
import numpy as np
import OpenEXR
import pillow_heif
import pytest
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st

from hdrplay.color.icc import parse_profile
from hdrplay.core.errors import HdrplayError
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.stills import gain_map_tags
from hdrplay.sources.stills.jxl_header import parse_header
from hdrplay.sources.stills.picture import Animated, Damaged, Unreadable
from hdrplay.sources.stills.registry import read_still
from hdrplay.workarounds import jpeg_xr
from hdrplay.workarounds.exr_headers import with_ascii_text
from tests.support import pictures
from tests.support.mutation import bounded, edited, edits
from tests.support.pictures import first_frame, pillow_bytes, saved

RGB, CODES = pictures.random_light(8, 8), pictures.random_codes(16, 16, 3)
PROFILE = pictures.icc_bytes(pictures.parametric_curve(3, pictures.SRGB_PARAMETERS))
ISO_GAIN = pictures.iso_gain_bytes((0, 2, 1, 0, 0))
KINDS = "exr hdr flat pfm tif png jpg gain avif grid jxl ppm bmp webp".split()  # noqa: SIM905
KINDS += ["npy", "jxr", "dds", "cineon", "dpx", "parts", "psd", "cmyk"]


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    exr = pictures.write_exr(tmp_path_factory.mktemp("exr") / "a", pictures.rgb_channels(RGB))
    tifffile.imwrite(tiff := io.BytesIO(), RGB, photometric="rgb", compression="lzw")
    tifffile.imwrite(inks := io.BytesIO(), np.dstack([CODES, CODES[..., 0]]), photometric=5)
    tile, grid = pictures.av1_item(CODES), (b"grid", struct.pack(">IHH", 1, 30, 16), [])
    items = [grid, (b"tmap", b"\0" + ISO_GAIN, []), tile, tile]
    tiles = OpenEXR.TileDescription()
    tiles.xSize = tiles.ySize = 4
    parts = pictures.write_exr_parts(
        exr.with_name("b"),
        ("rgba", pictures.rgb_channels(RGB), {"type": OpenEXR.tiledimage, "tiles": tiles}),
        ("depth", pictures.flat_channels("Z", 1, (8, 8)), {"colorInteropID": "g22_ap1_scene"}),
    )
    return {
        "parts": parts.read_bytes(),
        "psd": pictures.psd_bytes(np.dstack([CODES, CODES[..., 0]]), layer_count=-1),
        "cmyk": inks.getvalue(),
        "npy": pictures.npy_bytes(RGB),
        "jxr": bytes(imagecodecs.jpegxr_encode(np.dstack([RGB, RGB[..., 0]]).astype(np.float16))),
        "dds": pictures.dds_bytes(RGB, 6),
        "cineon": pictures.film_scan_bytes(CODES, "cineon"),
        "dpx": pictures.film_scan_bytes(CODES, "dpx"),
        "exr": exr.read_bytes(),
        "hdr": pictures.radiance_bytes(RGB, "EXPOSURE=2", "PIXASPECT=1", run_length=True),
        "flat": pictures.radiance_bytes(RGB),
        "pfm": pictures.pfm_bytes(RGB),
        "tif": tiff.getvalue(),
        "png": pillow_bytes(CODES, "PNG", icc_profile=PROFILE, exif=pictures.exif_bytes(6)),
        "jpg": pillow_bytes(CODES, "JPEG", icc_profile=PROFILE, exif=pictures.exif_bytes(6)),
        "gain": pictures.gain_map_jpeg(CODES, CODES, (2, gain_map_tags.ISO_NAME + ISO_GAIN)),
        "avif": pillow_bytes(np.dstack([CODES, CODES[..., 0]]), "AVIF", speed=10),
        "grid": pictures.heif_bytes(items, [(b"dimg", 1, 3, 4), (b"dimg", 2, 1, 3)]),
        "jxl": bytes(imagecodecs.jpegxl_encode(CODES)),
        "ppm": pillow_bytes(CODES, "PPM"),
        "bmp": pillow_bytes(CODES, "BMP"),
        "webp": pillow_bytes(CODES, "WEBP"),
    }


def assert_one_line(error, path):
    assert str(error).startswith(f"{path}: ")
    assert str(error).removeprefix(str(path)).isprintable()


def assert_read_or_refused(path, changes):
    with bounded(), suppress(Animated):
        try:
            frame = read_still(path, SourceOptions()).frame
            assert all(plane.size and plane.flags.c_contiguous for plane in frame.planes)
        except HdrplayError as error:
            assert changes
            assert_one_line(error, path)


@settings(max_examples=12)  # Each may start a process.
@given(changes=edits)
def test_changed_jpeg_xr(samples, tmp_path, changes):
    assert_read_or_refused(saved(tmp_path, "a", edited(samples["jxr"], changes)), changes)


def test_a_crash_of_the_jpeg_xr_decoder_is_one_line(samples, tmp_path, monkeypatch):
    monkeypatch.setattr(jpeg_xr, "_PROGRAM", "import os; os.kill(os.getpid(), 9)")
    with pytest.raises(HdrplayError, match="damaged"):
        first_frame(saved(tmp_path, "a", samples["jxr"]))


@pytest.mark.slow
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "jxr"])
@given(changes=edits)
def test_changed_bytes(samples, tmp_path, own_process, capfd, recwarn, kind, changes):
    assert_read_or_refused(saved(tmp_path, "a", edited(samples[kind], changes)), changes)
    assert capfd.readouterr() == ("", "")
    assert not [each for each in recwarn if each.category is not ResourceWarning]


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in ("gain", "parts")])
def test_a_cut_anywhere_is_noticed(samples, tmp_path, own_process, capfd, kind):
    data = samples[kind]
    for size in (*range(20, len(data) - 3, 37), len(data) - 3):
        path = saved(tmp_path, "a", data[:size])
        with pytest.raises(HdrplayError, match="damaged or cut off") as caught:
            first_frame(path)
        assert_one_line(caught.value, path)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("size", [None, 512])
@pytest.mark.parametrize("kind", ["JPEG", "AVIF", "HEIF", "Radiance"])
def test_zeros_left_by_a_failed_copy_are_noticed(tmp_path, kind, size):
    codes = pictures.random_codes(64, 64, 3)
    if kind == "Radiance":
        data = pictures.radiance_bytes(pictures.random_light(64, 64), run_length=True)
    elif kind == "HEIF":
        pillow_heif.from_bytes("RGB", (64, 64), codes.tobytes()).save(file := io.BytesIO())
        data = file.getvalue()
    else:
        data = pillow_bytes(codes, kind)
    assert not read_still(saved(tmp_path, "a", data), SourceOptions()).warnings
    data = bytearray(data)
    lost = slice(len(data) // 2, size and len(data) // 2 + size)
    data[lost] = bytes(len(data[lost]))
    (warning,) = read_still(saved(tmp_path, "a", data), SourceOptions()).warnings
    assert "damaged" in warning


@pytest.mark.parametrize("progressive", [False, True])
def test_a_flat_jpeg_may_be_all_zeros(tmp_path, progressive):
    flat = np.zeros((512, 512, 3), np.uint8)
    data = pillow_bytes(flat, "JPEG", optimize=True, progressive=progressive)
    assert bytes(256) in data
    assert not read_still(saved(tmp_path, "a", data), SourceOptions()).warnings


@pytest.mark.parametrize(
    ("kind", "old", "new", "words"),
    [
        ("png", b"ICC Profile", b"ICC profile", "iCCP chunk is damaged"),
        ("png", b"MM\0*", b"MM\0+", "eXIf chunk is damaged"),
        ("jpg", b"MM\0*", b"XX\0*", "EXIF tags are damaged"),
        ("hdr", b"EXPOSURE=2", b"EXPOSURE=x", "sets EXPOSURE is not understood"),
        ("jpg", b"acsp", b"ascp", "profile is damaged"),
        ("jpg", b"PROFILE\0\1\1", b"PROFILE\0\1\2", "profile is damaged"),
    ],
)
def test_a_lost_tag_gets_a_warning(samples, tmp_path, caplog, kind, old, new, words):
    first_frame(saved(tmp_path, "a", samples[kind].replace(old, new)))
    assert words in caplog.text


def oversized(samples, kind):
    data, side = samples[kind], 60000
    if kind == "exr":
        return data.replace(struct.pack("<4i", 0, 0, 7, 7), struct.pack("<4i", 0, 0, side, side))
    if kind in ("hdr", "pfm", "ppm"):
        old = {"hdr": b"8 +X 8", "pfm": b"8 8", "ppm": b"16 16"}[kind]
        return data.replace(old, old.replace(b"8", b"60000").replace(b"16", b"60000"), 1)
    layout, size = {
        "png": (">II", 16),
        "jpg": (">HH", 16),
        "avif": (">II", 16),
        "bmp": ("<II", 16),
    }[kind]
    return data.replace(struct.pack(layout, size, size), struct.pack(layout, side, side))


@pytest.mark.parametrize("kind", ["exr", "hdr", "pfm", "ppm", "png", "jpg", "avif", "bmp"])
def test_a_huge_header_is_refused_for_its_size(samples, tmp_path, kind):
    with pytest.raises(HdrplayError, match="size limit"):
        first_frame(saved(tmp_path, "a", oversized(samples, kind)))


def test_a_huge_tiff_is_refused_for_its_size(samples, tmp_path):
    path = saved(tmp_path, "a", samples["tif"])
    with tifffile.TiffFile(path, mode="r+") as file:
        file.pages.first.tags["ImageWidth"].overwrite(60000)
    with pytest.raises(HdrplayError, match="size limit"):
        first_frame(path)


@given(edits, st.integers(40, len(PROFILE)))
def test_icc_profiles(changes, size):
    with bounded(), suppress(ValueError):
        curves = parse_profile(edited(PROFILE, changes)[: size if size % 2 else None]).curves
        assert curves is None or (curves.min() >= 0 and curves.max() <= 1)


@given(st.binary(max_size=80))
def test_jpeg_xl_headers(data):
    with suppress(Damaged):
        header = parse_header(b"\xff\x0a" + data)
        assert min(header.width, header.height, header.bit_depth) >= 1


@given(edits)
def test_gain_map_descriptions(changes):
    xmp = pictures.adobe_xmp('hdrgm:GainMapMax="2"', "<hdrgm:Gamma>1.5</hdrgm:Gamma>")
    for parse, data in ((gain_map_tags.parse_iso, ISO_GAIN), (gain_map_tags.parse_adobe, xmp)):
        with suppress(Unreadable):
            gain = parse(edited(data, changes))
            assert gain.gamma.min() > 0
            assert np.isfinite(np.exp2(gain.max_stops)).all()


@given(st.binary(max_size=80))
def test_apple_maker_notes(data):
    with suppress(Damaged):
        assert gain_map_tags.parse_apple(data, b"Apple iOS\0\0\1MM\0\2" + data).headroom >= 1


@given(changes=edits)
def test_mending_exr_text_moves_nothing(samples, changes):
    data = edited(samples["exr"], changes)
    with suppress(ValueError):
        mended = with_ascii_text(data)
        assert len(mended) == len(data)
        pairs = zip(data, mended, strict=True)
        assert all(old == new or (old > 127 and new == ord("?")) for old, new in pairs)
