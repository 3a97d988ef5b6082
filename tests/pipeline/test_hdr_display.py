"""The picture on HDR surfaces, read back as the light that a screen would show."""

import math

import numpy as np
import pytest

from hdrplay.api.worker import run_headless
from hdrplay.color.primaries import BT2020, LUMINANCE_WEIGHTS, PRIMARIES, conversion
from hdrplay.color.transfer import nits_to_pq, srgb_to_linear
from hdrplay.core.display import Display
from hdrplay.core.encoding import BT709, Primaries
from hdrplay.core.frame import Light
from hdrplay.core.parameters import Values
from hdrplay.pipeline.canvas import Canvas
from hdrplay.pipeline.target import display_parameters, fitted
from tests.support.displays import linear_display, nits_in, pq_display, signal_in, surface_for
from tests.support.rendering import codes, frame_of, landscape, sdr_frame, settings_of

P3 = PRIMARIES["p3"]
SHOT = landscape(160, 90)
HUES = np.array([(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 0), (0, 1, 1), (1, 0, 1), (1, 1, 1)])


def drawn(frame, display, read, size=None, **values):
    def work(renderer):
        surface = surface_for(renderer.gpu.context, display, size or frame.display_size)
        renderer.load(frame)
        renderer.reset()
        canvas = Canvas(surface, (0, 0, *surface.size), bits=display.bits, display=display)
        renderer.draw(settings_of(**values), canvas)
        pixels = read(surface)
        surface.color_attachments[0].release()
        surface.release()
        return pixels

    return run_headless(work)


def shown(frame, display, primaries=BT709, **values):
    return drawn(frame, display, lambda surface: nits_in(surface, display, primaries), **values)


def graded(nits, primaries=BT709):
    return frame_of(nits @ conversion(primaries).T, Light.GRADED)


def ramps(top_nits):
    """A band for each primary, secondary and white, from 1 cd/m²."""
    return np.repeat(HUES, 12, axis=0)[:, None] * np.geomspace(1, top_nits, 160)[:, None]


def error(seen, wanted):
    """As a share of each pixel's largest channel."""
    return np.abs(seen - wanted).max(axis=-1) / wanted.max(axis=-1)


@pytest.mark.parametrize("peak", [203, 250, 320, 600, 4000])
@pytest.mark.parametrize("make", [pq_display, linear_display])
def test_a_grade_that_fits_is_shown_as_graded_in_all_of_the_screens_gamut(make, peak):
    grade = ramps(0.99 * peak)
    # PQ's codes are BT.2020's, where a code is 1.8% at 1 cd/m².
    seen = shown(graded(grade, P3), make(peak, white_nits=160), BT2020, dither=False)
    wanted = grade @ conversion(P3, BT2020).T
    held = (wanted.max(axis=2) >= 1) & (grade.max(axis=2) <= 0.8 * peak)
    assert error(seen, wanted)[held].max() < 0.01


def test_pq_and_scrgb_hold_the_standards_own_values():
    grade = graded(np.full((36, 64, 3), 100.0))
    pq = drawn(grade, pq_display(), signal_in, dither=False)
    assert 1023 * pq[0, 0] == pytest.approx((520, 520, 520, 1023), abs=0.01)
    linear = drawn(grade, linear_display(), signal_in)
    assert linear[0, 0] == pytest.approx((1.25, 1.25, 1.25, 1), rel=2e-3)


def test_a_color_beyond_the_screen_goes_to_the_edge_of_its_gamut_at_its_own_luminance():
    grade = ramps(300)[:72]
    seen = shown(graded(grade, BT2020), linear_display(), P3)
    assert np.abs(seen.min(axis=2) / seen.max(axis=2)).max() < 0.003
    luminance = seen @ conversion(P3).T @ LUMINANCE_WEIGHTS
    assert luminance == pytest.approx(grade @ conversion(BT2020).T @ LUMINANCE_WEIGHTS, rel=0.01)


def test_bt2390_keeps_a_wide_color_that_fits():
    grade = ramps(800)
    seen = shown(graded(grade, P3), linear_display(), P3, operator="bt2390")
    assert error(seen, grade).max() < 0.01


@pytest.mark.parametrize("peak", [250, 1000])
def test_a_small_highlight_above_the_peak_costs_the_rest_nothing(peak):
    grade = SHOT * (0.75 * peak / SHOT.max())
    for index, times in enumerate((1.2, 2, 4)):
        grade[60:64, 30 + 40 * index : 34 + 40 * index] = times * peak
    seen = shown(graded(grade), linear_display(peak))
    assert error(seen, grade)[(grade.min(axis=2) > 1) & (grade.max(axis=2) < peak)].max() < 0.01
    lamps = seen[62, 32:113:40, 1] / peak
    assert 0.92 < lamps[0] < lamps[1] < lamps[2] <= 1


def test_a_bright_grade_is_rolled_off_further_the_more_it_needs():
    def mid_and_top(top):
        row = shown(graded(ramps(top)[-12:]), linear_display(600))[6] @ LUMINANCE_WEIGHTS
        assert np.diff(row).min() >= 0
        return np.interp(400, np.geomspace(1, top, 160), row), row[-1]

    mids, tops = np.transpose([mid_and_top(top) for top in (590, 1000, 2500, 4000)])
    assert mids[:2] == pytest.approx((400, 400), rel=0.01)
    assert 400 > mids[2] > mids[3] > 330
    assert 0.9 * 600 < tops.min() <= tops.max() <= 600


@pytest.mark.parametrize("light", [Light.GRADED, Light.SCENE])
def test_the_look_changes_smoothly_with_the_peak(light):
    peaks = np.geomspace(203, 4000, 16)
    frame = frame_of(45 * SHOT, light)
    seen = [shown(frame, linear_display(peak)) for peak in peaks]
    stops = np.abs(np.diff(np.log2(seen), axis=0))
    assert np.percentile(stops, 99, axis=(1, 2, 3)).max() < 1.6 * np.log2(peaks[1] / peaks[0])


def test_scene_light_follows_reference_white_and_spends_headroom_on_highlights():
    scene = 100 * SHOT
    scene[40:46, 70:76] = 1e5

    def mid_and_lamp(peak, white):
        seen = shown(frame_of(scene), linear_display(peak, white_nits=white))
        return np.median(seen[50:]), seen[43, 73, 1]

    (mid, lamp), (same_mid, brighter_lamp) = mid_and_lamp(400, 203), mid_and_lamp(1600, 203)
    assert same_mid == pytest.approx(mid, rel=0.1)
    assert brighter_lamp > 3.5 * lamp
    assert mid_and_lamp(800, 406) == pytest.approx((2 * mid, 2 * lamp), rel=0.005)


@pytest.mark.parametrize(
    "display",
    [pq_display(white_nits=300), linear_display(white_nits=80), linear_display(unit_nits=203)],
)
def test_sdr_sits_at_reference_white(display):
    picture = np.random.default_rng(0).integers(30, 256, (36, 64, 3))
    seen = shown(sdr_frame(picture), display, dither=False)
    assert error(seen, display.white_nits * srgb_to_linear(picture / 255)).max() < 0.012


def test_thesis_keeps_its_picture_under_reference_white():
    seen = shown(frame_of(100 * SHOT), linear_display(primaries=BT709), preset="thesis")
    on_sdr = srgb_to_linear(codes([100 * SHOT], settings_of("thesis"))[0] / 255)
    assert seen == pytest.approx(203 * on_sdr, rel=0.003, abs=0.01)


def test_linear_puts_its_white_at_reference_white_and_clips_only_at_the_peak():
    frame = frame_of(np.repeat([[50.0, 200.0, 5000.0]], 4, axis=0))
    seen = shown(frame, linear_display(white_nits=100), operator="linear", linear_white=50)
    assert seen[0, :, 1] == pytest.approx((100, 400, 1000), rel=0.002)


def test_contrast_turns_about_mid_gray_however_high_the_peak():
    seen = shown(graded(np.full((36, 64, 3), 0.18 * 203)), linear_display(4000), contrast=1.5)
    assert seen == pytest.approx(0.18 * 203, rel=0.005)


def test_the_users_peak_wins():
    frame = graded(ramps(4000))
    told = shown(frame, pq_display(1500), display_peak=400)
    assert (told == shown(frame, pq_display(400))).all()


def test_a_raised_black_lifts_only_what_it_would_hide():
    levels = np.array([0, 0.01, 0.02, 0.1, 1, 100])
    grade = np.tile(levels[:, None], (4, 1, 3))
    seen = shown(graded(grade), linear_display(black_nits=0.1))[0, :, 1]
    assert seen[0] == 0
    assert seen[1] > 0.05
    assert np.diff(seen).min() > 0
    assert seen[-2:] == pytest.approx(levels[-2:], rel=0.01)


def test_enlarging_keeps_what_scrgb_holds_beyond_0_and_1():
    grade = np.full((18, 32, 3), (0, 600, 0))
    seen = shown(graded(grade, P3), linear_display(), P3, size=(80, 45))
    assert error(seen, grade[0, 0]).max() < 0.01


def test_dither_is_one_code_of_the_surfaces_own_depth():
    wanted = 1023 * nits_to_pq(100.3)
    seen = 1023 * drawn(graded(np.full((36, 64, 3), 100.3)), pq_display(), signal_in)[..., 1]
    assert set(seen.round().flat) == {math.floor(wanted), math.ceil(wanted)}
    assert seen.mean() == pytest.approx(wanted, abs=0.05)


def test_sdr_in_ten_bits_is_the_same_picture_in_finer_steps():
    seen = 255 * drawn(frame_of(100 * SHOT), Display(bits=10), signal_in)[..., :3]
    assert np.abs(seen - codes([100 * SHOT])[0]).max() < 0.26


def test_what_a_system_reports_is_mended():
    blank = Primaries(*[(0.0, 0.0)] * 4)
    said = pq_display(0, white_nits=math.nan, black_nits=-1, primaries=blank)
    assert fitted(said, Values()) == pq_display(203, primaries=BT709)
    assert fitted(pq_display(150, white_nits=300), Values()).white_nits == 150
    assert fitted(pq_display(1e6), Values()).peak_nits == 10000


def test_the_controls_start_from_the_screens_own_range():
    defaults = [each.default for each in display_parameters(pq_display(600))]
    assert defaults[:3] == [600, 0, "p3"]
