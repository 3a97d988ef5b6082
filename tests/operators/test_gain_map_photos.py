"""The default operator on gain-map photos, against ISO 21496-1's formula on the file's numbers."""

import struct
from dataclasses import replace

import colour
import numpy as np
import pytest

from hdrplay.pipeline.canvas import Signal
from hdrplay.sources.stills.gain_map_tags import APPLE_NAME, ISO_NAME
from tests.support.arrays import assert_close
from tests.support.pictures import (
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
from tests.support.rendering import play, settings_of


def patches(*codes):
    """Gray columns of whole JPEG blocks, which come back exactly."""
    return np.tile(np.repeat(np.array(codes, np.uint8), 8), (16, 1))


BASE, MAP = patches(0, 40, 128, 200, 240, 255), patches(0, 0, 51, 128, 204, 255)
LINEAR, SHARE = colour.cctf_decoding(BASE / 255), MAP / 255
COLORS = np.random.default_rng(0).integers(0, 256, (32, 48, 3), np.uint8)


def iso(channel=(0, 2, 1, 0, 0), **fields):
    return 2, ISO_NAME + iso_gain_bytes(channel, **fields)


def photo(folder, segment, base=BASE, source_options=None, **jpeg_options):
    path = saved(folder, "a.jpg", gain_map_jpeg(base, MAP, segment, **jpeg_options))
    return first_frame(path, **source_options or {})[1]


def shown(frame, stops=0.0, signal=Signal.LINEAR, **values):
    """Green, in units of SDR white, on a display with so much headroom."""
    settings = settings_of(display_peak=203 * 2**stops, **values)
    return play([frame], settings, signal=signal)[0][..., 1] * 2**stops


@pytest.mark.parametrize(
    ("size", "options", "look"),
    [
        (None, {}, {}),
        ((13, 20), {}, {"display_peak": 100}),
        (None, {"primaries": "p3"}, {"exposure": -1, "gamma": 1.2}),
        (None, {"nits_per_unit": 100}, {"enhance": ["greyscale"]}),
    ],
)
def test_without_headroom_it_is_the_sdr_picture(tmp_path, size, options, look):
    frames = [
        photo(tmp_path, iso((-1, 3, 2, 0.25, 0.125)), COLORS, options | more, exif=exif_bytes(6))
        for more in ({}, {"transfer": "srgb"})
    ]
    ours, base = (play([frame], settings_of(**look), size)[0] for frame in frames)
    assert 255 * np.abs(ours - base).max() < 0.05


@pytest.mark.parametrize(("stops", "weight"), [(0.5, 0), (1.5, 0.25), (3, 1), (4, 1)])
@pytest.mark.parametrize(
    "segment",
    [
        iso((-0.5, 2, 1, 0.02, 0.01), headrooms=(1, 3)),
        (
            1,
            adobe_xmp(
                'hdrgm:GainMapMin="-0.5" hdrgm:GainMapMax="2" hdrgm:OffsetSDR="0.02" '
                'hdrgm:OffsetHDR="0.01" hdrgm:HDRCapacityMin="1" hdrgm:HDRCapacityMax="3"'
            ),
        ),
    ],
    ids=["iso", "adobe"],
)
def test_the_gain_is_weighted_between_the_files_headrooms(tmp_path, segment, stops, weight):
    expected = (LINEAR + 0.02) * 2 ** (weight * (2.5 * SHARE - 0.5)) - 0.01 if weight else LINEAR
    assert_close(shown(photo(tmp_path, segment), stops), expected, rel=2e-3, abs=1e-4)


def test_apples_headroom_is_the_hdr_renditions(tmp_path):
    xmp = APPLE_NAME + b"<a:HDRGainMapHeadroom>4</a:HDRGainMapHeadroom>"
    gain = 1 + 3 * colour.models.oetf_inverse_BT709(SHARE)
    assert_close(shown(photo(tmp_path, (1, xmp)), 1), LINEAR * gain**0.5, rel=2e-3)


@pytest.mark.parametrize(
    ("transfer", "to_nits"),
    [
        (16, colour.models.eotf_ST2084),
        (18, lambda signal: 1000 * colour.models.oetf_inverse_BT2100_HLG(signal) ** 1.2),
    ],
)
def test_a_base_that_is_the_hdr_rendition(tmp_path, transfer, to_nits):
    base = patches(20, 60, 100, 140, 160, 180)
    tags = box(b"colr", b"nclx", struct.pack(">HHHB", 9, transfer, 9, 0x80))
    tone_map = (b"tmap", b"\0" + iso_gain_bytes((0, 2, 1, 0.002, 0.001), headrooms=(2, 0)), [])
    data = heif_bytes([av1_item(base, tags), av1_item(MAP), tone_map], [(b"dimg", 3, 1, 2)])
    path = saved(tmp_path, "a.avif", data)
    hdr = to_nits(base / 255) / 203
    assert_close(nits(path)[..., 1] / 203, hdr, rel=2e-3)
    for stops, weight in ((0, -1), (1, -0.5), (2, 0)):
        expected = (hdr + 0.002) * 2 ** (weight * 2 * SHARE) - 0.001 if weight else hdr
        assert_close(shown(first_frame(path)[1], stops), expected, rel=3e-3, abs=1e-5)


def test_only_what_would_clip_is_rolled_off(tmp_path):
    full = LINEAR * 2 ** (3 * SHARE)
    row = shown(photo(tmp_path, iso((0, 3, 1, 0, 0), headrooms=(0, 2))), 2)[0, ::8]
    assert row[:4] == pytest.approx(full[0, :32:8], rel=2e-3, abs=1e-6)
    assert row[3] < row[4] < 0.95 * row[5]
    assert row[5] == pytest.approx(4, rel=2e-3)


@pytest.mark.parametrize(
    "settings",
    [
        settings_of("eye"),
        settings_of("thesis"),
        settings_of(light="graded"),
        settings_of(operator="bt2390"),
    ],
)
def test_other_looks_get_the_full_light(tmp_path, settings):
    frame = photo(tmp_path, iso())
    ours, plain = (play([each], settings)[0] for each in (frame, replace(frame, gain_map=None)))
    np.testing.assert_array_equal(ours, plain)


def test_each_frame_of_a_sequence_shows_its_own_picture(tmp_path):
    bases = (BASE, BASE[:, ::-1], BASE // 2, BASE)
    frames = [photo(tmp_path, iso(), base) for base in bases]
    frames[2] = photo(tmp_path, iso(), bases[2], {"transfer": "srgb"})
    for picture, base in zip(play(frames, settings_of()), bases, strict=True):
        assert_close(255 * picture[..., 1], base, abs=0.05)


@pytest.mark.parametrize("name", ["seine_sdr_gainmap_srgb.jpg", "chart/test_uhdr_pq.jpg"])
def test_real_photos_show_their_base(media, name):
    frames = (first_frame(media / "stills" / name, transfer=each)[1] for each in (None, "srgb"))
    ours, base = (play([frame], settings_of())[0] for frame in frames)
    assert 255 * np.abs(ours - base).max() < 0.05
