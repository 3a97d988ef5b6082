"""JPEG XL headers, written bit by bit from the tables of ISO/IEC 18181-1."""

import numpy as np
import pytest

from hdrplay.color.primaries import BT2020, PRIMARIES
from hdrplay.core.encoding import BT709, Transfer
from hdrplay.sources.stills.color import StillColor
from hdrplay.sources.stills.jxl_header import JxlHeader, parse_header
from hdrplay.sources.stills.picture import Damaged

NO, YES = [(0, 1)], [(1, 1)]
SQUARE = [*YES, (0, 5), (1, 3)]


def choice(selector, value=0, bits=0):
    return [(selector, 2), (value, bits)]


def enum(value):
    if value < 2:
        return choice(value)
    return choice(2, value - 2, 4) if value < 18 else choice(3, value - 18, 6)


EIGHT_BITS = NO + choice(0)


def stream(fields):
    number = at = 0
    for value, bits in fields:
        number, at = number | value << at, at + bits
    return b"\xff\x0a" + number.to_bytes(-(-at // 8), "little")


def parsed(extra=NO + NO + NO, depth=EIGHT_BITS, channels=None, color=YES):
    """The header ends in 1,000 cd/m², which comes out only if all before it was read rightly."""
    fields = SQUARE + NO + YES + [(5, 3)] + extra + depth + YES + (channels or choice(0))
    header = parse_header(stream(fields + NO + color + NO + [(0x63D0, 16)]))
    assert (header.intensity_nits, header.orientation_code, header.lossy) == (1000, 6, False)
    return header


@pytest.mark.parametrize(
    ("size", "expected"),
    [
        (SQUARE, (8, 8)),
        ([*YES, (31, 5), (0, 3), (2, 5)], (24, 256)),
        (NO + choice(0, 6, 9) + [(0, 3)] + choice(1, 4999, 13), (5000, 7)),
        (NO + choice(2, 9999, 18) + [(0, 3)] + choice(3, 299999, 30), (300000, 10000)),
        *(
            (NO + choice(0, 179, 9) + [(ratio, 3)], (width, 180))
            for ratio, width in enumerate((180, 216, 240, 270, 320, 225, 360), 1)
        ),
    ],
)
def test_sizes_with_all_else_by_default(size, expected):
    assert parse_header(stream(size + YES)) == JxlHeader(*expected, color=StillColor())


@pytest.mark.parametrize(("selector", "bits"), list(enumerate((0, 0, 5, 9))))
def test_a_preview_in_eighths_and_a_display_size_are_passed_over(selector, bits):
    preview = YES + choice(selector, 0, bits) + [(2, 3)]
    assert not parsed(YES + SQUARE + YES + preview + NO).animated


@pytest.mark.parametrize(("selector", "bits"), list(enumerate((6, 8, 10, 12))))
def test_a_preview_with_its_own_width_is_passed_over(selector, bits):
    side = choice(selector, 1, bits)
    assert not parsed(NO + YES + NO + side + [(0, 3)] + side + NO).animated


@pytest.mark.parametrize(
    ("selector", "widths"), list(enumerate([(0, 0, 0), (0, 0, 3), (10, 8, 16), (30, 10, 32)]))
)
def test_an_animation_with_each_kind_of_rate(selector, widths):
    timing = [field for bits in widths for field in choice(selector, 0, bits)]
    assert parsed(NO + NO + YES + timing + YES).animated


@pytest.mark.parametrize(
    ("depth", "bits"),
    [
        *((NO + choice(at), bits) for at, bits in enumerate((8, 10, 12))),
        (NO + choice(3, 15, 6), 16),
        *((YES + choice(at) + [(4, 4)], bits) for at, bits in enumerate((32, 16, 24))),
        (YES + choice(3, 19, 6) + [(4, 4)], 20),
    ],
)
def test_bit_depths(depth, bits):
    assert parsed(depth=depth).bit_depth == bits


def channel(kind, tail=(), selector=0):
    shrink = choice(selector, 0, 3 * (selector == 3))
    bits, length = [(0, 0), (4, 0), (5, 16), (10, 48)][selector]
    name = [*choice(selector, 0, bits), (0, 8 * length)]
    return NO + enum(kind) + EIGHT_BITS + shrink + name + list(tail)


@pytest.mark.parametrize(
    ("channels", "kinds", "premultiplied"),
    [
        (choice(0), (), False),
        (choice(1) + YES, (0,), False),
        (choice(1) + channel(0, NO), (0,), False),
        (choice(2, 0, 4) + channel(1) + channel(0, YES), (1, 0), True),
        (choice(3, 0, 12) + channel(2, [(0, 64)]), (2,), False),
        *(
            (choice(1) + channel(5, choice(at, 0, bits), at), (5,), False)
            for at, bits in enumerate((0, 2, 4, 8))
        ),
    ],
)
def test_extra_channels(channels, kinds, premultiplied):
    header = parsed(channels=channels)
    assert (header.extra_channels, header.premultiplied) == (kinds, premultiplied)


def described(space, *fields):
    return parsed(
        color=NO + NO + enum(space) + [f for each in fields for f in each] + enum(1)
    ).color


@pytest.mark.parametrize(
    ("white", "corners", "curve", "transfer", "primaries"),
    [
        (1, 1, 13, Transfer.SRGB, BT709),
        (1, 9, 16, Transfer.PQ, BT2020),
        (1, 11, 18, Transfer.HLG, PRIMARIES["p3"]),
        (11, 11, 8, Transfer.LINEAR, PRIMARIES["dci-p3"]),
    ],
)
def test_named_colors(white, corners, curve, transfer, primaries):
    color = described(0, enum(white), enum(corners), NO, enum(curve))
    assert color == StillColor(transfer, primaries)


def test_gray_has_no_primaries_and_a_gamma_is_stored_as_its_inverse():
    color = described(1, enum(1), YES, [(2_500_000, 24)])
    assert color.primaries == BT709
    assert color.transfer.table[2040] == pytest.approx(0.5**4)


def test_stated_chromaticities_may_be_negative():
    def coordinate(value):
        packed = 2 * round(abs(value) * 1e6) - (value < 0)
        selector = max(packed.bit_length() - 19, 0)
        return choice(
            selector, packed - (selector and 1 << 18 + selector), (19, 19, 20, 21)[selector]
        )

    red, green, blue, white = (0.7347, 0.2653), (0.0, 1.1), (0.0001, -0.077), (0.32168, 0.33767)
    corners = map(coordinate, (*red, *green, *blue))
    color = described(0, enum(2), *map(coordinate, white), enum(2), *corners, NO, enum(8))
    np.testing.assert_allclose(color.primaries, (red, green, blue, white), rtol=0, atol=1e-9)


def test_a_profile_or_xyb_states_no_color():
    assert parsed(color=NO + YES + enum(0)).color is None
    assert described(2) is None


def test_what_is_no_header():
    with pytest.raises(Damaged, match="holds no picture"):
        parse_header(b"\xff\x0b\xff\xff")
    with pytest.raises(Damaged, match="ends early"):
        parse_header(stream(SQUARE)[:3])
