"""Graded video keeps its grade."""

import numpy as np
import pytest

import hdrplay
from benchmarks import quality_grades
from hdrplay.color.transfer import srgb_to_linear
from hdrplay.core.frame import Light
from tests.support.arrays import assert_close
from tests.support.rendering import codes, landscape, settings_of

SHOT = 15 * landscape(320, 180)


def graded(*clip, **values):
    return codes(clip, settings_of(**values), Light.GRADED)


@pytest.mark.parametrize("surround", [0, 0.5, 26, 100])
def test_gray_lands_in_the_middle_and_highlights_stay_apart(surround):
    chart = np.full((180, 320), float(surround))
    for index, nits in enumerate((26, 203, 1000, 4000)):
        chart[60:120, 80 * index + 10 : 80 * index + 70] = nits
    gray, *highlights = graded(chart)[0, 90, 40::80, 1]
    assert 90 <= gray <= 140
    assert np.diff([gray, *highlights, 259]).min() > 8


def test_a_field_of_gray_lands_in_the_middle():
    assert 90 <= graded(np.full((90, 160), 26.0)).mean() <= 140


def test_a_dark_shot_stays_dark():
    assert graded(SHOT / 50).mean() < 0.3 * graded(SHOT).mean()


@pytest.mark.parametrize("gamma", [1, 2.4])
@pytest.mark.parametrize("level", [1, 20])
def test_a_fade_never_brightens_and_ends_at_black(gamma, level):
    gains = [*np.linspace(1, 0, 30) ** gamma, 0]
    pictures = graded(*(level * gain * SHOT[::2, ::2] for gain in gains))
    assert np.diff(pictures.mean(axis=(1, 2, 3))).max() <= 0
    assert np.diff(pictures, axis=0).max() < 0.5
    assert pictures[-1].max() == 0


@pytest.mark.parametrize(("before", "after"), [(5, 500), (500, 5), (60, 80)])
@pytest.mark.parametrize("seed", [0, 1])
def test_a_cut_is_settled_at_once(before, after, seed):
    second = after * landscape(seed=seed)
    pictures = graded(before * landscape(), before * landscape(), second)
    assert np.abs(pictures[-1] - graded(second)[0]).max() < 0.1


@pytest.mark.parametrize("level", [0.05, 1, 8])
def test_a_blinking_lamp_leaves_distant_pixels_alone(level):
    lit = level * SHOT
    lit[20:36, 20:36] = 4000
    pictures = graded(*[level * SHOT, lit, lit, lit] * 2)
    assert np.ptp(pictures[:, :, 130:], axis=0).max() <= 1


@pytest.mark.parametrize("side", [6, 12, 30])
def test_a_lamp_in_a_mostly_black_shot_leaves_the_rest_alone(side):
    night = np.zeros((270, 480))
    night[200:210, 380:400] = 26
    lit = night.copy()
    lit[30 : 30 + side, 30 : 30 + side] = 4000
    assert np.ptp(graded(night, lit, night)[:, 205, 390], axis=0).max() <= 1


@pytest.mark.parametrize("preset", ["natural", "eye"])
def test_a_subtitle_burnt_into_a_bar_lets_no_glare_in(preset):
    film = np.zeros((270, 480))
    film[34:236] = 10
    film[200:236, 200:300] = 4000
    film[252:262, 60:420:3] = 203
    assert graded(film, preset=preset)[0, 236:252].max() == 0


def test_a_codecs_ringing_in_a_bar_lets_no_glare_in():
    film = np.zeros((270, 480))
    film[28:242] = np.random.default_rng(0).uniform(0, 0.02, (214, 480))
    film[34:236] = 10
    film[200:236, 200:300] = 4000
    assert graded(film)[0, 242:].max() == 0


@pytest.mark.parametrize("preset", ["natural", "eye"])
@pytest.mark.parametrize("bars", [(24, 0), (4, 0), (0, 60), (20, 30)])
def test_black_bars_stay_black_and_leave_the_picture_alone(preset, bars):
    shot = 3 * SHOT
    shot[2:12, 2:12] = 10000
    boxed = graded(np.pad(shot, [(bars[0],) * 2, (bars[1],) * 2, (0, 0)]), preset=preset)[0]
    inside = np.s_[bars[0] : bars[0] + 180, bars[1] : bars[1] + 320]
    assert abs(boxed[inside].mean() - graded(shot, preset=preset).mean()) < 0.7
    boxed[inside] = 0
    assert boxed.max() == 0


@pytest.mark.parametrize("color", [(1, 0, 0), (0, 1, 0), (1, 1, 0)])
def test_a_color_within_reference_white_stays_saturated(color):
    assert graded(np.full((36, 64, 3), 203.0) * color)[0, 18, 32].min() < 70


def test_a_wide_film_in_an_upright_frame_keeps_its_bars():
    film = np.zeros((480, 270))
    film[183:297] = 10
    film[183:200, 100:140] = 10000
    assert graded(film)[0, :183].max() == 0


def test_bars_fade_rather_than_pop_as_their_edges_go_dark():
    def bar_code(lit_columns):
        film = np.zeros((270, 480))
        film[34:236, :lit_columns] = 5
        film[36:50, 400:420] = 10000
        return graded(film)[0, 28, 410, 1]

    seen = [bar_code(columns) for columns in range(200, 40, -4)]
    assert (seen[0], seen[-1] > 20) == (0, True)
    assert np.abs(np.diff(seen)).max() < 0.2 * seen[-1]


def test_an_array_said_to_be_graded_looks_as_in_the_player():
    film = np.pad(SHOT, ((24, 24), (0, 0), (0, 0)), constant_values=1e-3)
    film[24:34, :40] = 4000
    assert np.abs(255 * hdrplay.tonemap(film, light="graded") - graded(film)[0]).max() < 0.01


def test_a_still_shot_does_not_flicker():
    assert np.ptp(graded(*[SHOT] * 6), axis=0).max() < 0.01


def test_a_dark_grade_keeps_its_color_unless_taken_as_a_scene():
    red = np.ones((36, 64, 1)) * (0.02, 0.002, 0.002)
    as_graded, as_seen = graded(red)[0, 0, 0], graded(red, preset="eye")[0, 0, 0]
    assert as_graded[0] > 5 * as_graded[2]
    assert as_seen[2] > as_seen[0]


def test_a_brighter_display_shows_the_same_mid_tones_and_more_highlight():
    chart = np.full((90, 160), 10.0)
    chart[30:60, 100:130] = 1000

    def shown_nits(peak):
        picture = graded(chart, display_peak=peak)[0, 45, [10, 115], 1] / 255
        return peak * ((picture + 0.055) / 1.055) ** 2.4

    dim, bright = shown_nits(203), shown_nits(1000)
    assert bright[0] == pytest.approx(dim[0], rel=0.03)
    assert bright[1] > 2.5 * dim[1]


@pytest.mark.parametrize("peak", [400, 1000, 4000])
def test_a_grade_that_fits_a_bright_display_is_shown_as_it_is(peak):
    shot = SHOT * (0.98 * peak / SHOT.max())
    shot[-10:] = np.geomspace(1, 0.98 * peak, 320)[:, None]
    seen = peak * srgb_to_linear(graded(shot, display_peak=peak)[0] / 255)
    held = (shot.min(axis=2) > 1) & (shot.max(axis=2) < 0.8 * peak)
    assert_close(seen[held], shot[held], rel=0.01)


def test_the_look_changes_smoothly_with_the_displays_peak():
    shot = 3 * SHOT[::2, ::2]
    peaks = np.geomspace(203, 4000, 31)
    seen = [peak * srgb_to_linear(graded(shot, display_peak=peak)[0] / 255) for peak in peaks]
    stops = np.diff(np.log2(seen), axis=0)
    assert np.abs(stops).mean(axis=(1, 2, 3)).max() < 1.25 * np.log2(peaks[1] / peaks[0])


def test_real_grades_keep_their_highlights(media):
    shots = (quality_grades.first_frame(media / path) for path in quality_grades.GRADES)
    kept = quality_grades.mean_of(
        quality_grades.grade_kept(nits, quality_grades.ours(nits[None])[0]) for nits in shots
    )
    assert kept.contrast >= 0.67
    assert kept.saturation >= 0.9
    assert kept.hue_degrees <= 3
    assert kept.mid_tone_stops >= -0.3
    assert kept.clipped < 0.01
    assert kept.top >= 0.85
    assert kept.inverted == 0


@pytest.mark.parametrize(("top_code", "top", "inverted"), [(231, 0.799, 0), (188, 0.503, 1)])
def test_the_benchmark_sees_a_top_that_is_darker_than_what_is_dimmer(top_code, top, inverted):
    nits, picture = (
        np.repeat(bands, 20)[:, None, None] * np.ones((1, 20, 3))
        for bands in ([20, 400, 1000], [90, 200, top_code])
    )
    kept = quality_grades.grade_kept(nits * (1.1, 1, 0.9), picture)
    assert (kept.top, kept.inverted) == pytest.approx((top, inverted), abs=1e-3)
