"""Contrast, gamma and saturation."""

from dataclasses import replace

import numpy as np
import pytest

import hdrplay
from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from hdrplay.color.transfer import srgb_to_linear
from hdrplay.core.frame import Light
from hdrplay.pipeline.canvas import Signal
from tests.support.rendering import frame_of, landscape, play, settings_of

GRAYS = np.float32([[0, 0.05, 0.18, 0.5, 1]])


def shown(relative, operator="linear", **values):
    return srgb_to_linear(hdrplay.tonemap(203 * np.float32(relative), operator=operator, **values))


def test_contrast_turns_about_mid_gray():
    # Squared odds against mid grey's: 0.5 has 1:1, which is 82/18 of them.
    wanted = [0, 0.012462, 0.18, 0.82, 1]
    assert shown(GRAYS, contrast=2)[0, :, 0] == pytest.approx(wanted, abs=1e-4)


def test_gamma_is_a_power():
    assert shown(GRAYS, gamma=2)[..., 0] == pytest.approx(np.sqrt(GRAYS), abs=1e-4)


def test_the_curves_keep_a_colors_ratios():
    red, green, blue = shown([[[0.4, 0.2, 0.1]]], gamma=1.4, contrast=1.3)[0, 0]
    assert (red / green, green / blue) == pytest.approx((2, 2), rel=1e-3)


@pytest.mark.parametrize("saturation", [0, 0.5, 1.5])
def test_saturation_keeps_the_luminance(saturation):
    color = np.array([0.4, 0.3, 0.2])
    rgb = shown([[color]], saturation=saturation)[0, 0]
    assert rgb @ LUMINANCE_WEIGHTS == pytest.approx(color @ LUMINANCE_WEIGHTS, rel=1e-3)
    assert np.ptp(rgb) == pytest.approx(0.2 * saturation, abs=1e-4)


@pytest.mark.parametrize("operator", ["perceptual", "bt2390", "linear", "reinhard"])
def test_the_smallest_step_changes_next_to_nothing(operator):
    scene = landscape() / 4
    assert np.abs(shown(scene, operator, gamma=1.001) - shown(scene, operator)).max() < 0.002


def test_untouched_light_is_not_adjusted():
    assert (shown(GRAYS, "none", gamma=2) == shown(GRAYS, "none")).all()


@pytest.mark.parametrize("operator", ["perceptual", "bt2390"])
def test_a_color_saturated_past_the_gamut_keeps_its_hue(operator):
    nits, saturation = (2, 12, 3), 2.0
    frame = replace(frame_of(np.full((8, 8, 3), nits, float)), light=Light.GRADED)
    settings = settings_of(operator=operator, saturation=saturation)
    shown = play([frame], settings, signal=Signal.LINEAR)[0][4, 4]
    share_of_middle = (np.median(nits) - min(nits)) / np.ptp(nits)
    assert np.sort(shown) / shown.max() == pytest.approx([0, share_of_middle, 1], abs=1e-3)
