import numpy as np
import pytest

from hdrplay.color.transfer import linear_to_srgb
from hdrplay.core.frame import Light
from tests.reference import bt2390
from tests.support.rendering import frame_of, play, settings_of

RAMP = np.geomspace(0.001, 10000, 512)[None, :, None] * np.array([[[1, 1, 1]], [[1, 0.4, 0.1]]])


def shown(nits, peak_nits=None, **values):
    frame = frame_of(nits, Light.GRADED, peak_nits=peak_nits)
    return 255 * play([frame], settings_of(operator="bt2390", **values))[0]


@pytest.mark.parametrize("source_peak", [1000, 4000, 10000])
@pytest.mark.parametrize("display_peak", [100, 203, 600])
def test_matches_the_reference(source_peak, display_peak):
    expected = 255 * linear_to_srgb(bt2390.tone_map(RAMP, source_peak, display_peak) / display_peak)
    ours = shown(RAMP, source_peak=source_peak, display_peak=display_peak)
    assert np.abs(ours - expected).max() < 0.1


def test_light_below_the_knee_is_exact():
    assert shown(np.full((4, 4), 26.0)) == pytest.approx(255 * linear_to_srgb(26 / 203), abs=0.02)


@pytest.mark.parametrize("exposure", [-12, 12])
def test_the_brightest_red_that_a_file_can_hold_is_white(exposure):
    assert shown(np.full((4, 4, 3), (1e11, 0, 0)), source_peak=1000, exposure=exposure).min() > 254


def test_measured_light_wins_over_a_peak_that_is_too_low():
    chart = np.repeat([[203.0, 1000, 4000]], 90, axis=0).repeat(60, axis=1)
    assert np.diff(shown(chart, peak_nits=1000)[45, 30::60, 0]).min() > 3


def test_a_small_logo_leaves_the_rest_alone():
    plain = np.full((270, 480), 150.0)
    with_logo = plain.copy()
    with_logo[10:16, 10:16] = 4000
    assert np.abs(shown(with_logo) - shown(plain))[:, 20:].max() < 0.1
