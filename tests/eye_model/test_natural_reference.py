import numpy as np
import pytest

import hdrplay
from tests.reference import natural
from tests.support.rendering import frame_of, landscape, play, settings_of


@pytest.mark.parametrize(
    ("light", "level"), [("scene", 3000), ("scene", 1), ("scene", 0.003), ("graded", 30)]
)
def test_matches_the_reference(light, level):
    nits = level * landscape(480, 270)
    nits[150:160, 100:110] = level * np.array([3000, 2000, 800])
    ours = 255 * hdrplay.tonemap(nits, light=light)
    # The worst pixel, where GLSL's atan, in the acuity, is only good to about four digits.
    assert np.abs(ours - natural.tone_map(nits, graded=light == "graded")).max() < 0.25


@pytest.mark.parametrize("backdrop_nits", [1e-4, 1, 8])
def test_matches_the_reference_before_a_backdrop(backdrop_nits):
    nits = np.full((270, 480, 3), float(backdrop_nits))
    nits[60:210, 180:300] = 100 * landscape(120, 150)
    assert np.abs(255 * hdrplay.tonemap(nits) - natural.tone_map(nits, graded=False)).mean() < 0.1


@pytest.mark.parametrize(("level", "lamp"), [(1, 1e5), (0.01, 300), (0.01, 1e5)])
def test_matches_the_reference_where_the_scale_is_unknown(level, lamp):
    nits = level * landscape(480, 270)
    nits[150:166, 100:116] = level * lamp
    ours = 255 * play([frame_of(nits, calibrated=False)], settings_of())[0]
    assert np.abs(ours - natural.tone_map(nits, graded=False, calibrated=False)).mean() < 0.1
