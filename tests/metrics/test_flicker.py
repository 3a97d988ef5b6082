import numpy as np
import pytest

from tests.support.metric_pictures import clip_scores, reinhard, scene_nits

HDR = scene_nits()
LDR = reinhard(HDR).clip(0.05, 0.9)


def flicker(frames):
    found = clip_scores(frames, "flicker")
    return found["flicker"], found["flicker_peak"]


def test_a_still_shot_is_steady():
    assert flicker([(HDR, LDR)] * 3) == (0, 0)


def test_pumping_is_measured_in_codes():
    frames = [(HDR, LDR + codes / 255) for codes in (0, 4, 0, 0, 0)]
    assert flicker(frames) == pytest.approx((2, 4), rel=0.02)


def test_halves_that_pump_in_opposite_ways_do_not_cancel():
    seesaw = np.where(np.arange(64) < 32, 4, -4)[:, None] / 255
    assert flicker([(HDR, LDR), (HDR, LDR + seesaw)])[0] > 3.5


@pytest.mark.parametrize(
    "sources",
    [
        [HDR * gain for gain in (1, 0.8, 0.6, 0.3, 0, 0.5)],
        [np.roll(HDR, shift, axis=1) for shift in (0, 1, 5)],
        [HDR, HDR[::-1, ::-1] / 50],
    ],
    ids=["fade", "pan", "cut"],
)
def test_following_the_source_is_not_flicker(sources):
    assert flicker([(hdr, reinhard(hdr, 2000)) for hdr in sources])[1] < 1e-3


def test_moving_against_the_source_is_flicker():
    assert flicker([(HDR, LDR), (HDR * 0.9, LDR + 3 / 255)])[0] == pytest.approx(3, rel=0.02)


def test_a_blinking_lamp_that_dims_the_rest_is_flicker():
    lamp = HDR.copy()
    lamp[:3, :3] = 4000
    assert flicker([(HDR, LDR), (lamp, LDR - 5 / 255)])[0] == pytest.approx(5, rel=0.03)


def test_dither_is_not_flicker():
    hdr, random = scene_nits(180, 240), np.random.default_rng(0)
    frames = [(hdr, reinhard(hdr) + random.uniform(-1, 1, hdr.shape) / 255) for _ in range(3)]
    assert flicker(frames)[1] < 0.05
