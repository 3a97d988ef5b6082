"""The time-dependent operator, against pfstmo and over time."""

import numpy as np
import pytest

from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from hdrplay.pipeline.canvas import Signal
from tests.reference.pattanaik import adapted, at_rest, pattanaik
from tests.support.pfstmo import pfstmo_luminance, pfstmo_luminances
from tests.support.rendering import frame_of, landscape, play, settings_of

# pfstmo's display, and the paper's pace.
SETTINGS = settings_of(operator="pattanaik", display_peak=125, adaptation_time=1)
SCENE = landscape(90, 90)


def shown(clip, settings=SETTINGS):
    """Linear pictures for pairs of seconds and cd/m²."""
    frames = [frame_of(nits, pts_seconds=seconds) for seconds, nits in clip]
    return np.array(play(frames, settings, signal=Signal.LINEAR))


@pytest.mark.parametrize(
    ("nits", "expected"),
    [(0.01, (0.0203, 0.1936, 0.9391)), (1, (0.025, 0.1128, 0.463)), (25, (0.02, 0.2002, 1))],
)
def test_shows_grays_as_pfstmo_does(nits, expected):
    grays = np.tile(np.repeat([0.1, 1, 5, 2, 1], 18), (90, 1))
    assert shown([(0, nits * grays)])[0, 0, :54:18, 1] == pytest.approx(expected, rel=3e-3)


@pytest.mark.parametrize("nits", [0.001, 0.3, 25, 1e4])
def test_shows_colors_as_pfstmo_does(tmp_path, nits):
    levels = ("--cone", nits, "--rod", nits)
    theirs = pfstmo_luminance(nits * SCENE, tmp_path, "pfstmo_pattanaik00", *levels)
    assert np.abs(shown([(0, nits * SCENE)])[0] @ LUMINANCE_WEIGHTS - theirs).max() < 1e-4


def test_follows_pfstmo_through_a_rise_and_a_fall(tmp_path):
    # pfstmo adapts its first frame to five times its level, so it is given one that much darker.
    levels = [0.2, 5, 5, 5, 0.05, 0.05, 0.05, 0.05]
    clip = [level * SCENE for level in levels]
    first = np.full_like(SCENE, levels[0] / 5)
    options = ("--time-dependence", "--fps", 16)
    theirs = pfstmo_luminances([first, *clip[1:]], tmp_path, "pfstmo_pattanaik00", *options)
    ours = shown((n / 16, nits) for n, nits in enumerate(clip)) @ LUMINANCE_WEIGHTS
    assert np.abs(ours - theirs)[1:].max() < 2e-3


def test_sight_returns_over_minutes_in_the_dark():
    clip = [(0, 1000 * SCENE), *((seconds, 0.002 * SCENE) for seconds in range(5, 65, 5))]
    pictures = shown(clip)
    assert (np.diff(pictures[1:].std(axis=(1, 2, 3))) > 0).all()
    assert pictures[-1].std() < 0.5 * shown(clip[-1:]).std()
    expected = pattanaik(clip[-1][1], 125, eye=adapted(at_rest(1000), 0.002, 60))
    assert np.abs(pictures[-1] - expected).max() < 1e-3


def test_the_frame_rate_does_not_matter_even_in_daylight():
    def after_a_quarter_second(frames):
        return shown([(0, SCENE), *((n / frames / 4, 1e5 * SCENE) for n in range(1, frames + 1))])

    assert np.abs(after_a_quarter_second(1)[-1] - after_a_quarter_second(6)[-1]).max() < 1e-4


def test_a_cut_or_switching_adaptation_off_leaves_no_trace():
    day, night = (0, 1000 * SCENE), (0.04, 0.01 * SCENE)
    other_night = (0.04, night[1][::-1])
    assert np.abs(shown([day, other_night])[-1] - shown([other_night])).max() < 1e-5
    at_once = SETTINGS.with_values({"temporal_adaptation": False})
    assert np.abs(shown([day, night], at_once)[-1] - shown([night])).max() < 1e-5
    assert at_once.memory_seconds == 0


def test_an_export_looks_back_as_far_as_the_rods_remember():
    eye = adapted(at_rest(1e5), 0.002, SETTINGS.memory_seconds)
    assert np.abs(pattanaik(0.002 * SCENE, eye=eye) - pattanaik(0.002 * SCENE)).max() < 1e-3
