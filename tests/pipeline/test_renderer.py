"""The display's description, dither, and time."""

import numpy as np
import pytest

import hdrplay
from hdrplay.api.worker import run_headless
from hdrplay.color.primaries import PRIMARIES, conversion
from hdrplay.color.transfer import srgb_to_linear
from hdrplay.gpu.device import read_texture
from hdrplay.pipeline.canvas import Signal
from tests.support.rendering import frame_of, landscape, play, sdr_frame, settings_of

UNTOUCHED = settings_of(operator="none")


def eight_bit(frame, settings):
    def work(renderer):
        renderer.reset()
        renderer.load(frame)
        return read_texture(renderer.render(settings, frame.display_size, dtype="f1", bits=8))

    return run_headless(work)[..., :3]


@pytest.mark.parametrize("operator", ["perceptual", "bt2390", "linear", "none"])
def test_sdr_comes_out_bit_for_bit(operator):
    codes = np.random.default_rng(0).integers(0, 256, (64, 64, 3))
    assert (eight_bit(sdr_frame(codes), settings_of(operator=operator)) == codes).all()


def test_dither_keeps_the_mean_between_two_codes():
    frame = frame_of(np.full((64, 64), 203 * srgb_to_linear(100.3 / 255)))
    assert eight_bit(frame, UNTOUCHED).mean() == pytest.approx(100.3, abs=0.03)
    assert (eight_bit(frame, settings_of(operator="none", dither=False)) == 100).all()


def test_untouched_light_is_exact():
    nits = np.float32([[[1e-6, -3.25, 1e8], [0, 203.7, 65504]]])
    assert (play([frame_of(nits)], UNTOUCHED, signal=Signal.NITS)[0] == nits).all()


def test_an_overflowed_sun_stays_white():
    sky = np.full((90, 160), 10.0)
    sky[8:24, 8:24] = np.inf
    assert hdrplay.tonemap(sky)[10:22, 10:22].min() > 0.9


def test_drawing_a_paused_frame_again_does_not_adapt_further():
    def work(renderer):
        renderer.reset()
        for seconds, level in ((0, 1), (0.04, 1000)):
            renderer.load(frame_of(level * landscape(), pts_seconds=seconds))
            first = read_texture(renderer.render(settings_of(), (160, 90)))
        return first, read_texture(renderer.render(settings_of(), (160, 90)))

    first, again = run_headless(work)
    assert (first == again).all()
    assert first[..., :3].mean() > 1.3 * hdrplay.tonemap(1000 * landscape()).mean()


@pytest.mark.parametrize("name", ["p3", "bt2020"])
def test_a_wide_display_is_given_its_own_coordinates(name):
    its_green = 100 * conversion(PRIMARIES[name])[:, 1] * np.ones((4, 4, 1))
    shown = hdrplay.tonemap(its_green, operator="bt2390", display_primaries=name)
    assert srgb_to_linear(shown[0, 0, [0, 2]]) == pytest.approx(0, abs=1e-4)


def test_a_color_outside_the_gamut_keeps_its_luminance():
    green = 20 * conversion(PRIMARIES["bt2020"])[:, 1] * np.ones((4, 4, 1))
    shown = srgb_to_linear(hdrplay.tonemap(green, operator="bt2390")[0, 0])
    assert 203 * shown @ (0.2126, 0.7152, 0.0722) == pytest.approx(20 * 0.678, rel=0.002)


def test_a_raised_black_opens_the_shadows_by_bt1886():
    ramp = np.float32([[0, 0.5, 203]])
    shown = srgb_to_linear(hdrplay.tonemap(ramp, operator="linear", display_black=1)[0, :, 0])
    lift = (1 / 203) ** (1 / 2.4)
    wanted_nits = 203 * (lift + (1 - lift) * (ramp[0] / 203) ** (1 / 2.4)) ** 2.4
    assert 1 + 202 * shown == pytest.approx(wanted_nits, rel=1e-3)


def test_a_picture_too_large_to_copy_looks_the_same(monkeypatch):
    nits = 50 * landscape(640, 360)
    nits[100, 100] = np.nan
    copied = hdrplay.tonemap(nits)
    monkeypatch.setattr("hdrplay.pipeline.source_stage.MAX_COPIED_PIXELS", 0)
    assert np.abs(hdrplay.tonemap(nits) - copied).mean() < 0.5 / 255
