"""The demo shows each effect, in true cd/m²."""

import numpy as np
import pytest

from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from hdrplay.pipeline.canvas import Signal
from hdrplay.sources.demo import DemoSource
from tests.support.rendering import play, settings_of

SIZE = (640, 360)


def frame_at(seconds):
    return next(DemoSource().frames(seconds))


def picture(seconds, **values):
    return 255 * play([frame_at(seconds)], settings_of(**values), SIZE)[0]


@pytest.mark.parametrize(
    ("seconds", "low", "high"), [(1, 1000, 10000), (5, 0.1, 30), (14.5, 0.1, 10), (19, 0.001, 0.03)]
)
def test_the_light_is_that_of_the_hour(seconds, low, high):
    nits = play([frame_at(seconds)], settings_of(operator="none"), SIZE, Signal.NITS)[0]
    assert low < np.exp(np.log(nits @ LUMINANCE_WEIGHTS).mean()) < high


@pytest.mark.parametrize(
    ("seconds", "effect"),
    [(1, "glare"), (5, "local_adaptation"), (19, "glare"), (19, "night_vision"), (19, "acuity")],
)
def test_each_effect_is_plain_to_see(seconds, effect):
    assert np.percentile(np.abs(picture(seconds) - picture(seconds, **{effect: False})), 99.5) > 10


def test_the_tunnel_blinds_and_its_exit_dazzles():
    times = np.arange(3, 8, 1 / 15)
    frames = [frame_at(seconds) for seconds in times]
    adapting, adapted = (
        255 * np.mean(play(frames, settings_of(temporal_adaptation=on), (96, 54)), axis=(1, 2, 3))
        for on in (True, False)
    )
    assert (adapting - adapted)[times < 5.5].min() < -30
    assert (adapting - adapted)[times > 5.5].max() > 20
