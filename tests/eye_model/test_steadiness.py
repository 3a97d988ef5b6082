"""The tone curve follows graded video without being seen to."""

import itertools

import numpy as np
import pytest
from scipy.ndimage import uniform_filter1d

import hdrplay
from hdrplay.api.worker import run_headless
from hdrplay.core.frame import Light
from hdrplay.gpu.device import read_texture
from tests.support.rendering import codes, frame_of, landscape, settings_of
from tests.support.scenes import room_with_a_window

ROOM = room_with_a_window(384, 72)


def graded(clip, fps=24, **values):
    return codes(clip, settings_of(**values), Light.GRADED, fps)


def with_swatches(frame):
    """A strip of steady greys along the bottom, which shows what the curve does to each level."""
    width = frame.shape[1]
    swatches = np.repeat([5, 26, 80, 203, 500, 1500], -(-width // 6))[:width, None]
    return np.vstack([frame, np.broadcast_to(swatches, (24, width, 3))])


def swatch_codes(pictures):
    width = pictures.shape[2] // 6
    return pictures[:, -2, width // 2 :: width, 1]


@pytest.mark.parametrize("pixels_a_frame", [4, 16])
@pytest.mark.parametrize("way", [1, -1], ids=["to the window", "back"])
def test_a_pan_between_a_room_and_its_window_moves_the_rest_gently(pixels_a_frame, way):
    lefts = range(96, 257, pixels_a_frame)[::way]
    seen = swatch_codes(graded([with_swatches(ROOM[:, left : left + 128]) for left in lefts]))
    assert np.abs(np.diff(seen, axis=0)).max() < 0.5
    assert np.abs(seen[-1] - seen[0]).max() > 1, "the curve did not follow at all"


@pytest.mark.parametrize("pixels_a_frame", [3, 50])
@pytest.mark.parametrize("nits", [600, 4000])
def test_a_bright_object_entering_moves_the_rest_gently(nits, pixels_a_frame):
    clip = []
    for number in range(24):
        frame = 4 * ROOM[:, :128]
        frame[8:56, : min(number * pixels_a_frame, 50)] = nits
        clip.append(frame)
    steps = np.diff(graded(clip)[:, :, 100:], axis=0)
    assert 0.05 < np.abs(steps).max() < 0.5
    assert steps.max() < 0.05, "it went down and then up"


def whip_pan(panorama, fastest):
    """Views of 128 columns, blurred by a 180° shutter, whose speed rises and falls again."""
    speeds = np.round(128 * fastest * np.array([0, 0.1, 0.4, 0.8, 1, 0.8, 0.4, 0.1, 0])).astype(int)
    return [
        uniform_filter1d(panorama, speed // 2 + 1, axis=1).take(
            range(left, left + 128), 1, mode="wrap"
        )
        for left, speed in zip(np.cumsum(speeds), speeds, strict=True)
    ]


def never_cuts(clip):
    """An eye that comes from the dark is still dazzled at the end, unless a cut reset it."""
    dazzled = codes([clip[0] / 1000, *clip], settings_of(adaptation_time=10))[-1]
    return dazzled.mean() > codes(clip[-1:]).mean() + 20


@pytest.mark.parametrize("fastest", [0.15, 0.4, 0.7])
@pytest.mark.parametrize("seed", [0, 1, 2])
def test_a_whip_pan_is_no_cut(fastest, seed):
    panorama = 40 * landscape(512, 72, seed) * np.geomspace(0.3, 3, 512)[:, None]
    assert never_cuts(whip_pan(panorama, fastest))


def test_a_whip_pan_across_photographs_is_no_cut(media):
    for name, fastest in itertools.product(("venice_sunset", "dikhololo_night"), (0.2, 0.5)):
        with hdrplay.open(media / f"stills/{name}_1k.hdr") as source:
            nits = next(iter(source)).to_nits()[176:320].reshape(72, 2, 512, 2, 3).mean((1, 3))
        assert never_cuts(whip_pan(10 * nits, fastest)), (name, fastest)


def test_a_fade_from_black_keeps_up_while_the_camera_moves():
    wide = 150 * landscape(256, 72) ** 0.5
    clip = [gain * wide[:, n // 2 : n // 2 + 128] for n, gain in enumerate(np.linspace(0, 1, 24))]
    assert np.abs(graded(clip)[-1] - graded(clip[-1:])[0]).mean() < 3


def test_the_curve_forgets_within_the_time_that_an_export_warms_up():
    before = with_swatches(np.full((72, 128, 3), 3.0))
    after = before.copy()
    after[:30] = np.geomspace(1500, 10000, 128)[:, None]
    frames = round(2 * settings_of().memory_seconds)
    pictures = graded([before, *[after] * frames], fps=2)
    settled = graded([after])[0]
    assert np.abs(pictures[1] - settled).max() > 20
    assert np.abs(pictures[-1] - settled).max() < 0.3


@pytest.mark.parametrize("values", [{"exposure": 2}, {"compression": 0.1}, {"display_peak": 600}])
def test_a_change_of_settings_shows_at_once(values):
    def work(renderer):
        renderer.reset()
        for number, settings in enumerate([settings_of(), settings_of(**values)]):
            renderer.load(frame_of(ROOM, Light.GRADED, pts_seconds=number / 24))
            picture = read_texture(renderer.render(settings, (384, 72)))
        return 255 * picture[..., :3]

    assert np.abs(run_headless(work) - graded([ROOM], **values)[0]).max() < 0.01


def test_the_curve_gathers_speed():
    before = with_swatches(np.full((72, 128, 3), 3.0))
    after = before.copy()
    after[:30] = np.geomspace(1500, 10000, 128)[:, None]
    steps = -np.diff(swatch_codes(graded([before, *[after] * 14]))[:, 2])
    assert steps[[0, 2, 13]] == pytest.approx([0.05, 0.15, 0.36], rel=0.1)
