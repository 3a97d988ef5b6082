"""TIFF in all its depths, photometric interpretations and layouts."""

import struct
import sys

import colour
import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image

from hdrplay.core.errors import HdrplayError
from hdrplay.core.frame import Light
from hdrplay.sources.stills import tiff
from tests.support import pictures
from tests.support.pictures import WHITE_NITS, first_frame, nits, random_codes

SHARES = random_codes(6, 7, 5) / 255
TYPES = {"u": 1, "i": 2, "f": 3}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.tif"


@pytest.fixture(params=[True, False], ids=["with the extra", "without"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(tiff, "_has_imagecodecs", lambda: request.param)


def write_strips(path, strips, size, bits, samples, photometric, order="<", **more):
    """A TIFF from its very bytes. `more` holds tags such as t339=[2]."""
    data = b"".join(strips)
    starts = np.cumsum([8, *map(len, strips[:-1])]).tolist()
    tags = {256: [size[0]], 257: [size[1]], 258: [bits] * samples, 259: [1], 262: [photometric]}
    tags |= {273: starts, 277: [samples], 278: [size[1]], 279: list(map(len, strips))}
    tags |= {284: [1 + (len(strips) > 1)]} | {int(key[1:]): value for key, value in more.items()}
    entries = b""
    for tag, values in sorted(tags.items()):
        field = struct.pack(f"{order}{len(values)}H", *values)
        if len(field) > 4:
            field, data = struct.pack(f"{order}I", 8 + len(data)), data + field
        entries += struct.pack(f"{order}HHI4s", tag, 3, len(values), field)
    heading = struct.pack(f"{order}2sHI", b"II" if order == "<" else b"MM", 42, 8 + len(data))
    path.write_bytes(heading + data + struct.pack(f"{order}H", len(tags)) + entries + bytes(4))


def write(path, shares, bits, photometric, planar=False, order="<", **more):
    """Unsigned samples of any depth. Returns the shares that they stand for."""
    codes = np.rint(shares * (2**bits - 1)).astype(np.uint64)
    height, width, samples = codes.shape
    strips = []
    for plane in np.moveaxis(codes, 2, 0) if planar else [codes]:
        digits = (plane[..., None] >> np.arange(bits, dtype=np.uint64)[::-1] & 1).astype(np.uint8)
        rows = np.packbits(digits.reshape(height, -1), axis=1)
        if order == "<" and bits % 8 == 0:
            rows = rows.reshape(-1, bits // 8)[:, ::-1]
        strips.append(rows.tobytes())
    write_strips(path, strips, (width, height), bits, samples, photometric, order, **more)
    return codes / (2**bits - 1)


def light(signal):
    return colour.cctf_decoding(signal) * WHITE_NITS * np.ones(3)


def assert_shows(path, expected, tolerance=0.02):
    np.testing.assert_allclose(nits(path), expected, atol=tolerance)


@pytest.mark.parametrize("planar", [False, True])
@pytest.mark.parametrize("bits", [1, 2, 4, 8, 10, 12, 14, 16, 32])
def test_rgb_and_alpha_of_every_depth(path, either_way, bits, planar):
    stored = write(path, SHARES[..., :4], bits, 2, planar, "<>"[planar], t338=[2])
    assert_shows(path, light(stored[..., :3]) * stored[..., 3:])
    facts = first_frame(path)[0].facts
    assert (facts["bit_depth"], facts["floating_point"]) == (bits, False)


@pytest.mark.parametrize("order", "<>")
def test_24_bits_are_in_the_files_byte_order(path, order):
    stored = write(path, SHARES[..., :3] ** 2, 24, 2, order=order)
    assert_shows(path, light(stored))
    assert first_frame(path)[1].light is Light.SDR


@pytest.mark.parametrize("bits", [1, 4, 6, 8, 12, 16, 32])
@pytest.mark.parametrize("zero_is_white", [False, True])
def test_gray_of_every_depth(path, either_way, bits, zero_is_white):
    stored = write(path, SHARES[..., :1], bits, int(not zero_is_white))
    assert_shows(path, light(1 - stored if zero_is_white else stored), 1 if bits == 6 else 0.02)


def test_alpha_is_not_inverted_with_the_gray(path):
    stored = write(path, SHARES[..., :2], 8, 0, t338=[2])
    assert_shows(path, light(1 - stored[..., :1]) * stored[..., 1:])


@pytest.mark.parametrize("dtype", [np.int8, np.int16, np.int32, np.uint64])
def test_signed_and_wide_integers_end_at_white(path, dtype):
    tifffile.imwrite(path, np.full((2, 2), np.iinfo(dtype).max // 2, dtype))
    assert_shows(path, np.full((2, 2, 3), 43.45), 0.8 if dtype is np.int8 else 0.02)


@pytest.mark.parametrize("planar", [False, True])
@pytest.mark.parametrize("bits", [4, 8, 12, 16, 32])
def test_inks(path, either_way, bits, planar):
    stored = write(path, SHARES, bits, 5, planar, t338=[2])
    assert_shows(path, light((1 - stored[..., :3]) * (1 - stored[..., 3:4])) * stored[..., 4:])


def test_inks_with_an_unusable_profile_get_a_warning(path, caplog):
    inks = np.full((2, 2, 4), (0, 255, 0, 0), np.uint8)
    tifffile.imwrite(path, inks, photometric=5, iccprofile=pictures.icc_bytes(None, "CMYK"))
    assert_shows(path, np.full((2, 2, 3), (203, 0, 203)))
    assert "so it is ignored" in caplog.text


@pytest.mark.parametrize(("bits", "top"), [(1, 65535), (4, 65535), (8, 255), (10, 65535)])
def test_palettes_with_alpha(path, either_way, bits, top):
    table = np.random.default_rng(0).integers(0, top + 1, (3, 2**bits))
    stored = write(path, SHARES[..., :2], bits, 3, t320=table.ravel().tolist(), t338=[2])
    indices = np.rint(stored[..., 0] * (2**bits - 1)).astype(int)
    assert_shows(path, light(table.T[indices] / top) * stored[..., 1:])


@pytest.mark.parametrize("bits", [8, 16])
@pytest.mark.parametrize("photometric", [8, 9])
def test_lab(path, bits, photometric):
    lab = np.array([[(100, 0, 0), (60, 30, -40), (60, -25, 45), (4, 1, -2)]], float)
    top, step = 2**bits - 1, 2 ** (bits - 8)
    opponents = (lab[..., 1:] + 128 * (photometric == 9)) * step % (top + 1) / top
    write(path, np.dstack([lab[..., 0] / 100, opponents]), bits, photometric)
    d50 = np.array([0.3457, 0.3585])
    expected = colour.XYZ_to_RGB(colour.Lab_to_XYZ(lab, d50), "ITU-R BT.709", d50, "Bradford")
    assert_shows(path, expected * WHITE_NITS, 0.1)
    assert first_frame(path)[1].light is Light.SDR


def test_logl_is_luminance(path):
    codes = np.array([64 * 256, 67 * 256 + 127, 0, 0x8000 + 65 * 256])
    # Each row is a run of the high bytes, and then one of the low.
    strip = bytes([4, *codes >> 8, 4, *codes & 255])
    write_strips(path, [strip], (4, 1), 16, 1, 32844, t259=[34676], t339=[2])
    frame = first_frame(path)[1]
    np.testing.assert_allclose(frame.planes[0][0], [1.001355, 11.29840, 0, -2.00271], rtol=1e-5)
    assert frame.light is Light.SCENE


@pytest.mark.parametrize("orientation", range(1, 9))
def test_subsampled_ycbcr_is_turned_once(path, orientation):
    luma = random_codes(2, 4) // 2 + 64
    blocks = b"".join(bytes([*luma[:, at : at + 2].ravel(), 108, 148]) for at in (0, 2))
    write_strips(path, [blocks], (4, 2), 8, 3, 6, t274=[orientation], t530=[2, 2])
    rgb = np.rint(luma[..., None] + [1.402 * 20, (0.344136 - 0.714136) * 20, -1.772 * 20])
    plain = path.with_name("rgb.tif")
    write(plain, rgb / 255, 8, 2, t274=[orientation])
    assert_shows(path, nits(plain), 1.6)


@pytest.mark.parametrize("planar", [False, True])
def test_jpeg_strips(path, planar):
    pixels = np.full((16, 16, 3), (200, 100, 50), np.uint8)
    if planar:
        strips = [bytes(imagecodecs.jpeg8_encode(pixels[..., at].copy())) for at in range(3)]
        write_strips(path, strips, (16, 16), 8, 3, 2, t259=[7])
    else:
        tifffile.imwrite(path, pixels, compression="jpeg")
    assert_shows(path, light(pixels / 255), 1.5)


@pytest.mark.parametrize(
    ("mode", "compression"), [("1", "group4"), ("YCbCr", "jpeg"), ("RGB", "jpeg"), ("L", "jpeg")]
)
def test_faxes_and_jpeg_need_no_extra(path, either_way, mode, compression):
    Image.new("RGB", (16, 16), "white").convert(mode).save(path, compression=compression)
    assert_shows(path, np.full((16, 16, 3), WHITE_NITS))


def test_what_only_the_extra_reads_names_it(path, monkeypatch):
    write_strips(path, [bytes(12)], (4, 2), 8, 3, 6, t530=[2, 2])
    monkeypatch.setitem(sys.modules, "imagecodecs", None)
    with pytest.raises(HdrplayError, match=r"hdrplay\[formats\]"):
        first_frame(path)


def test_a_strip_that_was_left_out_is_black(path, either_way):
    write_strips(path, [b"\xff", b"", b"\xff"], (1, 1), 8, 3, 2)
    assert_shows(path, [[(203, 0, 203)]])


@pytest.mark.parametrize(
    ("bits", "samples", "photometric", "more"),
    [
        (8, 4, 5, {"t332": [2]}),
        (8, 2, 5, {}),
        (8, 3, 10, {}),
        (8, 1, 32803, {}),
        (16, 3, 6, {}),
        (64, 1, 1, {"t339": [6]}),
        (8, 1, 1, {"t259": [34661]}),
        (24, 1, 1, {"t339": [3], "t317": [3], "t259": [32773]}),
    ],
)
def test_a_rare_kind_is_not_called_damaged(path, bits, samples, photometric, more):
    strip = b"\x3f" + bytes(64)
    write_strips(path, [strip], (2, 2), bits, samples, photometric, **more)
    with pytest.raises(HdrplayError, match="is not supported; "):
        first_frame(path)


@pytest.mark.parametrize(("photometric", "extras", "shown"), [(2, [0, 0], 3), (1, [2, 0, 0, 0], 2)])
def test_channels_that_are_left_out_get_a_warning(path, caplog, photometric, extras, shown):
    write(path, SHARES, 8, photometric, t338=extras)
    assert first_frame(path)[0].warnings == (f"Only {shown} of its 5 channels are shown.",)
    assert len(caplog.messages) == 1


def test_a_damaged_later_page_gets_a_warning(path, caplog):
    write(path, SHARES[..., :3], 8, 2)
    data = path.read_bytes()
    path.write_bytes(data[:-4] + struct.pack("<IH", len(data), 9) + bytes(20))
    first_frame(path)
    assert "a later page is damaged, so only the first is shown" in caplog.text


def test_deep_samples_are_not_left_to_pillow_which_would_keep_8_bits(path, monkeypatch):
    tifffile.imwrite(path, random_codes(6, 7, 3, dtype=np.uint16), compression="zstd")
    monkeypatch.setattr(tiff, "_has_imagecodecs", lambda: False)
    monkeypatch.setattr(tiff, "can_decode", lambda page: False)
    with pytest.raises(HdrplayError, match="needs the 'formats' extra"):
        first_frame(path)
