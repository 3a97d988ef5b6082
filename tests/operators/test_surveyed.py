"""The operators that Skjerven surveys, and pattanaik: against their references, and on video."""

from functools import cache

import numpy as np
import pytest

import hdrplay
from hdrplay.core.frame import Light
from tests.reference import curves, pattanaik, surround
from tests.reference.log_light import encoded
from tests.support.rendering import codes, frame_of, landscape, play, settings_of

REFERENCES = {
    reference.__name__: reference
    for reference in (
        *(curves.miller, curves.tumblin, curves.ward, curves.logarithmic, curves.exponential),
        *(surround.chiu, surround.retinex, surround.icam, surround.multiscale),
        pattanaik.pattanaik,
    )
}
BLURRING = ("chiu", "retinex", "icam", "multiscale")
every_operator = pytest.mark.parametrize("operator", REFERENCES)
SCENE = 20 * landscape(270, 270)


def error_codes(operator, nits, **values):
    ours = codes([nits], settings_of(operator=operator, **values))[0]
    return np.abs(ours - encoded(REFERENCES[operator](nits, **values))).mean()


@cache
def photograph(path):
    with hdrplay.open(path) as source:
        nits = next(iter(source)).to_nits()
    return np.maximum(nits, 1e-3).astype(np.float64)


@every_operator
def test_matches_the_reference_by_day_and_by_night(operator):
    for nits in (25 * SCENE, 0.02 * landscape(133, 201)):
        assert error_codes(operator, nits) < 1


@every_operator
@pytest.mark.parametrize("name", ["stills/memorial.hdr", "exr/Cannon.exr"])
def test_matches_the_reference_on_photographs(media, name, operator):
    tolerance = 2 if operator in (*BLURRING, "exponential") else 1
    assert error_codes(operator, photograph(media / name)) < tolerance


@pytest.mark.parametrize(
    ("operator", "name", "value"),
    [
        *((name, "display_peak", 2000) for name in ("miller", "tumblin", "ward", "pattanaik")),
        ("tumblin", "tumblin_contrast", 1),
        ("pattanaik", "pattanaik_saturation", 2),
        ("chiu", "chiu_white", 3),
        ("chiu", "chiu_radius", 3),
        ("retinex", "retinex_strength", 0.4),
        ("retinex", "retinex_fineness", 3),
        ("icam", "icam_adaptation", 0.8),
        ("icam", "icam_least_power", 0.9),
        ("multiscale", "multiscale_adaptation", 0),
        ("multiscale", "multiscale_detail", 0.3),
    ],
)
def test_each_parameter_acts_as_in_the_reference(operator, name, value):
    nits = 0.2 * SCENE
    plain = encoded(REFERENCES[operator](nits))
    changed = codes([nits], settings_of(operator=operator, **{name: value}))[0]
    error = np.abs(changed - encoded(REFERENCES[operator](nits, **{name: value}))).mean()
    assert error < min(1, np.abs(changed - plain).mean() / 3)


@every_operator
def test_a_glint_does_not_flash_the_picture(operator):
    glinting = SCENE.copy()
    glinting[200, 200] = 1e8
    change = np.abs(np.diff(codes([SCENE, glinting], settings_of(operator=operator)), axis=0))[0]
    change[180:220, 180:220] = 0
    assert change.max() < 2


@pytest.mark.parametrize("operator", [name for name in REFERENCES if name not in BLURRING])
def test_a_lamp_that_comes_on_moves_the_rest_gradually(operator):
    lit = SCENE.copy()
    lit[20:60, 20:60] *= 300
    frames = [frame_of(n, pts_seconds=t) for n, t in ((SCENE, 0), (lit, 1 / 24), (lit, 3))]
    before, next_frame, later = np.array(play(frames, settings_of(operator=operator)))[:, :, 100:]
    assert np.abs(next_frame - before).mean() < 0.4 * np.abs(later - before).mean()


@pytest.mark.parametrize("operator", BLURRING)
def test_bars_and_size_do_not_change_the_look(operator):
    settings, small = settings_of(operator=operator), SCENE.reshape(90, 3, 90, 3, 3).mean((1, 3))
    plain = codes([small], settings)[0]
    boxed = np.pad(small, [(0, 0), (15, 15), (0, 0)], constant_values=0.001)
    assert np.abs(codes([boxed], settings, Light.GRADED)[0, :, 15:-15] - plain).mean() < 1.5
    large = codes([small.repeat(6, 0).repeat(6, 1)], settings).reshape(90, 6, 90, 6, 3)
    assert np.abs(large.mean(axis=(1, 3)) - plain).mean() < 1.5
