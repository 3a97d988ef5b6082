"""What a renderer remembers from one picture to the next."""

import numpy as np
import pytest

from hdrplay.api.worker import run_headless
from hdrplay.gpu.device import read_texture
from tests.support.rendering import frame_of, landscape, play, settings_of

SIZE = (64, 36)
SCENE = landscape(*SIZE)


@pytest.mark.parametrize("operator", ["perceptual", "reinhard"])
def test_exposure_steps_on_a_still_leak_no_textures(operator):
    def work(renderer):
        renderer.load(frame_of(SCENE))
        counts = []
        for step in range(6):
            renderer.render(settings_of(operator=operator, exposure=step / 3), SIZE)
            counts.append(len(renderer.gpu._textures))
        return counts

    counts = run_headless(work)
    assert counts[-1] == counts[2]


def test_a_paused_picture_keeps_its_past_while_other_settings_are_tried():
    def work(renderer):
        renderer.reset()
        for number, level in enumerate((1, 100)):
            renderer.load(frame_of(level * SCENE, pts_seconds=number / 24))
            before = read_texture(renderer.render(settings_of(), SIZE))
        for _ in range(3):
            renderer.render(settings_of(operator="none"), SIZE)
        return before, read_texture(renderer.render(settings_of(), SIZE))

    assert np.array_equal(*run_headless(work))


def test_the_eye_starts_afresh_when_time_goes_back():
    def last_picture(*seconds):
        levels = (1, 1, 100)[-len(seconds) :]
        frames = [frame_of(n * SCENE, pts_seconds=s) for n, s in zip(levels, seconds, strict=True)]
        return play(frames, settings_of())[-1]

    adapted = last_picture(0.0)
    assert last_picture(1.0, 1.04, 1.08).mean() > adapted.mean() + 0.2
    assert np.array_equal(last_picture(1.0, 1.04, 1.02), adapted)
