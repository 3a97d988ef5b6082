import numpy as np
import pytest
from scipy.ndimage import uniform_filter1d

import hdrplay
from tests.support.scenes import texture

TEXTURES = {"grain": ((0,), 0.1), "coarse grain": ((0,), 0.3), "natural": ((0.7, 1.5, 3, 6), 0.25)}


def halo_codes(light, dark_nits, ratio, sigmas, stops, seed=0):
    """How far the mean of a column beside the step departs from that of one far from it."""
    half = texture(480, 135, sigmas, seed)
    # With its own negative below it, every column of the texture has the same mean.
    nits = dark_nits * 2 ** (stops * np.vstack([half, -half]))
    nits[:, 240:] *= ratio
    columns = 255 * hdrplay.tonemap(nits, light=light, glare=False)[..., 1].mean(axis=0)
    sides = columns[239::-1], columns[240:]
    return max(
        np.abs(uniform_filter1d(side, 3)[:80] - side[120:220].mean()).max() for side in sides
    )


@pytest.mark.parametrize("name", TEXTURES)
@pytest.mark.parametrize("ratio", [1.5, 3, 20])
@pytest.mark.parametrize(
    ("light", "dark_nits"), [("graded", 40), ("graded", 200), ("graded", 500), ("scene", 200)]
)
def test_a_textured_step_has_a_faint_halo_at_most(light, dark_nits, ratio, name):
    assert halo_codes(light, dark_nits, ratio, *TEXTURES[name]) <= 2.5


@pytest.mark.parametrize("seed", [1, 2])
def test_a_weak_step_at_the_shots_bright_end_has_a_faint_halo_in_other_textures(seed):
    assert halo_codes("graded", 200, 1.5, *TEXTURES["natural"], seed) <= 2.5


def test_texture_beside_a_black_bar_is_kept_as_it_is_elsewhere():
    stops = np.tile(texture(480, 8, (1,)), (34, 1))[:270]
    nits = 500 * 2 ** (0.25 * stops)
    nits[:40] = nits[-40:] = 0
    contrast = hdrplay.tonemap(nits, detail=3)[..., 1].std(axis=1)
    assert contrast[40:44].mean() > 0.95 * contrast[128:132].mean()
