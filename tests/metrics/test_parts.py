"""The metrics' parts against their formulas, their maps, and the reading of two sources."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from hdrplay.core.errors import HdrplayError, UsageError
from hdrplay.metrics.cortex import channels, without_margin
from hdrplay.metrics.detail_visibility import adaptation_map
from hdrplay.metrics.dri import distortions
from hdrplay.metrics.early_vision import Observer, relative_sensitivity, threshold_contrast
from hdrplay.metrics.frame_pairs import frame_pairs
from hdrplay.metrics.loss_map import draw_loss
from hdrplay.metrics.pair import Pair, ViewedDisplay
from hdrplay.metrics.registry import METRICS
from hdrplay.metrics.s_cielab import chromatic_gains
from hdrplay.metrics.tvd import visible_part, xyz_to_osa_ucs
from tests.support.arrays import assert_close
from tests.support.metric_pictures import displayed_as, gray, reinhard, scene_nits


def test_a_loss_is_red_and_a_gain_blue_over_a_faint_copy():
    picture = draw_loss(np.array([[2, 0, -0.5]]), gray([[0, 0, 1, 0, 0]] * 2))
    red, half_blue = [255, 40, 20], [35, 85, 148]
    assert picture.tolist() == [[red, red, [170] * 3, half_blue, half_blue]] * 2


@pytest.mark.parametrize(
    ("name", "score_of"),
    [
        ("psnr", lambda loss: -10 * np.log10(np.mean((0.5 * loss) ** 2))),
        ("delta_e", lambda loss: 50 * loss.mean()),
        ("ssim", lambda loss: 1 - loss.mean()),
        ("uiq", lambda loss: 1 - loss.mean()),
        ("ssim_ipt", lambda loss: 1 - loss.mean()),
    ],
)
def test_a_map_has_the_scale_that_its_legend_gives(name, score_of):
    hdr = scene_nits(16, 20)
    (score, *_), loss, _ = METRICS[name].measure(Pair(hdr, reinhard(hdr)))
    assert score_of(loss) == pytest.approx(score, rel=2e-3)


@pytest.mark.parametrize("view", [(100, 100), (100, -1), (100, 0, 1.9), (100, 0, 1001)])
def test_a_display_that_cannot_be(view):
    assert ViewedDisplay(100, 0, 2).pixels_per_degree == 2
    with pytest.raises(UsageError, match="below its peak" if len(view) == 2 else "2 to 1000"):
        ViewedDisplay(*view)


def test_without_a_scale_black_is_a_millionth_of_the_bright_tenth():
    hdr = gray([[0, 0.9e-6, 1.1e-6, *[1] * 7]]) / 1000
    assert Pair(hdr, hdr, calibrated=False).lit[0, :4].tolist() == [False, False, True, True]
    assert Pair(hdr, hdr).lit[0, :4].tolist() == [False, False, False, True]


def test_the_adaptation_map_is_a_bilateral_filter():
    row = np.random.default_rng(0).uniform(0, 0.4, 30)
    distance = np.subtract.outer(np.arange(30), np.arange(30))
    weights = np.exp(-0.5 * ((distance / 3.7478) ** 2 + (np.subtract.outer(row, row) / 0.125) ** 2))
    weights *= np.abs(distance) <= 10
    expected = weights @ row / weights.sum(axis=1)
    assert_close(adaptation_map(row[None])[0], expected, abs=1e-5)
    assert_close(adaptation_map(row[:, None])[:, 0], expected, abs=1e-5)


def daly(rho, nits):
    """As it is printed in The Visible Differences Predictor, for a field of one square degree."""
    a, b = 0.801 * (1 + 0.7 / nits) ** -0.2, 0.3 * (1 + 100 / nits) ** 0.15
    size = ((3.23 * (rho**2) ** -0.3) ** 5 + 1) ** -0.2
    return size * a * 0.9 * rho * np.exp(-b * 0.9 * rho) * np.sqrt(1 + 0.06 * np.exp(b * 0.9 * rho))


@pytest.mark.parametrize("nits", [0.01, 100])
@pytest.mark.parametrize(("angle", "bandwidth"), [(0, 1), (np.pi / 2, 1), (np.pi / 4, 0.78)])
def test_sensitivity_is_dalys(nits, angle, bandwidth):
    rho, focus = np.geomspace(0.1, 40, 500), 0.856 * 0.5**0.14
    peak = np.minimum(daly(rho, nits), daly(rho / focus, nits)).max()
    expected = np.minimum(daly(rho, nits), daly(rho / focus / bandwidth, nits)) / peak
    assert_close(relative_sensitivity(rho, nits, angle), expected, rel=5e-3)


def wave(cycles_per_pixel, length=64):
    return np.cos(2 * np.pi * cycles_per_pixel * (np.arange(length) + 0.5))


@pytest.mark.parametrize(("nits", "frequency"), [(100, 1), (100, 4), (0.1, 1), (0.1, 8)])
def test_an_observer_sees_the_lesser_of_what_optics_and_sensitivity_pass(nits, frequency):
    pupil = 4.9 - 3 * np.tanh(0.4 * (np.log10(nits) + 1))
    optics = np.exp(-((frequency / (20.9 - 2.1 * pupil)) ** (1.3 - 0.07 * pupil)))
    gain = min(optics, relative_sensitivity(frequency, nits)) / threshold_contrast(nits)
    ripple = 0.01 * wave(frequency / 32)[None]
    found = Observer(np.full((1, 64), float(nits)), 32).contrast(nits * (1 + ripple))
    assert_close(found, gain * ripple, abs=2e-4 * gain)


@pytest.mark.parametrize(("octave", "frequency"), [(1, 1 / 3), (2, 1 / 6), (3, 1 / 12)])
@pytest.mark.parametrize("fan", [0, 3])
def test_a_grating_falls_in_the_channel_of_its_octave_and_direction(octave, frequency, fan):
    grating = np.tile(np.float32(wave(frequency, 24)), (24, 1))
    grating = grating.T if fan else grating
    shares = [
        without_margin(each.test, (24, 24)).std() / grating.std()
        for each in channels(grating, grating)
    ]
    assert shares == pytest.approx(np.eye(31)[6 * octave + fan], abs=1e-3)


def test_dri_and_hdr_vdp_count_only_likely_changes():
    texture = 50 * np.exp(0.2 * gaussian_filter(np.random.default_rng(0).normal(size=(16, 32)), 1))
    shown = 50 * (texture / 50) ** np.linspace(-0.5, 1, 32)
    pair = Pair(gray(texture), displayed_as(gray(shown)))
    chances = distortions(texture, shown, 45)
    values, loss, _ = METRICS["dri"].measure(pair)
    assert values[1:] == pytest.approx(
        [each[each > 0.75].sum() / each.size for each in chances], abs=1e-3
    )
    assert_close(loss, chances.max(axis=0), abs=0.01)
    values, loss, _ = METRICS["hdr_vdp"].measure(pair)
    assert 0 < values[1] == np.mean(loss > 0.95) < values[0] == np.mean(loss > 0.75)


def test_chromatic_gains_are_the_transforms_of_the_published_kernels():
    degrees = np.linspace(-3, 3, 2001)

    def gain(width):
        kernel = 0.5 ** ((2 * degrees / width) ** 2)
        return kernel @ np.cos(2 * np.pi * 1.5 * degrees) / kernel.sum()

    red_green = 0.616725 * gain(0.0685) + 0.383275 * gain(0.826)
    blue_yellow = 0.567885 * gain(0.092) + 0.432115 * gain(0.6451)
    assert chromatic_gains(1.5) == pytest.approx([red_green, blue_yellow])


def test_tvd_is_the_mean_gradient_of_the_visible_difference():
    hdr = scene_nits(12, 16)
    pair = Pair(hdr, reinhard(hdr))
    values, loss, _ = METRICS["tvd"].measure(pair)
    for at in (1, 0):
        source, result = (
            xyz_to_osa_ucs(100 * visible_part(each.xyz, 45)) for each in pair.normalized[at][:2]
        )
        padded = np.pad(source - result, ((0, 0), (0, 1), (0, 1)), "edge")
        own = padded[:, :-1, :-1]
        squares = (padded[:, 1:, :-1] - own) ** 2 + (padded[:, :-1, 1:] - own) ** 2
        variation = np.sqrt((np.sqrt(squares).mean(axis=(1, 2)) ** 2).sum())
        color = np.sqrt((own**2).sum(axis=0)).mean()
        assert values[at::2] == pytest.approx((variation, variation + color), rel=1e-4)
    assert_close(3 * loss, np.sqrt(squares.sum(axis=0)), abs=1e-4)


def clip(name, *widths, seekable=True):
    info = SimpleNamespace(name=name, seekable=seekable, frame_count=len(widths))
    return SimpleNamespace(
        info=info, frames=lambda: (SimpleNamespace(display_size=(each, 1)) for each in widths)
    )


@pytest.mark.parametrize(
    ("hdr", "ldr", "given", "message"),
    [
        (clip("a"), clip("b", 1), 0, "a: has no frames"),
        (clip("a", 1, 1), clip("b", 1), 0, "b has 1 frame and a has more; pass --frames 1"),
        (clip("a", 1, 1, seekable=False), clip("b", 1, 1, 1), 2, "a has 2 frames and b"),
        (clip("a", 1), clip("b", 2), 0, "the sizes differ: a is 1x1 and b is 2x1"),
        (clip("a", 1, 1), clip("b", 1, 2), 1, "the sizes differ at frame 2"),
    ],
)
def test_sources_that_do_not_match_are_refused_as_early_as_can_be(hdr, ldr, given, message):
    pairs = []
    with pytest.raises(HdrplayError, match=message):
        pairs.extend(frame_pairs(hdr, ldr))
    assert len(pairs) == given


def test_a_limit_compares_what_both_have():
    assert len(list(frame_pairs(clip("a", 1, 1), clip("b", 1, 1, 1), 2))) == 2
