"""An edge is mapped as its surface is, whatever share of the pixel it covers."""

import numpy as np
import pytest

from hdrplay.api.worker import run_headless
from hdrplay.core.encoding import Encoding, Transfer
from hdrplay.core.frame import Light, RawFrame
from hdrplay.gpu.device import read_texture
from hdrplay.pipeline.canvas import Alpha, Signal
from tests.support.rendering import frame_of, settings_of

COVERAGE = np.tile(np.repeat([1, 0.6, 0.2, 0], 4)[:, None], (8, 1, 1))
SURFACE = np.array([900.0, 500, 200])
RENDER = frame_of(np.dstack([SURFACE * COVERAGE, COVERAGE]))


def rendered(frame, alpha, size=(16, 8), operator="bt2390", signal=Signal.SRGB):
    def work(renderer):
        renderer.load(frame)
        renderer.reset()
        settings = settings_of(operator=operator)
        return read_texture(renderer.render(settings, size, signal, alpha=alpha))

    return run_headless(work)


@pytest.mark.parametrize("size", [(16, 8), (40, 20), (10, 5)])
def test_straight_colour_has_no_fringe(size):
    picture = rendered(RENDER, Alpha.STRAIGHT, size)
    seen = picture[picture[..., 3] > 0.01][:, :3]
    assert picture[..., 3].min() == 0
    assert np.abs(seen - picture[0, 0, :3]).max() < 1 / 255


def test_premultiplied_colour_is_the_surface_times_its_coverage():
    picture = rendered(RENDER, Alpha.PREMULTIPLIED)
    assert np.abs(picture - picture[0, 0] * COVERAGE).max() < 1e-5


def test_light_that_is_not_mapped_comes_back_whole_with_its_glow():
    pixels = np.float32([[[8, 4, 2, 0], [8, 4, 2, 1e-5], [8, 4, 2, 0.3], [8, 4, 2, 1]]])
    light = rendered(frame_of(pixels), Alpha.PREMULTIPLIED, (4, 1), "none", Signal.NITS)
    np.testing.assert_allclose(light, pixels, rtol=1e-6)


def test_a_file_with_straight_alpha_keeps_its_codes():
    codes = np.uint8([[[200, 100, 30, 255], [200, 100, 30, 51], [10, 250, 90, 3]]])
    frame = RawFrame((codes,), Encoding(Transfer.SRGB, straight_alpha=True), Light.SDR)
    assert np.abs(255 * rendered(frame, Alpha.STRAIGHT, (3, 1), "none") - codes).max() < 0.1
