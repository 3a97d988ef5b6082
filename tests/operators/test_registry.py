"""What every operator and enhancer must do."""

import numpy as np
import pytest

from hdrplay.core.frame import Light
from hdrplay.enhancers.registry import ENHANCERS
from hdrplay.operators.registry import OPERATORS
from hdrplay.pipeline.canvas import Signal
from tests.support.rendering import frame_of, landscape, play, settings_of

CASES = {
    "thesis": settings_of("thesis"),
    **{name: settings_of(operator=name) for name in OPERATORS},
    **{name: settings_of(enhance=[name]) for name in ENHANCERS},
    "all enhancers": settings_of(enhance=ENHANCERS),
}
every_case = pytest.mark.parametrize("settings", CASES.values(), ids=CASES)
# A frame costs what its base level does, whatever its own size, and a square has the smallest.
SCENE = 30 * landscape(90, 90)


def spoilt(value):
    nits = SCENE.copy()
    nits[40:44, 60:64] = value
    return nits


def clip_codes(clip, settings, signal=Signal.SRGB, fps=24):
    frames = [
        frame_of(nits, pts_seconds=n / fps, depth=np.float32(1 + (nits[..., 1] > 100)))
        for n, nits in enumerate(clip)
    ]
    return 255 * np.array(play(frames, settings, signal=signal))


@every_case
def test_awkward_pictures_give_finite_output(settings):
    flat = np.ones_like(SCENE)
    clip = [0 * flat, 50 * flat, np.nan * flat, 1e8 * flat, -flat]
    clip += [spoilt(value) for value in (np.nan, np.inf, -1e3, 1e8)]
    # Light in cd/m² is not clamped on the way out, which would hide a NaN.
    assert np.isfinite(clip_codes(clip, settings, Signal.NITS)).all()
    assert np.isfinite(clip_codes([np.full((1, 1, 3), 50.0)], settings, Signal.NITS)).all()


# The thesis holds luminance to 0.0001 cd/m² and up, and adapts to that as to any other grey.
@pytest.mark.parametrize("name", [name for name in CASES if name != "thesis"])
def test_black_stays_black(name):
    assert clip_codes([0 * SCENE], CASES[name]).max() < 0.5


@pytest.mark.parametrize("name", [name for name in CASES if name != "thesis"])
def test_black_bars_stay_black(name):
    boxed = np.pad(SCENE, ((12, 12), (0, 0), (0, 0)))
    assert clip_codes([boxed], CASES[name])[0, np.r_[:12, -12:0]].max() < 0.5


@every_case
def test_a_bad_frame_does_not_poison_those_after_it(settings):
    # Adaptation goes by time, so a few frames far apart stand for many.
    recovered = clip_codes([np.nan * SCENE, *[SCENE] * 4], settings, fps=3.2)[-1]
    assert np.abs(recovered - clip_codes([SCENE], settings)[0]).mean() < 1


@every_case
def test_a_still_shot_does_not_flicker(settings):
    assert np.ptp(clip_codes([SCENE] * 5, settings), axis=0).max() < 0.5


@pytest.mark.slow
@every_case
def test_a_slow_pan_does_not_jump(settings):
    wide = 30 * landscape(200, 90)
    pictures = clip_codes([wide[:, step : step + 160] for step in range(24)], settings)
    # Each frame against the one before, on the part of the scene that they share.
    change = (pictures[1:, :, :-1] - pictures[:-1, :, 1:])[:, :, 8:-8]
    assert np.abs(change.mean(axis=(1, 2, 3))).max() < 0.5
    assert np.abs(change).mean(axis=(1, 2, 3)).max() < 1.5


@pytest.mark.parametrize("name", [name for name in OPERATORS if name != "none"])
@pytest.mark.parametrize("light", [Light.SCENE, Light.GRADED])
def test_exposure_brightens(name, light):
    plain, brighter = (
        play([frame_of(SCENE, light)], settings_of(operator=name, exposure=stops))[0].mean()
        for stops in (0, 1)
    )
    assert brighter > 1.05 * plain


@pytest.mark.parametrize("effect", [*OPERATORS.values(), *ENHANCERS.values()], ids=lambda e: e.name)
def test_the_ends_of_each_range_give_finite_output(effect):
    base = CASES[effect.name]
    for parameter in effect.parameters:
        if parameter.kind in ("number", "integer"):
            for value in (parameter.minimum, parameter.maximum):
                settings = base.with_values({parameter.name: value})
                assert np.isfinite(clip_codes([SCENE], settings, Signal.NITS)).all(), parameter.name
