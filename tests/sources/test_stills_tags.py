"""What a picture's tags come to: which are believed, and what is said of the rest."""

import struct
import zlib

import numpy as np
import pytest
from PIL import Image

from hdrplay.color.primaries import BT2020, PRIMARIES
from hdrplay.core.encoding import BT709, Curve, Encoding, Matrix, Transfer
from hdrplay.core.errors import HdrplayError
from hdrplay.core.frame import Light
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.stills import photometric
from hdrplay.sources.stills.color import UNTAGGED, from_code_points, from_profile
from hdrplay.sources.stills.exif import parse_exif
from hdrplay.sources.stills.normalize import normalize, spans_a_gamut
from hdrplay.sources.stills.picture import PARTLY_DAMAGED, Damaged, Picture
from hdrplay.sources.stills.registry import one_line_errors, read_still
from hdrplay.sources.stills.signals import unclipped, with_full_range_alpha, with_straight_alpha
from tests.support.pictures import (
    dds_bytes,
    film_scan_bytes,
    icc_bytes,
    npy_bytes,
    pfs_bytes,
    pillow_bytes,
    png_bytes,
    psd_bytes,
    radiance_bytes,
    saved,
    table_curve,
)

FLOATS = np.ones((2, 4, 3), np.float32)
BYTES = np.zeros((2, 4, 3), np.uint8)


def still(options=None, planes=(FLOATS,), **tags):
    return normalize(Picture(planes=planes, **tags), "Test", SourceOptions(**options or {}))


@pytest.fixture
def read(tmp_path):
    return lambda data, **options: read_still(saved(tmp_path, "a", data), SourceOptions(**options))


def test_a_plain_picture_is_described_in_full():
    found = still(frame_rate=50, pixel_aspect=2, white_nits=5, decoded_bytes=7)
    assert found.info.facts == {
        "format": "Test",
        "bit_depth": 32,
        "floating_point": True,
        "transfer": "linear",
        "primaries": "bt709",
        "matrix": "rgb",
        "range": "full",
        "nits_per_unit": 5,
        "pixel_aspect": 2,
    }
    info = found.info
    assert (info.frame_count, info.duration_seconds, info.assumptions) == (1, 0.02, ())
    assert (found.frame.duration_seconds, found.states_frame_rate) == (0.02, True)
    assert (found.decoded_bytes, still(decoded_bytes=500).decoded_bytes) == (96, 500)
    assert not still().states_frame_rate
    assert still({"fps": 10}, frame_rate=50).info.frame_rate == 10


@pytest.mark.parametrize(
    ("tag", "believed", "doubted", "instead"),
    [
        ("pixel_aspect", (0.1, 10), (0.09, 11), 1),
        ("peak_nits", (100, 10000), (99, 10001), None),
    ],
)
def test_the_limits_of_belief(tag, believed, doubted, instead):
    found = [getattr(still(**{tag: value}).frame, tag) for value in (*believed, *doubted)]
    assert found == [*believed, instead, instead]


@pytest.mark.parametrize(("shape", "aspect"), [((1, 9000), 9), ((9000, 1), 0.11)])
def test_no_aspect_stretches_a_picture_past_the_size_limit(shape, aspect):
    found = still(planes=(np.zeros(shape, np.uint8),), pixel_aspect=aspect)
    assert found.frame.pixel_aspect == 1
    assert "is not believed" in found.info.assumptions[0]


@pytest.mark.parametrize(
    ("change", "is_possible"),
    [
        ({"red": (3.9, 0.33)}, True),
        ({"red": (4.1, 0.33)}, False),
        ({"red": (0.3, 0.6)}, False),
        ({"white": (0.2, 0.5)}, False),
    ],
)
def test_primaries_must_surround_their_white(change, is_possible):
    assert spans_a_gamut(BT709._replace(**change)) == is_possible


@pytest.mark.parametrize("white", [(0.04, 0.5), (0.5, 0.04), (0.48, 0.48)])
def test_a_white_is_never_so_deep_a_color(white):
    assert not spans_a_gamut(PRIMARIES["xyz"]._replace(white=white))


@pytest.mark.parametrize(
    ("options", "kept"), [({}, [0, 1]), ({"transfer": "pq"}, [1]), ({"primaries": "p3"}, [0])]
)
def test_what_the_user_names_is_no_longer_assumed(options, kept):
    guesses = "So sRGB is assumed.", "So Rec.709 is assumed."
    found = still(options, white_nits=1, assumptions=guesses).info.assumptions
    assert list(found) == [guesses[at] for at in kept]


def test_a_strict_caller_is_not_warned_of_the_damage_that_it_refuses():
    found = still(damage=(PARTLY_DAMAGED,), warnings=("an ICC thing",))
    assert found.warnings_to_give(strict=True) == ["an ICC thing"]
    assert found.warnings_to_give(strict=False) == [str(PARTLY_DAMAGED), "an ICC thing"]
    assert found.info.warnings[1] == "An ICC thing."


@pytest.mark.parametrize(
    ("planes", "transfer", "light", "calibrated"),
    [
        (FLOATS, Transfer.LINEAR, Light.SCENE, False),
        (BYTES, Transfer.LINEAR, Light.SDR, False),
        (FLOATS, Transfer.SRGB, Light.SDR, False),
        (BYTES, Transfer.PQ, Light.GRADED, True),
    ],
)
def test_the_kind_of_light(planes, transfer, light, calibrated):
    found = still(planes=(planes,), encoding=Encoding(transfer))
    assert (found.frame.light, found.frame.calibrated) == (light, calibrated)
    assert ("no absolute scale" in str(found.info.assumptions)) == (light is Light.SCENE)
    assert "nits_per_unit" not in found.info.facts


@pytest.mark.parametrize(
    ("codes", "transfer", "primaries", "guesses"),
    [
        ((2, 2), Transfer.SRGB, BT709, ["no colour space"]),
        ((2, 16), Transfer.PQ, BT2020, ["BT.2020 is assumed"]),
        ((2, 8), Transfer.LINEAR, BT709, ["Rec.709 is assumed"]),
        ((9, 2), Transfer.SRGB, BT2020, ["sRGB's is assumed"]),
        ((9, 18), Transfer.HLG, BT2020, []),
    ],
)
def test_code_points_that_are_missing_are_guessed_aloud(codes, transfer, primaries, guesses):
    color = from_code_points(*codes)
    assert (color.transfer, color.primaries) == (transfer, primaries)
    assert all(guess in text for guess, text in zip(guesses, color.assumptions, strict=True))


@pytest.mark.parametrize(
    ("description", "curve", "codes", "transfer", "gamut"),
    [
        ("Rec. 2100 HLG", None, None, Transfer.HLG, "bt2020"),
        ("P3 ST 2084", None, None, Transfer.PQ, "p3"),
        ("PQ", table_curve([]), None, Transfer.PQ, "p3"),
        ("Any", table_curve([]), (9, 16), Transfer.PQ, "bt2020"),
        ("Any", table_curve([]), (9, 13), Transfer.LINEAR, "p3"),
        ("Any", None, (9, 13), Transfer.SRGB, "bt2020"),
    ],
)
def test_a_profile_may_say_hdr_by_code_or_by_name(description, curve, codes, transfer, gamut):
    tags = {"cicp": b"cicp" + bytes([0, 0, 0, 0, *codes, 0, 1])} if codes else {}
    color = from_profile(icc_bytes(curve, description=description, **tags))
    assert (color.transfer, color.primaries) == (transfer, PRIMARIES[gamut])
    assert color.facts == {"icc_profile": description}


@pytest.mark.parametrize(("index", "gamut"), [("R03", "adobe-rgb"), ("R98", "bt709")])
def test_cameras_name_adobe_rgb_in_exif(read, index, gamut):
    exif = Image.Exif()
    exif[0x8769] = {0xA005: {1: index}}
    assert read(pillow_bytes(BYTES, "JPEG", exif=exif.tobytes())).info.facts["primaries"] == gamut
    assert parse_exif(b"").damage == ()


def test_dividing_by_alpha_keeps_a_glow_unless_it_is_noise():
    def straight(pixels, may_glow=True, **encoding):
        picture = Picture(planes=(pixels[None],), encoding=Encoding(**encoding), premultiplied=True)
        found = with_straight_alpha(picture, may_glow=may_glow)
        assert (found.premultiplied, found.encoding.straight_alpha) == (False, True)
        return found.planes[0][0].tolist()

    pixels = np.uint8([[10, 51], [10, 0], [0, 0], [200, 51]])
    assert straight(pixels) == [[50, 51], [10, 255], [0, 0], [255, 51]]
    assert straight(pixels, may_glow=False)[1] == [0, 0]
    assert straight(np.float32([[1, 0.25], [3, 0]])) == [[4, 0.25], [3, 1]]
    video = {"matrix": Matrix.BT709, "full_range": False, "bit_depth": 10}
    assert straight(np.uint16([[164, 502, 532, 341]]), **video) == [[364, 482, 572, 341]]


def test_shallow_alpha_is_stretched():
    assert with_full_range_alpha(np.uint16([[5, 5, 5, 341]]), 10).tolist() == [[5, 5, 5, 21845]]


@pytest.mark.parametrize(
    ("signal", "linear", "light"),
    [([2, 0.5], [4, 0.5], Light.SCENE), ([-0.5, 3], [-0.25, 3], Light.SDR), ([1, 3], [1, 3], None)],
)
def test_a_curve_goes_on_past_both_ends_and_leaves_alpha_alone(signal, linear, light):
    square = Curve(np.float32([np.linspace(0, 1, 101) ** 2] * 3).T)
    found = unclipped(Picture(planes=(np.float32([[signal]]),), encoding=Encoding(square)))
    assert (found.planes[0][0, 0].tolist(), found.light) == (pytest.approx(linear, 1e-4), light)


def test_palettes_of_8_and_16_bits_and_one_that_is_too_short():
    indices = Picture(planes=(np.uint8([[[1]]]),), full_scale=255)
    for top, expected in ((255, 65535), (256, 256)):
        found = photometric.from_palette(indices, np.array([[0, top]] * 3))
        assert found.planes[0].tolist() == [[[expected] * 3]]
    with pytest.raises(Damaged, match="too short"):
        photometric.from_palette(indices, np.zeros((3, 1)))


def test_dark_lab_is_on_the_straight_part():
    found = photometric.from_lab(Picture(planes=(np.float32([[[4, 0, 0]]]),)), is_signed=True)
    assert found.planes[0][0, 0] == pytest.approx([4 / 903.3] * 3, rel=1e-3)


def test_png_text_of_each_kind(read):
    chunks = {
        "tEXt": b"a\0caf\xe9",
        "zTXt": b"b\0\0" + zlib.compress("né".encode()),
        "iTXt": b"c\0\1\0de\0Titel\0" + zlib.compress(b"packed"),
    }
    assert read(png_bytes(BYTES, **chunks)).frame.header == {"a": "café", "b": "né", "c": "packed"}
    plain = png_bytes(BYTES, iTXt=b"c\0\0\0\0\0plain", zTXt=b"b\0\0junk")
    assert read(plain).frame.header == {"c": "plain", "b": ""}


@pytest.mark.parametrize(("density", "aspect"), [((2, 3, 0), 1.5), ((2, 3, 1), 1), ((0, 3, 0), 1)])
def test_png_pixel_aspect(read, density, aspect):
    assert read(png_bytes(BYTES, pHYs=struct.pack(">IIB", *density))).frame.pixel_aspect == aspect


@pytest.mark.parametrize(
    ("stored", "half"),
    [(45455, None), (19000, None), (600000, None), (25000, 1 / 16), (400000, 0.5**0.25)],
)
def test_a_png_gamma_that_is_usual_or_absurd_is_srgb(read, stored, half):
    transfer = read(png_bytes(BYTES, gAMA=stored.to_bytes(4))).frame.encoding.transfer
    assert (transfer.table[2040] == pytest.approx(half)) if half else transfer is Transfer.SRGB


def test_pngs_srgb_chunk_wins_over_its_gamma_and_one_frame_is_no_film(read):
    found = read(png_bytes(BYTES, sRGB=b"\0", gAMA=(10**5).to_bytes(4), acTL=b"\0\0\0\1\0\0\0\0"))
    assert (found.frame.encoding.transfer, found.info.assumptions) == (Transfer.SRGB, ())
    assert read(png_bytes(BYTES)).info.assumptions == UNTAGGED.assumptions


def patched(data, at, *values):
    return data[:at] + bytes(values) + data[at + len(values) :]


def scan(kind):
    return film_scan_bytes(np.full((2, 4, 3), (95, 685, 1023)), kind)


@pytest.mark.parametrize(
    ("kind", "at", "code", "orientation"),
    [
        ("dpx", 769, 1, (False, True, False)),
        ("dpx", 769, 2, (False, False, True)),
        ("dpx", 769, 4, (True, False, False)),
        ("dpx", 769, 9, (False, False, False)),
        ("cineon", 192, 1, (False, False, True)),
        ("cineon", 192, 2, (False, True, False)),
        ("cineon", 192, 3, (False, True, True)),
    ],
)
def test_a_film_scans_orientation(read, kind, at, code, orientation):
    assert read(patched(scan(kind), at, code)).frame.orientation == orientation


def test_radiance_settings_multiply_and_absurd_ones_are_dropped(read):
    def frame(*lines):
        return read(radiance_bytes(FLOATS, *lines)).frame

    corrected = frame("COLORCORR=2 1 4", "COLORCORR= 2, 0,5, 1")
    assert [plane[0, 0] for plane in corrected.planes] == pytest.approx([0.25, 2, 0.25], rel=0.01)
    assert frame("COLORCORR=2 1 2e6").planes[0][0, 0] == pytest.approx(1, rel=0.01)
    assert frame("SOFTWARE=RADIANCE 5.4").encoding.nits_per_unit == 179
    assert not frame("EXPOSURE=0").calibrated
    assert frame("PIXASPECT=0").pixel_aspect == 1
    assert frame().header["line 1"] == "#?RADIANCE"


def test_an_array_of_two_channels_or_of_booleans(read):
    assert read(npy_bytes(FLOATS[..., :2])).frame.planes[0][0, 0].tolist() == [1, 1, 0]
    assert read(npy_bytes(np.array([[True, False]]))).frame.planes[0].tolist() == [[255, 0]]
    assert read(npy_bytes(FLOATS[None])).warnings == ()
    assert "first of its 2 pictures" in read(npy_bytes(np.stack([FLOATS] * 2))).warnings[0]


HUGE = (10**6).to_bytes(4)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "the file is empty"),
        (b"nothing at all", "not a picture in a known format"),
        (patched(scan("dpx"), 803, 1), "1-bit DPX is not supported"),
        (patched(scan("dpx"), 772, *HUGE), "1000000×2"),
        (patched(scan("cineon"), 200, *HUGE), "1000000×2"),
        (patched(scan("cineon"), 192, 4), "this kind of Cineon"),
        (patched(scan("cineon"), 681, 0), "this kind of Cineon"),
        (patched(dds_bytes(FLOATS, 6), 16, *HUGE[::-1]), "1000000×2"),
        (patched(psd_bytes(BYTES), 18, *HUGE), "1000000×2"),
        (patched(psd_bytes(BYTES), 25, 7), "this kind of Photoshop"),
        (psd_bytes(BYTES, resources=[(1057, bytes(5))]), "no merged picture"),
        (b"P5 1000000 2 255 ", "1000000×2"),
        (b"P5 4", "gives no size"),
        (b"P5 4 x 255 ", "gives no size"),
        (b"P7\nTUPLTYPE CMYK\nENDHDR\n", "CMYK in PAM"),
        (b"Pf\n1 1\n", "no size and scale"),
        (b"Pf\n1 1\n0\n1234", "not a usable number"),
        (b"Pf\n1 1\n-+\n1234", "not a usable number"),
        (b"Pf\n1 1\n-1\n123", "pixels are missing"),
        (b"#?RADIANCE\n\n", "gives no size"),
        (b"#?RADIANCE\nFORMAT=ascii\n\n-Y 1 +X 1\n", "format 'ascii'"),
        (npy_bytes(np.zeros((1, 10**5), bool)), "100000×1"),
        (b"II\xbc\1\x08\0\0\0\0\0", "pixels are missing"),
        (
            pillow_bytes(BYTES, "BMP")[:18] + b"\xa0\x86\1\0" + pillow_bytes(BYTES, "BMP")[22:],
            "100000×2",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_refusal_names_its_cause(read, data, message):
    with pytest.raises(HdrplayError, match=message):
        read(data)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"x 1\n", "gives no size"),
        (b"1 1\n1025\n", "wrong count"),
        (b"1 1\nx\n", "wrong count"),
        (b"1 1\n1", "ends early"),
        (b"1 1\n0\n0\nENDH", "does not end as it should"),
        (b"1 1\n1\n0\nY\n0\nENDX", "does not end as it should"),
        (b"1 1\n1\n0\nY\n0\nENDH123", "pixels are missing"),
        (b"8000 8000\n99\n0\n" + b"Y\n0\n" * 99 + b"ENDH", "99 channels of 8000×8000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_pfs_header_that_is_refused(read, text, message):
    with pytest.raises(HdrplayError, match=message):
        read(b"PFS1\n" + text)


@pytest.mark.parametrize(
    ("tags", "nits"),
    [
        ({"WHITE_Y": "0,5"}, 406),
        ({"WHITE_Y": "1e10"}, 203),
        ({"WHITE_Y": "-1"}, 203),
        ({"WHITE_Y": "2", "LUMINANCE": "display"}, 203),
        ({"WHITE_Y": "2", "LUMINANCE": "ABSOLUTE"}, 1),
    ],
)
def test_the_white_of_pfs_counts_only_for_relative_light(read, tags, nits):
    found = read(pfs_bytes({"A": FLOATS[..., 0], "Y": FLOATS[..., 0]}, **tags))
    assert (found.frame.encoding.nits_per_unit, found.info.layers) == (nits, ("Y", "A"))


def test_a_lack_of_memory_is_one_line():
    with pytest.raises(HdrplayError, match="a: does not fit"), one_line_errors("a", "file"):
        raise MemoryError


@pytest.mark.parametrize(
    ("transfer", "expected"), [(Transfer.SRGB, [50, 50, 50, 51]), (Transfer.LINEAR, 10)]
)
def test_alpha_is_divided_out_of_a_curves_signal_but_not_out_of_light(transfer, expected):
    found = still(planes=(np.uint8([[[10, 51]]]),), encoding=Encoding(transfer), premultiplied=True)
    assert found.frame.planes[0][0, 0].tolist() == expected
