"""Mixing down keeps dialogue at mpv's level, and the limiter keeps the sum from clipping."""

import av
import numpy as np
import pytest

from hdrplay.audio.downmix import Downmixer
from hdrplay.audio.limiter import Limiter

RATE = 48000
TONE = np.sin(2 * np.pi * 440 * np.arange(RATE) / RATE).astype(np.float32)


def mixed_down(levels, layout, to="stereo"):
    planes, downmixer, frames = np.outer(np.float32(levels), TONE), Downmixer(to, RATE), []
    for part in np.split(planes, [100, 200, 5000], axis=1):
        frame = av.AudioFrame.from_ndarray(part.copy(), "fltp", layout)
        frame.sample_rate = RATE
        frames += downmixer.resample(frame)
    return np.hstack([frame.to_ndarray() for frame in frames + downmixer.resample(None)])


@pytest.mark.parametrize(
    ("levels", "layout", "level"),
    [([0, 0, 0.3, 0, 0, 0], "5.1", 0.3 / 2**0.5), ([0.3], "mono", 0.3), ([0.8] * 2, "stereo", 0.8)],
)
def test_dialogue_keeps_its_level_and_its_place(levels, layout, level):
    np.testing.assert_allclose(mixed_down(levels, layout), [level * TONE] * 2, atol=1e-5)


def test_a_loud_mix_is_turned_down_and_not_clipped():
    left = mixed_down([0.95] * 7, "6.1")[0]
    assert 0.85 < np.abs(left).max() <= 0.9
    power = np.abs(np.fft.rfft(left[RATE // 2 :])) ** 2
    assert 1 - power[220] / power.sum() < 0.005**2


def test_the_limiter_lets_go_after_a_peak_however_the_sound_is_cut_up():
    samples = np.outer(0.5 * TONE, np.float32([1, 0.5]))
    samples[10000, 0] = 4
    limiter = Limiter(2, RATE)
    whole = Limiter(2, RATE).process(samples)
    parts = np.vstack([limiter.process(part) for part in np.array_split(samples, 333)])
    np.testing.assert_allclose(parts, whole, atol=1e-6)
    out = whole[limiter.delay :]
    assert out[10000] == pytest.approx(samples[10000] / 4)
    assert (out[:9700] == samples[:9700]).all()
    np.testing.assert_allclose(out[30000:], samples[30000 : len(out)], atol=1e-7)
