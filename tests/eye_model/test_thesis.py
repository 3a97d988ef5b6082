import numpy as np
import pytest

import hdrplay
from hdrplay.api.worker import run_headless
from hdrplay.gpu.device import read_texture
from hdrplay.pipeline.canvas import Canvas
from hdrplay.vision.eye import glare_scale_cubic
from tests.reference import thesis
from tests.support.rendering import codes, frame_of, landscape, settings_of, with_log_average

LEVELS = (300, 1, 0.003)


def mean_error(nits, **parameters):
    ours = 255 * hdrplay.tonemap(nits, preset="thesis", **parameters)
    return np.abs(ours - thesis.tone_map(nits, **parameters)).mean()


@pytest.mark.parametrize("name", ["exr/Desk.exr", "exr/Cannon.exr", "stills/memorial.hdr"])
@pytest.mark.parametrize("level", LEVELS)
def test_matches_the_reference_on_photographs(media, name, level):
    with hdrplay.open(media / name) as source:
        nits = with_log_average(next(iter(source)).to_nits(), level)
    assert mean_error(nits) < 0.5


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("size", [(320, 180), (201, 133)])
def test_matches_the_reference_on_a_made_up_scene(level, size):
    assert mean_error(level * landscape(*size)) < 0.5


@pytest.mark.parametrize("effect", ["local_adaptation", "acuity", "glare", "night_vision"])
def test_each_effect_turns_off(effect):
    nits = 0.05 * landscape() ** 2
    without = hdrplay.tonemap(nits, preset="thesis", **{effect: False})
    assert np.abs(without - hdrplay.tonemap(nits, preset="thesis")).max() > 2 / 255
    assert mean_error(nits, **{effect: False}) < 0.5


@pytest.mark.parametrize("scales", [2, 4, 5, 7])
def test_fewer_scales(scales):
    assert mean_error(0.003 * landscape(), scales=scales) < 0.5


def test_another_viewing_distance():
    assert mean_error(landscape(), pixels_per_degree=90) < 0.5


@pytest.mark.parametrize(("nits", "extent"), [(0.001, 1.51), (0.1, 1.05), (1, 0.97), (100, 0.91)])
def test_glare_extent_has_the_known_values(nits, extent):
    pupil = 4.9 - 3 * np.tanh(0.4 * np.log10(nits) + 1)
    scale = np.polynomial.polynomial.polyval(pupil, glare_scale_cubic(45.0))
    assert thesis.EXTENTS[0] * 1.6**scale == pytest.approx(extent, abs=0.02)
    assert thesis.glare_extent(nits) == pytest.approx(extent, abs=0.02)


@pytest.mark.parametrize("fps", [24, 60])
@pytest.mark.parametrize(("before", "after"), [(1, 300), (300, 1), (0.003, 0.1), (1, 0.003)])
def test_follows_the_time_course(fps, before, after):
    context = landscape(64, 36)
    clip = [before * context] + [after * context] * fps
    adapted = thesis.log_average(clip[0])
    for nits, ours in zip(clip, codes(clip, settings_of("thesis"), fps=fps), strict=True):
        adapted = thesis.adapt(adapted, thesis.log_average(nits), 1 / fps)
        assert np.abs(ours - thesis.tone_map(nits, adapted)).mean() < 0.6


def test_cones_close_63_percent_of_a_step_in_a_tenth_of_a_second():
    def work(renderer):
        renderer.reset()
        canvas = Canvas(renderer.gpu.framebuffer(renderer.gpu.create_texture((8, 8))), (0, 0, 8, 8))
        for seconds, nits in ((0, 1000), (0.1, 2000)):
            renderer.load(frame_of(np.full((8, 8), nits), pts_seconds=seconds))
            drawing = renderer.draw(settings_of("thesis"), canvas)
        return read_texture(drawing.adaptation_state)[0, 0]

    average, adapted, *_ = run_headless(work)
    assert (average, adapted) == pytest.approx((2000, 1632.1), rel=1e-3)
