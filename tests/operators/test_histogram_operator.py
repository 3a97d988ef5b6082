"""Ward's ceiling, and what the curve does with the display's range."""

import numpy as np
import pytest

from hdrplay.pipeline.canvas import Signal
from tests.support.rendering import frame_of, landscape, play, settings_of

X = np.mgrid[:180, :320][1]
RAMP_STOPS = np.linspace(-12, 16, 320)
SCENES_STOPS = {
    "fog": 0.3 * np.sin(X / 20),
    "room and window": 0.5 * np.sin(X / 9) + 9 * (X > 240),
    "landscape": np.log2(landscape(320, 180)[..., 1]),
    "wide ramp": X / 20 - 8,
}


def slopes(*scenes_stops, **values):
    """The last frame's curve in log-log, read from a ramp one pixel high."""
    frames = []
    for n, stops in enumerate(scenes_stops):
        probed = np.repeat(stops, 3, axis=0).repeat(3, axis=1)
        probed[1] = RAMP_STOPS.repeat(3)
        frames.append(frame_of(2**probed, pts_seconds=n / 24))
    picture = play(frames, settings_of(operator="histogram", **values), signal=Signal.LINEAR)[-1]
    return np.diff(np.log2(picture[1, ::3, 1])) / np.diff(RAMP_STOPS)


@pytest.mark.parametrize("contrast", [3, 5.5, 10])
@pytest.mark.parametrize("name", SCENES_STOPS)
def test_under_the_ceiling_no_contrast_is_expanded_or_reversed(name, contrast):
    curve = slopes(SCENES_STOPS[name], histogram_contrast=contrast)
    assert -0.01 < curve.min() <= curve.max() < 1.01


def test_the_ceiling_holds_while_adapting():
    room = SCENES_STOPS["room and window"]
    assert slopes(room, 0.5 * room + 1, 0.5 * room + 1).max() < 1.01


@pytest.mark.parametrize("name", ["fog", "room and window"])
def test_without_the_ceiling_contrast_is_expanded(name):
    assert slopes(SCENES_STOPS[name], histogram_ceiling=False).max() > 2


def test_a_scene_that_fits_the_display_is_shown_linearly():
    assert slopes(SCENES_STOPS["fog"])[np.abs(RAMP_STOPS[1:]) < 0.5] == pytest.approx(1, abs=0.01)


def test_the_gap_between_room_and_window_is_what_gives_way():
    curve, stops = slopes(SCENES_STOPS["room and window"]), RAMP_STOPS[1:]
    assert curve[np.abs(stops) < 0.4].min() > 0.99
    assert curve[np.abs(stops - 4.5) < 2].mean() < 0.3
