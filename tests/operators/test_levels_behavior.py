"""What lightness, histogram, reinhard, drago and photoreceptor promise."""

import numpy as np
import pytest

from hdrplay.api.worker import run_headless
from hdrplay.core.frame import Light
from hdrplay.gpu.device import read_texture
from hdrplay.pipeline.canvas import Signal
from tests.support.arrays import assert_close
from tests.support.rendering import codes, frame_of, landscape, play, settings_of

SHOT = 50 * landscape(320, 180)
NAMES = ("lightness", "histogram", "reinhard", "drago", "photoreceptor")
CASES = {
    **{name: settings_of(operator=name) for name in NAMES},
    "local": settings_of(operator="reinhard", reinhard_local=True),
    "balanced": settings_of(operator="lightness", lightness_white_balance=1),
    "equalised": settings_of(operator="histogram", histogram_ceiling=False),
}

pytestmark = pytest.mark.parametrize("settings", CASES.values(), ids=CASES)


def test_a_flat_picture_of_any_shape_and_level_is_one_middling_gray(settings):
    shapes = [(1, 1), (1, 300), (36, 64)]
    grays = [codes([np.full(s, nits)], settings).mean() for s in shapes for nits in (1e-4, 1e8)]
    assert 90 < min(grays) <= max(grays) < min(grays) + 1 < 170


def test_awkward_frames_are_finite_and_leave_no_trace(settings):
    speckled = np.where(np.random.default_rng(0).random(SHOT.shape) < 0.5, 1e8, -1e8)
    clip = [0 * SHOT, np.nan * SHOT, speckled, -SHOT, 1e30 * SHOT, 0 * SHOT, SHOT]
    frames = [frame_of(nits, pts_seconds=n / 24) for n, nits in enumerate(clip)]
    pictures = play(frames, settings, signal=Signal.NITS)
    assert np.isfinite(pictures).all()
    assert_close(pictures[-1], play(frames[-1:], settings, signal=Signal.NITS)[0], rel=1e-6)


def test_the_level_of_the_light_does_not_matter(settings):
    assert np.abs(codes([1e-4 * SHOT], settings) - codes([1e5 * SHOT], settings)).max() < 0.5


def test_size_does_not_change_the_look(settings):
    large = codes([50 * landscape(960, 540)], settings).reshape(180, 3, 320, 3, 3)
    assert np.abs(large.mean(axis=(1, 3)) - codes([SHOT], settings)).mean() < 1.5


@pytest.mark.parametrize(("above", "beside"), [(30, 0), (0, 60)])
def test_noisy_bars_are_black_and_not_counted(settings, above, beside):
    boxed = np.pad(SHOT, [(above, above), (beside, beside), (0, 0)], constant_values=0.001)
    picture = codes([boxed], settings, Light.GRADED)[0]
    inside = picture[above : above + 180, beside : beside + 320]
    assert np.abs(inside - codes([SHOT], settings)).mean() < 1.5
    inside[:] = 0
    assert picture.max() == 0


@pytest.mark.parametrize("bad", [np.nan, -1e6, 1e8])
def test_one_bad_pixel_leaves_the_rest_alone(settings, bad):
    spoilt = SHOT.copy()
    spoilt[100, 200] = bad
    change = np.abs(codes([spoilt], settings) - codes([SHOT], settings))[0]
    change[80:120, 180:220] = 0
    assert change.max() < 2


def test_a_lamp_that_comes_on_moves_the_rest_gradually(settings):
    lit = SHOT.copy()
    lit[20:50, 20:50] *= 300
    frames = [frame_of(n, pts_seconds=t) for n, t in ((SHOT, 0), (lit, 1 / 24), (lit, 3))]
    clip = 255 * np.array(play(frames, settings))[:, :, 200:]
    settled = codes([lit], settings)[0, :, 200:]
    assert np.abs(clip[1] - clip[0]).mean() < 0.3 * np.abs(settled - clip[0]).mean()
    assert np.abs(clip[-1] - settled).mean() < 0.2


def test_a_paused_frame_holds_still_and_takes_new_values_in_full(settings):
    changed = settings.with_values(
        {"lightness_global": 0.8, "histogram_contrast": 8, "reinhard_key": 0.4, "drago_bias": 0.6}
    )

    def last_pictures(gains, redraws):
        def work(renderer):
            renderer.reset()
            for n, gain in enumerate(gains):
                renderer.load(frame_of(gain * SHOT, pts_seconds=n / 24))
                renderer.render(settings, (320, 180))
            return [read_texture(renderer.render(each, (320, 180))) for each in redraws]

        return 255 * np.array(run_headless(work))[..., :3]

    adapting = codes([SHOT, 2 * SHOT], settings)[-1]
    assert np.abs(last_pictures((1, 2), [settings] * 3) - adapting).max() < 1e-3
    assert np.abs(last_pictures((1, 1), [changed]) - codes([SHOT], changed)).max() < 0.1
