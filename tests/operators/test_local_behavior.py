"""What durand, fattal, mantiuk and stress promise, whatever their references say."""

import numpy as np
import pytest

from hdrplay.api.worker import run_headless
from hdrplay.color.transfer import srgb_to_linear
from hdrplay.core.frame import Light
from hdrplay.gpu.device import read_texture
from tests.support.arrays import assert_close
from tests.support.rendering import codes, frame_of, landscape, settings_of

SHOT = 50 * landscape(320, 180)

pytestmark = pytest.mark.parametrize("operator", ["durand", "fattal", "mantiuk", "stress"])


def shown(operator, nits, light=Light.SCENE, **values):
    return codes([nits], settings_of(operator=operator, **values), light)[0]


def test_texture_shows_on_both_sides_of_a_twelve_stop_edge(operator):
    y, x = np.mgrid[:180, :320]
    nits = 2 ** (12.0 * (x >= 160) + 0.3 * np.sin(x / 2) * np.sin(y / 2))
    picture = shown(operator, nits)
    dark, bright = picture[:, 20:140], picture[:, 180:300]
    assert 10 < dark.mean() < bright.mean() < 248
    assert min(dark.std(axis=0).mean(), bright.std(axis=0).mean()) > 1


@pytest.mark.parametrize("nits", [1e-4, 1e8])
@pytest.mark.parametrize("shape", [(1, 1), (1, 300), (36, 64)])
def test_a_flat_picture_is_mid_gray(operator, shape, nits):
    assert_close(shown(operator, np.full(shape, nits)), 124, abs=5)


def test_faint_noise_is_not_stretched_to_the_displays_range(operator):
    nits = np.random.default_rng(0).normal(100, 1, (90, 160))
    assert shown(operator, nits).std() < 2


@pytest.mark.parametrize("gain", [1e-4, 1e5])
def test_the_level_of_the_light_does_not_matter(operator, gain):
    assert np.abs(shown(operator, gain * SHOT) - shown(operator, SHOT)).max() < 0.5


def test_exposure_is_a_gain_on_the_result(operator):
    darker, lighter = (srgb_to_linear(shown(operator, SHOT, exposure=n) / 255) for n in (-4, -3))
    assert np.median(lighter / darker) == pytest.approx(2, rel=0.01)


def test_a_larger_copy_looks_the_same(operator):
    large = shown(operator, 50 * landscape(960, 540)).reshape(180, 3, 320, 3, 3).mean(axis=(1, 3))
    assert np.abs(large - shown(operator, SHOT)).mean() < (3 if operator == "mantiuk" else 1)


@pytest.mark.parametrize("bars", [(30, 0), (0, 60)])
def test_bars_stay_black_and_move_the_picture_little(operator, bars):
    boxed = shown(operator, np.pad(SHOT, [(bars[0],) * 2, (bars[1],) * 2, (0, 0)]), Light.GRADED)
    inside = np.s_[bars[0] : bars[0] + 180, bars[1] : bars[1] + 320]
    # The solvers work on the whole frame, and so see a little of what fills the bars.
    tolerance = {"fattal": 5, "mantiuk": 4}.get(operator, 1)
    assert np.abs(boxed[inside] - shown(operator, SHOT)).mean() < tolerance
    boxed[inside] = 0
    assert boxed.max() == 0


@pytest.mark.parametrize(("bad", "reach"), [(np.nan, 0), (-1e6, 0), (1e8, 20)])
def test_a_bad_pixel_stays_local(operator, bad, reach):
    spoilt = SHOT.copy()
    spoilt[100, 200] = bad
    difference = np.abs(shown(operator, spoilt) - shown(operator, SHOT))
    difference[100 - reach : 101 + reach, 200 - reach : 201 + reach] = 0
    assert difference.max() < 2


def test_the_picture_holds_still_under_a_pan(operator):
    wide = 50 * landscape(328, 180)
    clip = codes([wide[:, n : n + 320] for n in range(8)], settings_of(operator=operator))
    assert np.abs(clip[1:, :, :-1] - clip[:-1, :, 1:]).mean(axis=(1, 2, 3)).max() < 0.7


def drawn(operator, steps):
    """The last picture, after each step's frame (if any) is loaded and drawn with its values."""

    def work(renderer):
        renderer.reset()
        for frame, values in steps:
            if frame is not None:
                renderer.load(frame)
            texture = renderer.render(settings_of(operator=operator, **values), (320, 180))
        return 255 * read_texture(texture)

    return run_headless(work)


def test_drawing_a_frame_again_changes_nothing(operator):
    first, second = (frame_of(gain * SHOT, pts_seconds=gain / 24) for gain in (1, 2))
    once = drawn(operator, [(first, {}), (second, {})])
    assert (drawn(operator, [(first, {}), (None, {}), (second, {}), (None, {})]) == once).all()


def test_a_parameter_takes_full_effect_while_paused(operator):
    values = {"durand_edge": 3, "fattal_beta": 0.75, "mantiuk_factor": 0.8, "stress_samples": 3}
    first, second = (frame_of(SHOT, pts_seconds=n / 24) for n in (0, 1))
    paused = drawn(operator, [(first, {}), (second, {}), (None, values)])
    assert np.abs(paused - drawn(operator, [(second, values)])).max() < 0.1


def test_a_lamp_that_blinks_moves_the_rest_less_than_it_would_a_still(operator):
    lit = SHOT.copy()
    lit[20:50, 20:50] *= 300
    clip = codes([SHOT, lit], settings_of(operator=operator))[:, :, 200:]
    at_once = np.abs(shown(operator, lit)[:, 200:] - clip[0]).mean()
    assert np.abs(clip[1] - clip[0]).mean() < 0.25 * at_once
