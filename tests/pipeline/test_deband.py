from dataclasses import replace

import numpy as np
import pytest

from hdrplay.api.worker import run_headless
from hdrplay.color.transfer import nits_to_pq
from hdrplay.core.encoding import Encoding, Matrix, Transfer
from hdrplay.core.frame import Light, Orientation, RawFrame
from hdrplay.pipeline.canvas import Signal
from tests.reference.deband import deband
from tests.support.arrays import assert_close
from tests.support.rendering import frame_of, landscape, play, sdr_frame, settings_of

Y, X = np.mgrid[:96, :256]
SKY = 60 + 9 * np.exp(-(((X - 150) / 150) ** 2)) + Y / 60
ON = settings_of(deband=True)


def shown(frame, settings=ON, size=None):
    return 255 * play([frame], settings, size)[0]


def rms(error):
    return np.sqrt(np.mean(error**2))


def busy_sky():
    """Bands, with a black bar, a faint box, a thin line and fine texture."""
    codes = np.rint(SKY)
    codes[:10] = 0
    codes[30:50, 20:60] += 7
    codes[30:60, 101] -= 7
    codes[72:] += np.random.default_rng(0).integers(-1, 2, (24, 256))
    return codes


@pytest.mark.parametrize("threshold", [1.5, 3])
def test_matches_the_reference(threshold):
    codes = np.dstack([busy_sky(), np.rint(SKY / 2) * 2 * (Y >= 10), busy_sky() // 2])
    ours = shown(sdr_frame(codes), settings_of(deband=True, deband_threshold=threshold))
    assert np.abs(ours - deband(codes, threshold)).max() < 0.03


@pytest.mark.parametrize("step", [1, 2, 3])
def test_steps_give_way_to_the_gradient(step):
    clean = 60 + step * (X / 30 + Y / 70)
    codes = np.rint(clean / step) * step
    ours = shown(sdr_frame(codes))[..., 1]
    assert rms(ours - clean) < 0.3 * rms(codes - clean)
    assert np.abs(np.diff(ours[8:-8, 8:-8])).max() < 0.25 * step


def test_edges_lines_and_texture_stay():
    codes = busy_sky()
    change = np.abs(shown(sdr_frame(codes))[..., 1] - codes)
    for kept in (np.s_[30:50, 18:22], np.s_[30:60, 99:104], np.s_[80:]):
        assert change[kept].max() < 0.01
    assert change[20:60, 120:].max() > 0.3


@pytest.mark.parametrize(("depth", "shift"), [(8, 0), (10, 0), (10, 6)])
def test_hdr_video_is_smoothed_and_its_bars_stay_black(depth, shift):
    scale, dtype = 2 ** (depth - 8), np.uint8 if depth == 8 else np.uint16
    # Two codes above the bar, and tinted by two: neither may leak into it.
    clean = 18 + X / 30
    luma = np.where(Y < 16, 16, np.rint(clean)) * scale
    chroma = np.where(Y < 18, 128, 130)[::2, ::2] * scale
    frame = RawFrame(
        tuple(plane.astype(dtype) << shift for plane in (luma, chroma, chroma)),
        Encoding(
            Transfer.PQ,
            matrix=Matrix.BT2020,
            full_range=False,
            bit_depth=depth,
            msb_aligned=bool(shift),
            subsampling=(2, 2),
        ),
        Light.GRADED,
    )
    off, on = (
        play([frame], settings_of(operator="none", deband=each), signal=Signal.NITS)[0]
        for each in (False, True)
    )
    assert on[:16].max() < 1e-9
    off_step, on_step = (np.diff(nits_to_pq(each[60, 40:-8, 1])).max() for each in (off, on))
    assert on_step < 0.2 * off_step


def test_a_turned_and_shrunk_picture_of_odd_size():
    frame = sdr_frame(busy_sky()[:93, :255])
    turned = replace(frame, orientation=Orientation(transpose=True, flip_x=True))
    expected = shown(frame, size=(85, 31)).swapaxes(0, 1)[:, ::-1]
    assert_close(shown(turned, size=(31, 85)), expected, abs=0.01)


def test_it_stands_still_and_switches_at_once():
    frame = sdr_frame(busy_sky())
    first, second = play([frame, replace(frame, pts_seconds=1.0)], ON)
    np.testing.assert_array_equal(first, second)

    def passes(renderer):
        drawn = []
        renderer.load(frame)
        for settings in (settings_of(), ON):
            drawn.append([])
            renderer.gpu.on_pass = lambda shader, *_: drawn[-1].append(shader)
            renderer.render(settings, frame.display_size)
        renderer.gpu.on_pass = None
        return drawn

    off, on = run_headless(passes)
    assert off == ["output/compose.frag"]
    assert "source/deband/blend.frag" in on


def test_floats_have_no_codes_to_smooth():
    frame = frame_of(landscape(64, 36))
    off, on = (shown(frame, settings_of(operator="linear", deband=each)) for each in (False, True))
    np.testing.assert_array_equal(on, off)
