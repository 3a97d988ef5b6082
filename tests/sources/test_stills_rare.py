"""Intact files of less common kinds are read or said to be unsupported, and never "damaged"."""

import io
import struct

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image

from hdrplay.core.encoding import Transfer
from hdrplay.core.errors import HdrplayError
from hdrplay.core.frame import Light, Orientation
from hdrplay.sources.opening import open_source
from hdrplay.sources.options import SourceOptions
from tests.support import pictures
from tests.support.pictures import dds_bytes, first_frame, psd_bytes, random_codes

CODES, DEEP = random_codes(4, 8, 4), random_codes(4, 8, 4, dtype=np.uint16)
FLOATS = np.dstack([pictures.random_light(4, 8), np.ones((4, 8), np.float32)])


@pytest.fixture
def read(tmp_path):
    return lambda data, **options: first_frame(pictures.saved(tmp_path, "a", data), **options)[1]


def assert_holds(frame, expected):
    np.testing.assert_array_equal(frame.planes[0], np.squeeze(expected))


def legacy_dds(pixels, flags, code, bits=0):
    data = bytearray(dds_bytes(pixels, 0))
    struct.pack_into("<I4sI", data, 80, flags, code, bits)
    return data[:128] + data[148:]


@pytest.mark.parametrize(
    ("dxgi", "d3d", "pixels"),
    [
        (2, 116, FLOATS),
        (6, None, FLOATS[..., :3]),
        (10, 113, FLOATS.astype(np.float16)),
        (11, 36, DEEP),
        (16, 115, FLOATS[..., :2]),
        (29, None, CODES),
        (34, 112, FLOATS[..., :2].astype(np.float16)),
        (35, None, DEEP[..., :2]),
        (41, 114, FLOATS[..., :1]),
        (49, None, CODES[..., :2]),
        (54, 111, FLOATS[..., :1].astype(np.float16)),
        (56, None, DEEP[..., :1]),
        (61, None, CODES[..., :1]),
    ],
)
def test_plain_dds(read, dxgi, d3d, pixels):
    expected = np.dstack([pixels, 0 * pixels[..., 0]]) if pixels.shape[2] == 2 else pixels
    assert_holds(frame := read(dds_bytes(pixels, dxgi)), expected)
    assert frame.light is (Light.SCENE if pixels.dtype.kind == "f" else Light.SDR)
    if d3d:
        assert_holds(read(legacy_dds(pixels, 4, d3d.to_bytes(4, "little"))), expected)


def test_dds_in_other_orders_and_without_a_code(read):
    assert_holds(frame := read(dds_bytes(CODES, 91)), CODES[..., [2, 1, 0, 3]])
    assert frame.encoding.straight_alpha
    assert_holds(read(dds_bytes(CODES, 93)), CODES[..., [2, 1, 0]])
    assert_holds(read(legacy_dds(CODES[..., 0], 2, b"", 8)), CODES[..., 0])
    assert_holds(read(legacy_dds(DEEP[..., 0], 0x20000, b"", 16)), DEEP[..., 0])


def blocks(block, dxgi, size=(4, 4)):
    data = dds_bytes(np.zeros(size[::-1], np.uint8), dxgi)[:148]
    return data + block * (-(-size[0] // 4) * -(-size[1] // 4))


@pytest.mark.parametrize(
    ("dxgi", "alpha"), [(72, b""), (75, b"\xff" * 8), (78, b"\xff" + bytes(7))]
)
def test_srgb_blocks(read, dxgi, alpha):
    red = struct.pack("<HHI", 0xF800, 0, 0)
    assert_holds(read(blocks(alpha + red, dxgi)), np.full((4, 4, 4), (255, 0, 0, 255)))


@pytest.mark.parametrize(("dxgi", "ends", "half"), [(95, 600, 0x48B7), (96, 300, 0x48C7)])
def test_bc6h_keeps_its_range(read, dxgi, ends, half):
    # Mode 11: six end values of ten bits, and every pixel on the first.
    block = (3 | sum(ends << 5 + 10 * at for at in range(6))).to_bytes(16, "little")
    frame = read(data := blocks(block, dxgi, (6, 5)))
    assert_holds(frame, np.full((5, 6, 3), half, np.uint16).view(np.float16))
    with pytest.raises(HdrplayError, match="pixels are missing"):
        read(data[:-1])


def test_a_dds_array_gets_a_warning(read, caplog):
    data = bytearray(dds_bytes(CODES, 91))
    data[140] = 2
    read(data)
    assert "only the first face or slice" in caplog.text


@pytest.mark.parametrize(("packed", "version"), [(False, 1), (True, 1), (True, 2)])
@pytest.mark.parametrize("pixels", [CODES, DEEP, FLOATS, CODES[..., :2]])
def test_photoshop_documents_without_their_spare_channels(read, pixels, packed, version):
    mode = 3 if pixels.shape[2] == 4 else 1
    frame = read(psd_bytes(pixels, mode, layer_count=2, packed=packed, version=version))
    assert_holds(frame, pixels[..., :-1])
    assert frame.encoding.transfer is (Transfer.LINEAR if pixels is FLOATS else Transfer.SRGB)


def test_photoshops_other_modes(read):
    dots = CODES[:, :7, :1] > 127
    assert_holds(read(psd_bytes(dots, 0)), 255 * ~dots)
    table, clear = random_codes(3, 256), [(1047, bytes([0, CODES[0, 0, 0]]))]
    frame = read(psd_bytes(CODES[..., :1], 2, palette=table.tobytes(), resources=clear))
    assert_holds(
        frame, np.dstack([table.T[CODES[..., 0]], 255 * (CODES[0, 0, 0] != CODES)[..., 0]])
    )
    inks = read(psd_bytes(CODES, 4)).planes[0] / 65535
    np.testing.assert_allclose(inks, CODES[..., :3] / 255 * CODES[..., 3:] / 255, atol=1e-4)
    gray = read(psd_bytes(np.full((2, 2, 3), (153, 128, 128), np.uint8), 9)).planes[0]
    np.testing.assert_allclose(gray, 0.28123, atol=1e-4)


def test_a_photoshop_profile_is_used(read):
    profile = pictures.icc_bytes(pictures.parametric_curve(3, pictures.SRGB_PARAMETERS))
    resources = [(1000, b"odd"), (1039, profile), (1057, b"\0\0\0\1\1")]
    for pixels, transfer in ((CODES, Transfer.SRGB), (FLOATS, Transfer.LINEAR)):
        encoding = read(psd_bytes(pixels, resources=resources)).encoding
        assert (encoding.primaries.red, encoding.transfer) == ((0.68, 0.32), transfer)


@pytest.mark.parametrize(("bits", "lossless"), [(12, False), (8, True), (16, True)])
def test_deep_and_lossless_jpeg(read, bits, lossless):
    ramp = np.linspace(0.2, 1, 256).reshape(16, 16)
    codes = np.rint(ramp * (2**bits - 1)).astype(np.uint8 if bits == 8 else np.uint16)
    data = bytes(imagecodecs.jpeg8_encode(codes, 100, bitspersample=bits, lossless=lossless))
    frame = read(pictures.with_jpeg_segments(data, (1, pictures.exif_bytes(3))))
    np.testing.assert_allclose(
        frame.planes[0] / np.iinfo(codes.dtype).max, codes / (2**bits - 1), atol=1e-3
    )
    assert frame.orientation == Orientation(flip_x=True, flip_y=True)


def test_deep_jpeg_2000_keeps_its_bits_and_its_white(read):
    pixels = DEEP[..., :3].copy()
    pixels[0, 0] = 65535
    assert_holds(read(imagecodecs.jpeg2k_encode(pixels, reversible=True, mct=False)), pixels)


@pytest.mark.parametrize(
    ("code", "upright"),
    [(0, lambda a: a), (1, np.fliplr), (2, np.flipud), (4, lambda a: a.swapaxes(0, 1))],
)
def test_float_dpx_in_its_orientation(tmp_path, code, upright):
    header = bytearray(pictures.film_scan_bytes(CODES[..., :3], "dpx")[:2048])
    header[769], header[801], header[803] = code, 2, 32
    path = pictures.saved(tmp_path, "a", header + FLOATS[..., :3].astype(">f4").tobytes())
    light = pictures.nits(path, nits_per_unit=1)
    np.testing.assert_allclose(light, upright(FLOATS[..., :3]), rtol=1e-5)


def test_an_icon_is_shown_at_its_largest(read):
    Image.new("RGB", (32, 32)).save(file := io.BytesIO(), "ICO", sizes=[(16, 16), (32, 32)])
    assert read(file.getvalue()).stored_size == (32, 32)


def pam(kind, depth):
    fields = b"TUPLTYPE %b\nHEIGHT 4\nWIDTH 8\nDEPTH %d\nMAXVAL 255" % (kind, depth)
    return b"P7\n%b\nENDHDR\n%b" % (fields, CODES[..., :depth].tobytes())


def test_a_pam_header_in_any_order(read):
    assert_holds(read(pam(b"RGB", 3)), CODES[..., :3])


def dpx(layout, bits):
    data = bytearray(pictures.film_scan_bytes(CODES[..., :3], "dpx"))
    data[800], data[803] = layout, bits
    return data


@pytest.mark.parametrize(
    "data",
    [
        dds_bytes(CODES, 24),
        legacy_dds(CODES, 4, b"RXGB"),
        psd_bytes(CODES, 7),
        psd_bytes(CODES, resources=[(1057, b"\0\0\0\1\0")]),
        bytes(imagecodecs.jpegls_encode(CODES[..., 0].copy())),
        pam(b"CMYK", 4),
        dpx(102, 10),
        dpx(6, 1),
        b"BM" + struct.pack("<8xIIiiHHI20x", 54, 40, 1, 1, 1, 64, 0) + bytes(8),
        pictures.heif_bytes([pictures.av1_item(CODES[..., 0].copy())] * 2, [(b"pred", 1, 2)]),
    ],
    ids=range(10),
)
def test_what_is_not_read_is_not_called_damaged(read, data):
    with pytest.raises(HdrplayError, match="is not supported; save it"):
        read(data)


# Every attribute type of the format, with the zeros that converters leave in unused ones.
@pytest.mark.parametrize(
    ("kind", "size"),
    {
        "box2i": 16,
        "box2f": 16,
        "chromaticities": 32,
        "compression": 1,
        "double": 8,
        "deepImageState": 1,
        "envmap": 1,
        "float": 4,
        "floatvector": 8,
        "idmanifest": 12,
        "int": 4,
        "keycode": 28,
        "lineOrder": 1,
        "m33f": 36,
        "m33d": 72,
        "m44f": 64,
        "m44d": 128,
        "rational": 8,
        "string": 0,
        "stringvector": 0,
        "tiledesc": 9,
        "timecode": 8,
        "v2i": 8,
        "v2f": 8,
        "v2d": 16,
        "v3i": 12,
        "v3f": 12,
        "v3d": 24,
        "bytes": 8,
        "private": 3,
    }.items(),
)
def test_exr_attributes_of_every_type(tmp_path, read, kind, size):
    data = pictures.write_exr(tmp_path / "b", pictures.flat_channels("Y", 2)).read_bytes()
    added = b"framesPerSecond\0rational\0%b" % struct.pack("<3I", 8, 25, 1)
    added += b"extra\0%b\0%b" % (kind.encode(), struct.pack("<I", size) + bytes(size))
    frame = read(data[:8] + added + data[8:])
    assert_holds(frame, np.full((4, 4), 2))
    assert frame.duration_seconds == 1 / 25
    assert (frame.header["extra"] == "(not read)") == (
        kind in ("deepImageState", "idmanifest", "keycode", "rational", "private")
    )


def test_numbers_that_are_none_get_a_warning(tmp_path, read, caplog):
    exr = pictures.write_exr(tmp_path / "b", pictures.flat_channels("Y", 2), whiteLuminance="x")
    read(exr.read_bytes())
    assert "its whiteLuminance is not a number" in caplog.text
    read(pictures.pfs_bytes({"Y": FLOATS[..., 0]}, FPS="fast"))
    assert "its FPS tag is not a number" in caplog.text


@pytest.mark.parametrize("strict", [False, True])
def test_damage_that_leaves_a_picture_is_a_loss_and_told_once(tmp_path, caplog, strict):
    crop = pictures.box(b"clap", struct.pack(">8I", 99, 1, 4, 1, 0, 1, 0, 1))
    cropped = pictures.heif_bytes([pictures.av1_item(CODES[..., 0].copy(), crop)])
    noted = pictures.png_bytes(CODES, tEXt=b"key\0value").replace(b"value", b"VALUE")
    for data, cause in ((cropped, "its crop is damaged"), (noted, "its tEXt chunk is damaged")):
        for name, prefix in (("f1.png", ""), ("f#.png", "f1.png: ")):
            pictures.saved(tmp_path, "f1.png", data)
            caplog.clear()
            with open_source(tmp_path / name, SourceOptions(strict=strict)) as source:
                assert next(source.frames()).stored_size == (8, 4)
                assert [loss.cause for loss in source.losses] == [prefix + cause]
            assert [cause in each for each in caplog.messages] == ([] if strict else [True])


def test_each_frame_with_damaged_pixels_is_named(tmp_path, caplog):
    data = bytearray(pictures.pillow_bytes(random_codes(64, 64, 3), "JPEG"))
    data[1000:1512] = bytes(512)
    paths = [pictures.saved(tmp_path, f"f{number}.jpg", data) for number in (1, 2)]
    with open_source(tmp_path) as source:
        assert len([*source.frames(), *source.frames()]) == 4
    assert [each.partition(": ")[0] for each in caplog.messages] == list(map(str, paths))


@pytest.mark.parametrize(("stated", "shown"), [(65, 65), (64, 128)])
def test_an_avif_is_cut_to_its_stated_size_only_if_the_rest_is_padding(read, stated, shown):
    kind, content, _ = pictures.av1_item(np.zeros((128, 128), np.uint8))
    size = pictures.box(b"ispe", struct.pack(">III", 0, stated, stated))
    assert read(pictures.heif_bytes([(kind, content, [size])])).stored_size == (shown, shown)


def test_extra_channels_of_jpeg_xl_are_not_taken_for_colour(read, caplog):
    planes = random_codes(3, 6, 8)
    data = imagecodecs.jpegxl_encode(planes, lossless=True, planar=True, photometric="gray")
    assert_holds(read(data), planes[0])
    assert "extra channels, such as depth or masks, are not shown" in caplog.text


def test_jpeg_xl_with_black_ink_is_not_supported(read):
    # An 8×8 header of 8 bits a sample, with one extra channel of kind 4. Each is (value, bits).
    fields = [(1, 6), (1, 3), (0, 5), (1, 1), (1, 2), (0, 1), (2, 2), (2, 4), (0, 7), (3, 2)]
    digits = "".join(f"{value:0{bits}b}" for value, bits in reversed(fields))
    with pytest.raises(HdrplayError, match="CMYK in JPEG XL is not supported"):
        read(b"\xff\x0a" + int(digits, 2).to_bytes(8, "little"))


def test_a_cmyk_profile_turns_inks_into_srgb(tmp_path):
    # A table in which every mix of inks prints a grey of L* = 60.
    matrix, ramp = np.eye(3, dtype=">i4") * 65536, bytes(range(256))
    table = b"mft1" + bytes([0, 0, 0, 0, 4, 3, 2, 0]) + matrix.astype(">i4").tobytes()
    table += ramp * 4 + bytes([153, 128, 128]) * 16 + ramp * 3
    profile = pictures.icc_bytes(None, "CMYK", A2B0=table, A2B1=table)
    tifffile.imwrite(tmp_path / "a", CODES, photometric=5, iccprofile=profile)
    info, frame = first_frame(tmp_path / "a")
    assert np.ptp(frame.planes[0]) <= 257
    assert (info.facts["icc_profile"], info.warnings) == ("Test", ())


def test_a_variant_that_ffmpeg_lacks_of_a_rare_format_is_not_called_damaged(read):
    data = bytearray(pictures.pillow_bytes(CODES[..., :3].copy(), "PCX"))
    data[65] = 4  # A plane of alpha.
    with pytest.raises(HdrplayError, match="this kind of picture is not supported"):
        read(data + bytes(32))


def xpm(color):
    rows = ["2 1 2 1", "  c white", f". c {color}", " ."]
    lines = ",\n".join(f'"{row}"' for row in rows)
    return f"/* XPM */\nstatic char *picture[] = {{\n/* columns rows */\n{lines}\n}};\n".encode()


def sun_raster(bits, kind):
    return struct.pack(">8I", 0x59A66A95, 2, 1, bits, bits // 4, kind, 0, 0) + bytes(bits // 4)


@pytest.mark.parametrize("data", [xpm("#808040402020"), xpm("gray50"), sun_raster(32, 3)])
def test_what_ffmpeg_would_misread_is_refused(read, data):
    with pytest.raises(HdrplayError, match="files are not supported"):
        read(data)


@pytest.mark.parametrize("data", [xpm("#804020"), xpm("red"), sun_raster(32, 1), sun_raster(24, 3)])
def test_the_plain_kinds_of_those_formats_are_read(read, data):
    assert read(data).stored_size == (2, 1)
