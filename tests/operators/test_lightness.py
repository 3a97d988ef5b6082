"""The experiments of Krawczyk's chapter 5, and what video adds to them."""

from itertools import pairwise

import numpy as np
import pytest

from hdrplay.api.worker import run_headless
from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from hdrplay.gpu.device import read_texture
from hdrplay.pipeline.canvas import Canvas, Signal
from tests.reference.lightness import thesis_tone_map
from tests.reference.log_light import encoded
from tests.support.arrays import assert_close
from tests.support.rendering import codes, frame_of, landscape, play, settings_of

LIGHTNESS = settings_of(operator="lightness")
Y, X = np.mgrid[:180, :320]
TEXTURE = 2 ** (0.5 * np.sin(X) * np.sin(Y / 2))
LEFT, RIGHT = np.s_[:, 20:130], np.s_[:, 190:300]
REFLECTANCES = (0.39, 0.56, 0.72, 1.0)


def gelb(operator, room_nits, side):
    """Codes of the patches, and of the room, as each patch joins those in the beam."""
    nits, patches, rooms = room_nits * TEXTURE, [], []
    for count, reflectance in enumerate(REFLECTANCES):
        left = 60 + 50 * count
        nits[100 : 100 + side, left : left + side] = 100 * reflectance
        picture = codes([nits], settings_of(operator=operator))[0, ..., 1]
        patches.append(picture[100 + side // 2, 60 + side // 2 : left + side : 50])
        rooms.append(picture[:70].mean())
    return patches, rooms


@pytest.mark.parametrize("side", [20, 32, 50])
@pytest.mark.parametrize("room_nits", [0.05, 1.0])
def test_gelb_the_brightest_is_white_the_others_darken_and_the_room_holds(room_nits, side):
    patches, rooms = gelb("lightness", room_nits, side)
    assert min(shown[-1] for shown in patches) > 240
    for before, after in pairwise(patches):
        assert (after[:-1] < before - 5).all()
    assert min(rooms) > 60
    assert np.ptp(rooms) < 3


def test_gelb_anchoring_to_mid_gray_darkens_the_room_instead():
    assert np.ptp(gelb("reinhard", 1.0, 50)[1]) > 3 * np.ptp(gelb("lightness", 1.0, 50)[1])


def test_equal_probes_look_lighter_in_the_shade_and_alike_within_it():
    nits = TEXTURE * np.where(X < 160, 1, 30) * np.where(Y < 90, 1, 1.5)
    probes = ([45, 135, 45, 135], [80, 80, 240, 240])
    for y, x in zip(*probes, strict=True):
        nits[np.hypot(Y - y, X - x) < 3] = 3
    shade, sun = codes([nits], LIGHTNESS)[0, ..., 1][probes].reshape(2, 2)
    assert shade.min() > sun.max() + 30
    assert max(np.ptp(shade), np.ptp(sun)) < 8


def test_texture_keeps_its_contrast_on_both_sides_of_a_twelve_stop_edge():
    frame = frame_of(TEXTURE * 2.0 ** (12 * (X >= 160)))
    settings = LIGHTNESS.with_values({"exposure": -2})
    stops = np.log2(play([frame], settings, signal=Signal.LINEAR)[0][..., 1])
    for half in (LEFT, RIGHT):
        assert stops[half].std() == pytest.approx(np.log2(TEXTURE).std(), rel=0.05)
    assert 0.5 < stops[RIGHT].mean() - stops[LEFT].mean() < 2


def frameworks_view(nits):
    def work(renderer):
        renderer.reset()
        renderer.load(frame_of(nits))
        texture = renderer.gpu.create_texture((320, 180))
        canvas = Canvas(renderer.gpu.framebuffer(texture), (0, 0, 320, 180), Signal.SRGB, None)
        renderer.draw(LIGHTNESS, canvas, view="frameworks")
        picture = read_texture(texture)[..., :3]
        renderer.gpu.destroy_texture(texture)
        return picture

    return run_headless(work)


@pytest.mark.parametrize(
    ("stops", "colors"), [((0, 0, 0), "ggg"), ((0, 0, 7), "bbr"), ((7, 0, 14), "gbr")]
)
def test_the_view_gives_each_lighting_a_color(stops, colors):
    strongest = frameworks_view(TEXTURE * 2.0 ** np.take(stops, X // 107)).argmax(axis=-1)
    for third, color in enumerate(colors):
        assert (strongest[:, 107 * third + 15 : 107 * third + 92] == "rgb".index(color)).all()


def test_white_balance_removes_two_different_casts_and_keeps_luminance():
    tungsten, sky = np.array([1.5, 0.9, 0.45]), 200 * np.array([0.75, 1.0, 1.5])
    frame = frame_of(TEXTURE[..., None] * np.where((X < 160)[..., None], tungsten, sky))
    plain, balanced = (
        play([frame], LIGHTNESS.with_values(values), signal=Signal.LINEAR)[0]
        for values in ({"exposure": -2}, {"exposure": -2, "lightness_white_balance": 1})
    )
    for half in (LEFT, RIGHT):
        assert np.ptp(np.log2(plain[half]), axis=-1).min() > 0.9
        assert np.ptp(np.log2(balanced[half]), axis=-1).max() < 0.15
    assert_close(balanced @ LUMINANCE_WEIGHTS, plain @ LUMINANCE_WEIGHTS, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("adapting", "most_codes"), [(False, 4), (True, 2.5)])
def test_a_framework_splits_off_without_a_pop(adapting, most_codes):
    clip = [TEXTURE * 2 ** (stops * (X >= 160)) for stops in np.arange(0, 7, 0.05)]
    pictures = codes(clip, LIGHTNESS.with_values({"temporal_adaptation": adapting}))
    for half in (LEFT, RIGHT):
        means = [picture[half].mean() for picture in pictures]
        assert np.abs(np.diff(means)).max() < most_codes


def test_a_framework_comes_into_view_without_a_pop():
    clip = [TEXTURE * np.where(np.hypot(X - 330, Y - 90) < r, 100, 1) for r in range(8, 90)]
    means = codes(clip, LIGHTNESS)[:, :, :200].mean(axis=(1, 2, 3))
    assert np.abs(np.diff(means)).max() < 2.5


@pytest.mark.parametrize("power", [0.2, 1, 2])
def test_the_thesis_model_follows_its_equations(power):
    nits = landscape(320, 180) ** power
    ours = codes([nits], LIGHTNESS.with_values({"lightness_model": "thesis"}))[0]
    assert np.abs(ours - encoded(thesis_tone_map(nits))).mean() < 1
    assert np.abs(ours - codes([nits], LIGHTNESS)[0]).mean() > 2


def test_the_thesis_model_survives_a_black_frame_and_a_flat_one():
    settings = LIGHTNESS.with_values({"lightness_model": "thesis", "lightness_white_balance": 1})
    black, flat, lit = codes([0 * TEXTURE, 0 * TEXTURE + 5, 5 * TEXTURE], settings)
    assert black.max() == 0
    assert flat.min() > 230
    assert 100 < lit.mean() < 250
