"""The sizes of frames, the shares of gain maps, and the values of parameters."""

from dataclasses import replace

import numpy as np
import pytest

from hdrplay.core.display import Display
from hdrplay.core.encoding import BT709, Encoding, Transfer
from hdrplay.core.errors import HdrplayError, UsageError
from hdrplay.core.frame import DataRange, Orientation, RawFrame, check_size, fit_inside
from hdrplay.core.gain_map import GainMap, GainMapRendition
from hdrplay.core.parameters import Parameter, Values, format_value

FRAME = RawFrame((np.zeros((4, 6), np.uint8),))
GAIN_MAP = GainMap(
    sdr_planes=(np.zeros(5, np.uint8),),
    sdr_encoding=Encoding(),
    sdr=GainMapRendition(1, (0.25, 3), 1),
    hdr=GainMapRendition(5, (0.5, 1), 8),
    primaries=BT709,
    base_is_hdr=False,
)
SWITCH = Parameter("glare", True, "")
COUNT = Parameter("count", 2, "", minimum=1, maximum=9)
STOPS = Parameter("ev", 0.5, "", minimum=-2, maximum=2, unit="stops")
CHOICE = Parameter("mode", "b", "", choices=("a", "b", "c"))


@pytest.mark.parametrize(("aspect", "size"), [(1, (6, 4)), (1.5, (9, 4)), (0.5, (6, 8))])
def test_pixels_are_made_square_by_stretching(aspect, size):
    frame = replace(FRAME, pixel_aspect=aspect)
    turned = replace(frame, orientation=Orientation(transpose=True))
    assert (frame.display_size, turned.display_size) == (size, size[::-1])
    assert (frame.upright_size, turned.upright_size) == ((6, 4), (4, 6))
    assert (frame.stretched_to(3).display_size, turned.stretched_to(3).display_size) == (
        (12, 4),
        (18, 6),
    )


def test_a_frame_s_bytes_include_all_that_it_carries():
    carried = {"depth": np.zeros(2, np.float32), "gain_map": GAIN_MAP, "reference": FRAME}
    assert (FRAME.size_bytes, replace(FRAME, **carried).size_bytes) == (24, 24 + 8 + 5 + 24)


def test_a_channel_or_a_range_shows_values_and_only_four_channels_have_alpha():
    shown = FRAME, replace(FRAME, channel="R"), replace(FRAME, data_range=DataRange(0, 1))
    assert [frame.shows_values for frame in shown] == [False, True, True]
    frames = RawFrame(()), *(RawFrame((np.zeros(s),)) for s in ((4, 4), (4, 4, 3), (1, 1, 4)))
    assert [frame.has_alpha for frame in frames] == [False, False, False, True]


@pytest.mark.parametrize(
    ("largest", "refused", "cause"),
    [
        ((1, 1), (0, 1), "damaged"),
        ((1, 1), (1, 0), "damaged"),
        ((32768, 1), (32769, 1), "size limit"),
        ((16384, 16384), (16384, 16385), "268 megapixels"),
    ],
)
def test_the_limits_of_size(largest, refused, cause):
    check_size("a", *largest)
    with pytest.raises(HdrplayError, match=cause):
        check_size("a", *refused)


@pytest.mark.parametrize(
    ("size", "fitted"),
    [((4, 1), (20, 5)), ((2, 4), (5, 10)), ((99, 1), (20, 1)), ((1, 99), (1, 10))],
)
def test_fitting_keeps_the_shape_and_at_least_a_pixel(size, fitted):
    assert fit_inside(size, (20, 10)) == fitted


def test_which_displays_are_hdr_and_unbounded():
    displays = Display(), Display(extended=True), *(Display(transfer=t) for t in Transfer)
    kinds = {(each.extended, each.transfer): (each.is_hdr, each.is_unbounded) for each in displays}
    assert kinds[False, "srgb"] == (False, False)
    assert kinds[False, "pq"] == (True, False)
    assert kinds[True, "srgb"] == kinds[False, "linear"] == (True, True)


def test_a_gain_map_s_share_offset_and_peak():
    assert [GAIN_MAP.weight(stops) for stops in (0, 1, 2, 5, 6)] == [0, 0, 0.25, 1, 1]
    assert [GAIN_MAP.offset(weight)[1] for weight in (0, 0.5, 1)] == [3, 1, 1]
    assert [replace(GAIN_MAP, base_is_hdr=True).offset(w)[1] for w in (0, 0.5, 1)] == [3, 3, 1]
    assert [GAIN_MAP.peak(weight) for weight in (0, 0.5, 1)] == [1, 5, 8]
    dim = replace(
        GAIN_MAP, sdr=GainMapRendition(0, (0,), 0.25), hdr=GainMapRendition(1, (0,), 0.64)
    )
    assert dim.peak(0.5) == pytest.approx(0.4)


@pytest.mark.parametrize(
    ("parameter", "given", "value", "text"),
    [
        (SWITCH, " No ", False, "off"),
        (SWITCH, 1, True, "on"),
        (COUNT, "9", 9, "9"),
        (COUNT, 1.0, 1, "1"),
        (STOPS, -2, -2.0, "-2"),
        (CHOICE, "C", "c", "c"),
    ],
)
def test_a_value_gets_its_parameter_s_type(parameter, given, value, text):
    parsed = parameter.parse(given)
    assert (parsed, type(parsed), format_value(parsed)) == (value, type(value), text)


@pytest.mark.parametrize(
    ("parameter", "wrong", "allowed"),
    [
        (SWITCH, [2, "maybe"], "on or off"),
        (COUNT, [0, 10, 1.5, True, 10**400], "a whole number from 1 to 9"),
        (STOPS, [2.1, "x", [1], float("nan")], "-2 to 2 stops"),
        (CHOICE, ["d"], "a, b or c"),
    ],
)
def test_a_wrong_value_is_told_what_is_allowed(parameter, wrong, allowed):
    for given in wrong:
        with pytest.raises(UsageError) as raised:
            parameter.parse(given)
        assert str(raised.value) == f"{parameter.name} takes {allowed}, not '{given}'"


def test_a_nudge_is_rounded_and_stays_in_range():
    assert [STOPS.nudged(1, by) for by in (1 / 3, 5, -5)] == [1.333, 2, -2]
    assert (Values(count=3).integer(COUNT), Values().number(STOPS)) == (3, 0.5)
