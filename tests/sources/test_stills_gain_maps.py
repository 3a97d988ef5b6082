import struct

import colour
import imagecodecs
import numpy as np
import pytest

from hdrplay.core.frame import Light
from hdrplay.sources.stills.gain_map_tags import APPLE_NAME, ISO_NAME, parse_apple, parse_iso
from tests.support.pictures import (
    WHITE_NITS,
    adobe_xmp,
    av1_item,
    box,
    exif_bytes,
    first_frame,
    gain_map_jpeg,
    heif_bytes,
    iso_gain_bytes,
    nits,
    saved,
)

BASE = np.full((16, 32, 3), 128, np.uint8)
BASE_LINEAR = colour.cctf_decoding(128 / 255)
MAP = np.full((8, 16), 51, np.uint8)
CHANNELS = ((-1, 3, 2, 0.25, 0.125), (0, 2, 1, 0, 0), (0, 1, 0.5, 0, 0))
ELEMENTS = "".join(
    f"<hdrgm:{name}><rdf:Seq>{''.join(f'<rdf:li>{n}</rdf:li>' for n in numbers)}</rdf:Seq>"
    f"</hdrgm:{name}>"
    for name, *numbers in zip(
        ("GainMapMin", "GainMapMax", "Gamma", "OffsetSDR", "OffsetHDR"), *CHANNELS, strict=True
    )
)


def expected_nits(low, high, gamma, base_offset, hdr_offset):
    stops = low + (high - low) * 0.2 ** (1 / gamma)
    return ((BASE_LINEAR + base_offset) * 2**stops - hdr_offset) * WHITE_NITS


def apple_note(version, gain):
    entries = struct.pack(">HHHIIHHIII", 2, 33, 10, 1, 44, 48, 10, 1, 52, 0)
    ratios = struct.pack(">4i", round(version * 1000), 1000, round(gain * 1000), 1000)
    return b"Apple iOS\0\0\1MM" + entries + ratios


@pytest.mark.parametrize(
    ("segment", "channels"),
    [
        ((2, ISO_NAME + iso_gain_bytes(CHANNELS[0])), CHANNELS[:1] * 3),
        ((2, ISO_NAME + iso_gain_bytes(*CHANNELS)), CHANNELS),
        ((1, adobe_xmp(elements=ELEMENTS)), CHANNELS),
        ((1, adobe_xmp("hdrgm:GainMapMax='2'")), [(0, 2, 1, 1 / 64, 1 / 64)] * 3),
    ],
)
def test_jpeg_gain_is_applied_in_full(tmp_path, segment, channels):
    path = saved(tmp_path, "a.jpg", gain_map_jpeg(BASE, MAP, segment, exif=exif_bytes(6)))
    frame = first_frame(path)[1]
    assert (frame.light, frame.planes[0].dtype) == (Light.GRADED, np.float16)
    expected = np.broadcast_to([expected_nits(*each) for each in channels], (32, 16, 3))
    np.testing.assert_allclose(nits(path), expected, rtol=2e-3)


def test_what_googles_encoder_wrote_comes_back(tmp_path):
    rgba = np.ones((32, 64, 4), np.float16)
    rgba[:, :32, :3], rgba[:, 32:, :3] = 0.25, 4
    light = nits(saved(tmp_path, "a.jpg", imagecodecs.ultrahdr_encode(rgba, 100)))
    assert light[16, [8, 56], 1] == pytest.approx([0.25 * WHITE_NITS, 4 * WHITE_NITS], rel=0.03)


def test_the_draft_form_with_one_denominator():
    gain = parse_iso(struct.pack(">HHBIIIiiIii", 0, 0, 0x48, 4, 0, 8, -2, 8, 4, 1, 1))
    assert (gain.min_stops, gain.max_stops, gain.gamma, gain.sdr_offset) == (-0.5, 2, 1, 0.25)


@pytest.mark.parametrize(
    ("segment", "cut"),
    [
        ((1, adobe_xmp('hdrgm:GainMapMax="2"')), 20),
        ((1, adobe_xmp('hdrgm:GainMapMax="much"')), 0),
        ((1, adobe_xmp('hdrgm:GainMapMax="nan"')), 0),
        ((1, adobe_xmp()), 0),
        ((2, ISO_NAME + b"\0\1" + iso_gain_bytes(CHANNELS[0])[2:]), 0),
        ((3, b"nothing of use"), 0),
    ],
)
def test_an_unreadable_gain_map_gives_the_base_and_a_warning(tmp_path, caplog, segment, cut):
    path = saved(tmp_path, "a.jpg", gain_map_jpeg(BASE, MAP, segment)[: -cut or None])
    assert first_frame(path)[1].light is Light.SDR
    (warning,) = caplog.messages
    assert "a.jpg: the gain map cannot be read" in warning
    assert nits(path) == pytest.approx(BASE_LINEAR * WHITE_NITS, rel=1e-3)


def test_a_named_transfer_function_shows_the_base(tmp_path):
    data = gain_map_jpeg(BASE, MAP, (2, ISO_NAME + iso_gain_bytes(CHANNELS[0])))
    light = nits(saved(tmp_path, "a.jpg", data), transfer="srgb")
    assert light == pytest.approx(BASE_LINEAR * WHITE_NITS, rel=1e-3)


def test_an_avif_tone_map_item(tmp_path):
    tone_map = (b"tmap", b"\0" + iso_gain_bytes(CHANNELS[0]), [])
    data = heif_bytes([av1_item(BASE), av1_item(MAP), tone_map], [(b"dimg", 3, 1, 2)])
    light = nits(saved(tmp_path, "a.avif", data))
    assert light == pytest.approx(expected_nits(*CHANNELS[0]), rel=2e-3)


def test_apples_gain_map_in_both_containers(tmp_path):
    exif = exif_bytes(maker_note=apple_note(1.0, 0.0))
    items = [
        av1_item(BASE),
        av1_item(MAP, box(b"auxC", bytes(4), APPLE_NAME)),
        (b"Exif", (6).to_bytes(4) + exif, []),
    ]
    heif = heif_bytes(items, [(b"auxl", 2, 1), (b"cdsc", 3, 1)])
    expected = BASE_LINEAR * (1 + 7 * colour.models.oetf_inverse_BT709(0.2)) * WHITE_NITS
    for data in (heif, gain_map_jpeg(BASE, MAP, (1, APPLE_NAME), exif=exif)):
        assert nits(saved(tmp_path, "a", data)) == pytest.approx(expected, rel=2e-3)


def test_a_stated_apple_headroom_wins_over_the_notes():
    xmp = b"<HDRGainMap:HDRGainMapHeadroom>4.5</HDRGainMap:HDRGainMapHeadroom>"
    assert parse_apple(xmp, apple_note(1, 0)).headroom == 4.5
    assert parse_apple(b"", apple_note(0.5, 1)).headroom == pytest.approx(2**1.5)
