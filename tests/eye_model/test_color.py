"""Bright things look bright, and keep the hue that an eye would see."""

import numpy as np
import pytest
from colour import XYZ_to_Oklab, sRGB_to_XYZ

from hdrplay.color.primaries import BT2020, LUMINANCE_WEIGHTS, PRIMARIES, conversion
from hdrplay.color.transfer import srgb_to_linear
from hdrplay.core.encoding import BT709
from hdrplay.core.frame import Light
from tests.pipeline.test_hdr_display import shown as shown_on
from tests.support.displays import linear_display
from tests.support.rendering import codes, frame_of, settings_of
from tests.support.scenes import overcast

OPERATORS = ["perceptual", "bt2390"]
SKIN = (1, 0.6, 0.4)


def graded(nits, **values):
    return codes([nits], settings_of(**values), Light.GRADED)[0]


def luminance(shown_codes):
    return srgb_to_linear(shown_codes / 255) @ LUMINANCE_WEIGHTS


def oklab(linear):
    """Chroma over lightness as a complex number, whose angle is the hue."""
    lab = XYZ_to_Oklab(sRGB_to_XYZ(linear, apply_cctf_decoding=False))
    return (lab[..., 1] + 1j * lab[..., 2]) / lab[..., 0]


def hue_change(shown_codes, source):
    return np.angle(oklab(srgb_to_linear(shown_codes / 255)) / oklab(source), deg=True)


def ramp(color, light=Light.GRADED, top_nits=10000, **values):
    nits = np.geomspace(10, top_nits, 256)[None, :, None] * np.ones((32, 1, 1)) * color
    return codes([nits], settings_of(**values), light)[0, 16]


def glow(*stops):
    """A round light: each stop is a radius in pixels and its color. The center is at (90, 160)."""
    y, x = np.mgrid[:180, :320]
    radii, colors = zip(*stops, strict=True)
    distance = np.hypot(x - 160, y - 90)
    return np.dstack([np.exp(np.interp(distance, radii, np.log(c))) for c in np.transpose(colors)])


@pytest.mark.parametrize("peak", [None, 600], ids=["SDR", "HDR"])
@pytest.mark.parametrize(
    ("operator", "light"),
    [("perceptual", Light.GRADED), ("perceptual", Light.SCENE), ("bt2390", Light.GRADED)],
)
@pytest.mark.parametrize("seed", range(3))
def test_brighter_stays_brighter_whatever_the_hue(seed, operator, light, peak):
    random = np.random.default_rng(seed)
    colors = random.uniform(size=(9, 16, 3)) ** (1 + 2 * seed) @ conversion(BT2020).T
    levels = 2 ** random.uniform(0, 13, (9, 16))
    nits = colors * (levels / (colors @ LUMINANCE_WEIGHTS))[..., None]
    frame = frame_of(nits.repeat(20, axis=0).repeat(20, axis=1), light)
    values = {"operator": operator, "glare": False}
    if light is Light.SCENE:
        values["scales"] = 3  # Wider scales would take the patches for texture, and raise it.
    if peak:
        seen = shown_on(frame, linear_display(peak), **values) @ LUMINANCE_WEIGHTS
    else:
        seen = luminance(codes([frame.planes[0]], settings_of(**values), light)[0])
    levels, seen = levels.ravel(), seen[10::20, 10::20].ravel()
    # Only the most vivid colors may be dimmed by a whole stop, and the dull ones hardly at all.
    vividness = 1 - levels / nits.max(axis=2).ravel()
    margin = 2 ** np.minimum(0.1 + 1.6 * vividness**2, 1)
    brighter = (levels / margin)[:, None] > levels
    assert (seen[:, None] / seen)[brighter].min() > 0.98


@pytest.mark.parametrize("operator", OPERATORS)
def test_a_flames_blue_core_is_white_hot(operator):
    flame = glow(
        (12, (400, 4440, 9700)), (36, (2000, 1850, 500)), (50, (190, 29, 1)), (150, (18, 2, 0.1))
    )
    core, rim = graded(flame, operator=operator)[90, [160, 196]]
    assert luminance(core) >= luminance(rim)
    assert core.min() > 225


@pytest.mark.parametrize("operator", OPERATORS)
def test_a_warm_lamp_is_no_darker_than_its_green_halo(operator):
    lamp = glow((12, (4620, 3460, 2420)), (24, (3410, 3550, 2390)), (150, (16, 43, 19)))
    assert np.diff(luminance(graded(lamp, operator=operator)[90, 160:])).max() < 0.002


def test_fire_is_orange_and_yellower_where_it_is_brighter():
    fire = glow((24, (1420, 168, 0.1)), (48, (640, 55, 0.1)), (96, (46, 18, 6)))
    seen, source = graded(fire)[90, [160, 208]], fire[90, [160, 208]]
    core, flank = hue_change(seen, source)
    assert core > flank + 8 > 7
    assert seen[0, 1] > 2.5 * seen[0, 2]


@pytest.mark.parametrize("operator", OPERATORS)
def test_a_red_light_beyond_the_gamut_reads_as_red(operator):
    light = glow((24, (175,) * 3), (90, (1,) * 3)) * conversion(PRIMARIES["p3"])[:, 0]
    red, green, blue = graded(light, operator=operator)[90, 160]
    assert red > 235
    assert abs(blue - green) < 22
    assert blue < 40


def test_a_flame_beyond_the_gamut_is_orange_and_not_mustard():
    row = ramp(conversion(BT2020) @ (1, 0.35, 0), top_nits=1000)
    assert np.diff(row[:, 0]).min() > -0.01
    assert row[row[:, 1] > 140, 0].min() > 235


@pytest.mark.parametrize("operator", OPERATORS)
def test_a_deep_red_flame_beyond_the_gamut_pales_through_orange_and_not_pink(operator):
    row = ramp(conversion(BT2020) @ (1, 0.11, 0), operator=operator, top_nits=30000)
    _, green, blue = row[np.searchsorted(luminance(row), 0.4)]
    assert green > blue + 45
    # A dip in green would draw a red contour round each lick of flame.
    assert np.diff(row[row[:, 0] < 254, 1]).min() > -0.1


def test_a_yellow_sky_that_is_the_shots_brightest_comes_near_the_peak():
    sunset = np.where(np.arange(180)[:, None, None] < 110, (272, 169, 17), (71, 22, 3))
    sky = graded(sunset.repeat(320, axis=1))[40, 160]
    assert sky.max() > 245
    assert luminance(sky) > 0.6


@pytest.mark.parametrize("nits", [300, 600, 2000])
def test_snow_is_white_and_keeps_its_texture(nits):
    field = overcast() * nits / 3000
    field[:81] = nits * (field[:81] / nits) ** 0.25
    snow = graded(field)[:75, :, 1]
    assert np.median(snow) > 238
    assert snow.std() > 1.5


def test_a_colorful_shot_is_given_room_that_a_gray_one_is_not():
    stops = np.geomspace(20, 500, 320)[None, :, None] * np.ones((90, 1, 1))
    color = np.array([2.0, 0.75, 0.5])
    gray, colorful = (graded(stops * each)[45] for each in (np.ones(3), color))
    assert luminance(colorful[-1]) < 0.8 * luminance(gray[-1])
    assert abs(oklab(srgb_to_linear(colorful[280] / 255))) > 0.85 * abs(oklab(color))


@pytest.mark.parametrize(
    ("operator", "light"),
    [("perceptual", Light.GRADED), ("perceptual", Light.SCENE), ("bt2390", Light.GRADED)],
)
@pytest.mark.parametrize("color", [(1, 0, 0), (0, 1, 0), (0, 0, 1), (0, 0.3, 1), (1, 0, 0.4), SKIN])
def test_ramps_keep_their_hue_and_keep_rising(operator, light, color):
    row = ramp(color, light, operator=operator)
    colored = np.ptp(row, axis=1) > 20
    assert np.abs(hue_change(row[colored], color)).max() < 6
    # Past its source peak bt2390 is white, to the twentieth of a code that its table holds.
    assert np.diff(luminance(row)).min() > (0 if operator == "perceptual" else -4e-4)


@pytest.mark.parametrize("operator", OPERATORS)
def test_orange_goes_to_white_through_yellow_and_never_through_pink(operator):
    orange = (1, 0.2, 0.01)
    row = ramp(orange, operator=operator, top_nits=30000)
    turned = hue_change(row[np.ptp(row, axis=1) > 20], orange)
    assert turned.min() > -1
    assert 25 < turned.max() < 60
    assert row[-1].min() > 220


@pytest.mark.parametrize("operator", OPERATORS)
@pytest.mark.parametrize(
    "color",
    [(1, 0, 0), (1, 0.3, 0), (0, 1, 0), (0, 1, 1), (0, 0.2, 1), (0, 0, 1), (1, 0, 1)],
)
def test_a_color_beyond_the_gamut_keeps_its_hue_and_luminance(operator, color):
    source = conversion(BT2020, BT709) @ color
    source *= 4 / (source @ LUMINANCE_WEIGHTS)
    seen = graded(np.full((18, 32, 3), source), operator=operator)[9, 16]
    assert abs(hue_change(seen, source)) < (8 if color == (0, 0, 1) else 4)
    assert 203 * luminance(seen) == pytest.approx(4, rel=0.01)
    assert seen.min() < 0.5


def test_skin_is_shown_as_graded():
    skin = np.full((18, 32, 3), 60.0) * SKIN
    assert 203 * srgb_to_linear(graded(skin) / 255) == pytest.approx(skin, rel=0.005)
