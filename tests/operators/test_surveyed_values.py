"""The operators that Skjerven surveys, against values worked out from the published equations."""

import numpy as np
import pytest

from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from hdrplay.pipeline.canvas import Signal
from tests.support.rendering import codes, frame_of, landscape, play, settings_of

SCENE = 20 * landscape(270, 270)


def shown(operator, nits, **values):
    """Linear luminance, with the display's white at 1."""
    settings = settings_of(operator=operator, **values)
    return play([frame_of(nits)], settings, signal=Signal.LINEAR)[0] @ LUMINANCE_WEIGHTS


def stripes(*levels):
    return np.tile(np.repeat(levels, 90 // len(levels)), (90, 1))


def test_miller_shows_a_room_on_a_display_of_100():
    nits = 100 * shown("miller", stripes(1, 10, 100, 1000, 1000), display_peak=100)[0, ::18]
    assert nits[:4] == pytest.approx([0.115, 1.46, 15.6, 100], rel=0.01)


@pytest.mark.parametrize(("nits", "share"), [(0.01, 0.056), (1, 0.121), (20, 0.2), (1000, 0.262)])
def test_tumblin_shows_dim_scenes_darker(nits, share):
    assert shown("tumblin", stripes(nits), display_peak=100) == pytest.approx(share, abs=6e-4)


@pytest.mark.parametrize(("nits", "factor"), [(1, 0.1203), (50, 0.01), (1000, 0.000733)])
def test_wards_scale_factor(nits, factor):
    assert shown("ward", stripes(nits), display_peak=100) / nits == pytest.approx(factor, rel=1e-3)


def test_logarithmic_gives_each_doubling_an_equal_step_in_any_unit():
    levels = np.array([1 / 255, 1 / 15, 1, 15, 255])
    for unit in (1, 1000):
        ours = shown("logarithmic", unit * stripes(*levels))[0, 36::18]
        assert ours == pytest.approx([1 / 8, 4 / 8, 1], rel=2e-3)


def test_exponential_shows_the_arithmetic_mean_at_63_percent():
    assert shown("exponential", stripes(10, 40, 70))[0, 45] == pytest.approx(0.632, abs=1e-3)


def test_chiu_shows_any_even_field_at_an_eighth_and_a_dark_halo_beside_light():
    for nits in (1e-3, 1e6):
        assert shown("chiu", stripes(nits)) == pytest.approx(1 / 8, rel=1e-3)
    edge = shown("chiu", stripes(1, 100))[45]
    # At the edge the blur is halfway between the two sides.
    assert edge[44:46].sum() == pytest.approx(2 / 8, rel=0.06)
    assert edge[44] < edge[0] / 40


def test_retinex_runs_from_linear_to_blind_to_a_cast():
    gains = shown("retinex", SCENE, retinex_strength=0) / (SCENE @ LUMINANCE_WEIGHTS)
    assert np.ptp(gains[150:]) < 1e-4 * gains.max()
    settings = settings_of(operator="retinex", retinex_strength=1)
    assert np.abs(codes([SCENE * (2, 1, 0.3)], settings) - codes([SCENE], settings)).max() < 1.5


def test_icams_power_is_ciecam02s_factor_over_1_7():
    # Narrow stripes with a peak of 1,000 and a mean of 200 cd/m², at which that factor is 1.
    nits = np.tile(np.repeat([1000, 320, 80, 20, 5, 5, 85, 85], 2), (270, 17))
    first, second, third = shown("icam", nits, icam_adaptation=0)[135, 130:136:2]
    # The stretch moves and scales the levels, which leaves this ratio at 4 to the power.
    assert np.log((first - second) / (second - third)) / np.log(4) == pytest.approx(1 / 1.7, 0.01)


def test_multiscale_leaves_the_displays_own_level_alone():
    assert 200 * shown("multiscale", stripes(50)) == pytest.approx(50, rel=1e-3)
