"""The operators that Skjerven surveys, and pattanaik: against their references, and on video."""

from functools import cache

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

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


def half_in_shade(shade_nits):
    """Texture at about 120 cd/m², over a third that `shade_nits` makes from the same texture."""
    texture = gaussian_filter(np.random.default_rng(0).normal(size=(90, 160)), 2)
    texture /= texture.std()
    nits = 120 * np.exp(0.3 * texture)
    nits[60:] = shade_nits(texture[60:])
    return codes([nits], settings_of(operator="multiscale"))[0, 60:]


def test_multiscale_lays_no_fog_over_shade():
    assert 15 < np.median(half_in_shade(lambda texture: np.exp(0.3 * texture))) < 50


def test_multiscale_draws_no_blotches_where_noise_meets_black():
    assert np.quantile(half_in_shade(lambda texture: np.maximum(0.05 * texture, 0)), 0.95) < 25


def test_multiscale_draws_no_black_halo_round_a_window():
    nits = np.full((90, 90), 2000.0)
    nits[30:60, 30:60] = 40000
    assert codes([nits], settings_of(operator="multiscale")).min() > 30


@pytest.mark.parametrize(
    "operator", ["miller", "icam", "logarithmic", "photoreceptor", "multiscale"]
)
@pytest.mark.parametrize("way", [1, -1], ids=["in", "out"])
def test_the_picture_does_not_lurch_as_the_sun_pans(operator, way):
    wide = 1000 * landscape(110, 90)
    y, x = np.ogrid[:90, :110]
    wide[np.hypot(x - 98, y - 14) < 4] = 1e7
    lefts = range(0, 16, 2)[::way]
    pictures = codes([wide[:, left : left + 90] for left in lefts], settings_of(operator=operator))
    shared = [
        each[:, 20 - left : 80 - left].mean() for each, left in zip(pictures, lefts, strict=True)
    ]
    assert np.abs(np.diff(shared)).max() < 3


@pytest.mark.parametrize("fps", [1, 4])
def test_the_range_follows_a_sun_at_its_own_pace_and_settles(fps):
    plain = 1000 * landscape(90, 90)
    sunny = plain.copy()
    sunny[10:16, 10:16] = 1e9
    settings = settings_of(operator="logarithmic")
    clip = codes([plain, *[sunny] * (9 * fps)], settings, fps=fps)[:, 30:].mean(axis=(1, 2, 3))
    settled = codes([sunny], settings)[0, 30:].mean()
    assert 0.6 < (clip[2 * fps] - settled) / (clip[0] - settled) < 0.8
    assert clip[-1] == pytest.approx(settled, abs=0.05)
