"""Gain maps on pictures of a pixel or two, against the formulas of ISO 21496-1, Adobe and Apple."""

import struct

import numpy as np
import pytest

from hdrplay.color.primaries import BT2020
from hdrplay.core.encoding import BT709, Curve, Encoding, Matrix, Transfer
from hdrplay.core.frame import Light
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.stills.gain_map import (
    _apply_iso,
    wants_gain_map,
    with_gain_map,
    without_gain_map,
)
from hdrplay.sources.stills.gain_map_tags import (
    AppleGain,
    IsoGain,
    parse_adobe,
    parse_apple,
    parse_iso,
)
from hdrplay.sources.stills.picture import PARTLY_DAMAGED, Damaged, Picture, Unreadable, Unsupported
from tests.support.pictures import adobe_xmp, iso_gain_bytes


def pixel(*codes, transfer=Transfer.LINEAR, dtype=np.uint8, **encoding):
    return Picture(planes=(np.array([[codes]], dtype),), encoding=Encoding(transfer, **encoding))


def iso(*channels, **keywords):
    return parse_iso(iso_gain_bytes(*channels, **keywords))


def rgb(planes):
    return pytest.approx([float(plane[0, 0]) for plane in planes], rel=2e-3, abs=1e-3)


UNITY = iso((0, 0, 1, 0, 0))


def test_each_channel_has_its_own_range_gamma_and_offsets():
    gain = iso((-1, 4, 1, 0.1, 0.2), (1, 2, 0.5, 0, 0.5), (0, 3, 2, 0.25, 0), headrooms=(0.5, 3))
    found = with_gain_map(pixel(51, 102, 204), pixel(102), gain, BT709)
    expected = [0.3 * 2 - 0.2, 0.4 * 2**1.16 - 0.5, 1.05 * 2 ** (3 * 0.4**0.5)]
    assert expected == rgb(found.planes)
    assert found.gain_map.sdr == (0.5, (0.1, 0, 0.25), pytest.approx(0.8))
    assert found.gain_map.hdr == (3, (0.2, 0.5, 0), pytest.approx(expected[2]))
    assert (found.light, found.gain_map.base_is_hdr) == (Light.GRADED, False)


def test_a_map_with_three_channels_and_one_set_of_numbers():
    found = with_gain_map(pixel(51), pixel(0, 85, 255), iso((0, 3, 1, 0, 0)), BT709)
    assert rgb(found.planes) == [0.2, 0.4, 1.6]


@pytest.mark.parametrize(("stops", "sdr", "peak"), [(3, 0.52, 0.52), (1, 2.38, 2**0.5)])
def test_an_hdr_base_is_kept_and_gives_the_sdr_rendition(stops, sdr, peak):
    base = pixel(65535, transfer=Transfer.HLG, dtype=np.uint16)
    gain = iso((0, stops, 1, 0.034, 0.1), headrooms=(2, 0.5))
    found = with_gain_map(base, pixel(255), gain, BT709)
    assert (found.planes, found.gain_map.base_is_hdr) == (base.planes, True)
    assert [sdr] * 3 == rgb(found.gain_map.sdr_planes)
    assert found.gain_map.sdr == (0.5, (0.1,) * 3, pytest.approx(peak, rel=1e-3))
    assert found.gain_map.hdr == (2, (0.034,) * 3, pytest.approx(1000 / 203))


@pytest.mark.parametrize(
    ("base", "linear"),
    [
        (pixel(128, transfer=Transfer.SRGB), [0.2159] * 3),
        (
            pixel(255, 0, 51, transfer=Curve(np.float32([[0, 0.5, 0], [0.25, 1, 2]]))),
            [0.25, 0.5, 0.4],
        ),
        (pixel(16, 235, 89, full_range=False), [0, 1, 1 / 3]),
        (pixel(1023, 0, 341, dtype=np.uint16, bit_depth=10), [1, 0, 1 / 3]),
        (pixel(102, 128, 179, matrix=Matrix.BT601), [0.6804, 0.2572, 0.4]),
        (pixel(255, 102, 0, 51, straight_alpha=True), [0.2, 0.08, 0]),
        (pixel(255, 102, 0, 51), [1, 0.4, 0]),
    ],
)
def test_any_kind_of_base_becomes_linear(base, linear):
    assert linear == rgb(with_gain_map(base, pixel(0), UNITY, BT709).planes)


def test_a_pq_base_is_darkened_only_if_the_map_says_that_it_is_the_hdr_one():
    base = pixel(255, transfer=Transfer.PQ)
    assert with_gain_map(base, pixel(0), UNITY, BT709) is base
    found = with_gain_map(base, pixel(255), iso((0, 6, 1, 0, 0), flags=0x44), BT709)
    assert rgb(found.gain_map.sdr_planes) == [10000 / 203 / 64] * 3


@pytest.mark.parametrize(
    ("flags", "primaries", "red"), [(0x40, BT709, [1, 0, 0]), (0, BT2020, [0.6274, 0.0691, 0.0164])]
)
def test_gains_may_apply_in_the_alternates_primaries(flags, primaries, red):
    found = with_gain_map(pixel(255, 0, 0), pixel(0), iso((0, 0, 1, 0, 0), flags=flags), BT2020)
    assert red == rgb(found.planes)
    assert found.encoding.primaries == found.gain_map.primaries == primaries


def test_a_coarse_map_is_enlarged_in_stops_and_brings_its_damage():
    coarse = Picture(planes=(np.uint8([[0, 255]]),), damage=(PARTLY_DAMAGED,))
    base = Picture(planes=(np.full((1, 4), 255, np.uint8),))
    found = with_gain_map(base, coarse, iso((0, 4, 1, 0, 0)), BT709)
    assert (found.planes[1].tolist(), found.damage) == ([[1, 2, 8, 16]], (PARTLY_DAMAGED,))


@pytest.mark.parametrize(("code", "share"), [(15, 0.01307), (28, 0.02498), (128, 0.26148)])
def test_apples_map_has_the_camera_curve(code, share):
    found = with_gain_map(pixel(255), pixel(code), AppleGain(64), BT709)
    assert [1 + 63 * share] * 3 == rgb(found.planes)
    assert (found.gain_map.sdr, found.gain_map.hdr[:2]) == ((0, (0, 0, 0), 1), (6, (0, 0, 0)))


def note(*entries):
    """Each is a tag, a numerator and a denominator."""
    start = 16 + 12 * len(entries)
    rows = (struct.pack(">HHII", each[0], 10, 1, start + 8 * n) for n, each in enumerate(entries))
    values = (struct.pack(">ii", *each[1:]) for each in entries)
    return b"".join((b"Apple iOS\0\0\1MM", len(entries).to_bytes(2), *rows, *values))


@pytest.mark.parametrize(
    ("tenths", "thousandths", "stops"),
    [(9, 5, 1.7), (9, 500, 1.5505), (10, 5, 2.65), (10, 500, 2.1515), (10, -5, 3), (9, 20000, 0)],
)
def test_apples_headroom_from_the_maker_note(tenths, thousandths, stops):
    gain = parse_apple(b"", note((33, tenths, 10), (48, thousandths, 1000)))
    assert gain.headroom == pytest.approx(2**stops)


def test_adobes_defaults_and_stated_values():
    def numbers(attributes):
        gain = parse_adobe(adobe_xmp(f'hdrgm:GainMapMax="0.5" {attributes}'))
        rows = gain.min_stops, gain.gamma, gain.sdr_offset, gain.hdr_offset, gain.headroom_stops
        return [*np.concatenate(rows), gain.base_is_hdr]

    assert numbers("") == [0, 1, 1 / 64, 1 / 64, 0, 0.5, False]
    stated = 'g:HDRCapacityMin="-1" g:HDRCapacityMax="4" g:BaseRenditionIsHDR="True"'
    assert numbers(stated)[4:] == [0, 4, True]


@pytest.mark.parametrize("at", range(5))
@pytest.mark.parametrize(
    ("limits", "step"), [((-16, -16, 0.01, -1, -1), -0.005), ((16, 16, 100, 1, 1), 0.005)]
)
def test_each_number_has_its_limits(at, limits, step):
    assert iso(limits).max_stops == limits[1]
    with pytest.raises(Damaged, match="numbers are out of range"):
        iso(limits + step * np.eye(5)[at])


@pytest.mark.parametrize(
    ("parse", "arguments", "message"),
    [
        (parse_iso, [b"\0\1\0\1\0"], "a later version"),
        (parse_iso, [bytes(61)], "denominator is zero"),
        (parse_adobe, [b':GainMapMax="x"'], "GainMapMax is not a number"),
        (parse_adobe, [b":GainMapMax>1 2</g:GainMapMax>"], "numbers are out of range"),
        (parse_adobe, [b':GainMapMax="1" :HDRCapacityMax="inf"'], "headroom is out of range"),
        (parse_apple, [b':HDRGainMapHeadroom="x"', b""], "not a number"),
        (parse_apple, [b':HDRGainMapHeadroom="0.9"', b""], "out of range"),
        (parse_apple, [b':HDRGainMapHeadroom="65537"', b""], "out of range"),
        (parse_apple, [b"", b"Nikon"], "give no headroom"),
        (parse_apple, [b"", note((33, 1, 1), (48, 1, 0))], "give no headroom"),
    ],
)
def test_descriptions_that_are_refused(parse, arguments, message):
    with pytest.raises(Unreadable, match=message):
        parse(*arguments)


def test_only_a_damaged_map_is_a_loss():
    damaged = without_gain_map(pixel(0), Damaged("why"))
    assert damaged.damage == (("the gain map cannot be read (why)", "the SDR picture is shown"),)
    unread = without_gain_map(pixel(0, transfer=Transfer.PQ), Unsupported("this"))
    assert not unread.damage
    assert unread.warnings[0].endswith("so the HDR picture is shown")


def test_naming_the_range_shows_the_base():
    assert not wants_gain_map(SourceOptions(range="full"))
    assert wants_gain_map(SourceOptions(primaries="p3"))


def test_hlgs_system_gamma_goes_by_the_luminance_of_its_own_primaries():
    base = pixel(255, 0, 0, transfer=Transfer.HLG, primaries=BT2020)
    found = with_gain_map(base, pixel(0), iso((0, 0, 1, 0, 0), flags=0x44), BT709)
    assert rgb(found.gain_map.sdr_planes) == [1000 / 203 * 0.2627**0.2, 0, 0]


def test_an_hdr_base_is_divided_by_the_gain_over_the_map_s_whole_range():
    none = np.zeros(1)
    gain = IsoGain(
        min_stops=np.array([1.0]),
        max_stops=np.array([3.0]),
        gamma=np.ones(1),
        sdr_offset=none,
        hdr_offset=none,
        headroom_stops=(0.0, 3.0),
        base_is_hdr=True,
    )
    planes = [np.full((1, 3), 8, np.float32) for _ in range(3)]
    _apply_iso(planes, [np.float32([[0, 0.5, 1]])], gain)
    assert np.array(planes)[:, 0] == pytest.approx(np.array([[4, 2, 1]] * 3))
