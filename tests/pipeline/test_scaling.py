"""Shrinking, enlarging and drafts."""

import numpy as np
import pytest
from PIL import Image

from hdrplay.api.worker import run_headless
from hdrplay.gpu.device import read_texture
from hdrplay.pipeline.canvas import Canvas, Signal
from tests.support.rendering import frame_of, landscape, play, sdr_frame, settings_of

UNTOUCHED = settings_of(operator="none")


@pytest.mark.parametrize("size", [(23, 17), (41, 31), (64, 48), (200, 150)])
def test_scaling_agrees_with_pillows_catmull_rom(size):
    # Steps of any height, but no peaks, which we round off less far than Pillow does.
    steps = np.random.default_rng(0).integers(1, 5, 84)
    codes = steps[:48].cumsum() + steps[48:].cumsum()[:, None]
    wanted = np.asarray(Image.fromarray(np.float32(codes)).resize(size, Image.Resampling.BICUBIC))
    scaled = 255 * play([sdr_frame(codes)], UNTOUCHED, size)[0][..., 0]
    assert np.abs(scaled - wanted)[7:-7, 7:-7].max() < 0.02


def test_enlarging_draws_no_ring():
    codes = np.full((20, 20), 60)
    codes[6:14, 6:14] = 200
    large = 255 * play([sdr_frame(codes)], UNTOUCHED, (90, 90))[0]
    assert (large.min(), large.max()) == pytest.approx((60, 200), abs=0.01)


@pytest.mark.parametrize("bottom_up", [False, True])
def test_a_zoomed_view_is_a_part_of_the_whole(bottom_up):
    frame = sdr_frame(np.random.default_rng(0).integers(0, 256, (30, 40)))

    def drawn(renderer, size, rect):
        target = renderer.gpu.create_texture(size)
        renderer.load(frame)
        canvas = Canvas(renderer.gpu.framebuffer(target), rect, bits=None, bottom_up=bottom_up)
        renderer.draw(UNTOUCHED, canvas)
        return read_texture(target)

    whole = run_headless(lambda renderer: drawn(renderer, (100, 75), (0, 0, 100, 75)))
    part = run_headless(lambda renderer: drawn(renderer, (50, 40), (-31, -12, 100, 75)))
    assert np.abs(part - whole[12:52, 31:81]).max() < 0.02 / 255


@pytest.mark.parametrize("size", [(333, 333), (250, 250), (171, 171), (37, 37)])
@pytest.mark.parametrize("stored", [sdr_frame, frame_of])
def test_shrinking_does_not_alias(size, stored):
    checks = 100 + 100 * (np.indices((600, 600)).sum(axis=0) % 2)
    small = play([stored(checks)], UNTOUCHED, size)[0]
    assert np.ptp(small[3:-3, 3:-3]) < 1 / 255


def test_shrinking_keeps_the_light_and_digs_no_ring():
    nits = np.full((120, 120), 1.0)
    nits[40:80, 40:80] = 1e5
    small = play([frame_of(nits)], UNTOUCHED, (45, 45), Signal.NITS)[0]
    assert small.min() == pytest.approx(1)
    assert small.mean() == pytest.approx(nits.mean(), rel=0.01)


@pytest.mark.parametrize("size", [(80, 45), (480, 270)])
def test_another_size_has_the_same_look(size):
    frame = frame_of(50 * landscape(160, 90))
    own, other = (play([frame], settings_of(), wanted)[0] for wanted in (None, size))
    assert other.mean(axis=(0, 1)) == pytest.approx(own.mean(axis=(0, 1)), abs=1 / 255)


def test_a_draft_has_the_same_look():
    frame = frame_of(50 * landscape(480, 270))

    def work(renderer):
        target = renderer.gpu.create_texture((480, 270))
        canvas = Canvas(renderer.gpu.framebuffer(target), (0, 0, 480, 270))
        renderer.reset()
        renderer.load(frame)
        for quality in (1, 0.5):
            renderer.draw(settings_of(), canvas, quality=quality)
            yield read_texture(target)

    full, draft = run_headless(lambda renderer: list(work(renderer)))
    assert abs(full.mean() - draft.mean()) < 0.5 / 255
    assert np.abs(full - draft).mean() < 2 / 255


def test_a_picture_wider_than_any_texture_is_thinned_out():
    ramp = np.linspace(0, 100, 32768)[None].repeat(2, axis=0)
    small = play([frame_of(ramp)], UNTOUCHED, (5, 1), Signal.NITS)[0]
    assert small[0, 1:4, 0] == pytest.approx([30, 50, 70], rel=0.02)
