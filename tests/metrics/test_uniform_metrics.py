"""Skjerven's framework and its six metrics, against scikit-image and colour-science."""

import warnings

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import convolve
from scipy.stats import gmean
from skimage.metrics import peak_signal_noise_ratio, structural_similarity

from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from hdrplay.color.transfer import linear_to_srgb, srgb_to_linear
from hdrplay.core.frame import Light
from hdrplay.metrics.pair import Pair
from hdrplay.metrics.registry import METRICS
from hdrplay.metrics.s_cielab import blur_as_seen
from hdrplay.metrics.uiq import uiq_map
from hdrplay.vision.pu21 import nits_to_pu, pu_to_nits
from tests.support.arrays import assert_close
from tests.support.metric_pictures import gray, reinhard, scene_nits, scores

with warnings.catch_warnings(action="ignore"):
    import colour

HDR = scene_nits()
LDR = reinhard(HDR)


def wang_ssim(x, y, data_range):
    return structural_similarity(
        x, y, data_range=data_range, gaussian_weights=True, use_sample_covariance=False
    )


@pytest.fixture(params=["", "_additive"])
def outside(request):
    """The key's suffix, then both pictures in PU21 and in XYZ, made by way of xyY."""
    hdr_xyy, ldr_xyy = (
        colour.XYZ_to_xyY(colour.RGB_to_XYZ(rgb, "ITU-R BT.709"))
        for rgb in (HDR, 203 * srgb_to_linear(LDR))
    )
    # The top of the ramp passes white, which is three stops above the log average.
    hdr_xyy[..., 2] = np.minimum(hdr_xyy[..., 2], 8 * gmean(hdr_xyy[..., 2], axis=None))
    x, y = nits_to_pu(hdr_xyy[..., 2]), nits_to_pu(ldr_xyy[..., 2])
    y = y + x.max() - y.max() if request.param else y * x.max() / y.max()
    ldr_xyy[..., 2] = pu_to_nits(y)
    white = hdr_xyy[..., 2].max()
    return request.param, x, y, *(colour.xyY_to_XYZ(xyy) / white for xyy in (hdr_xyy, ldr_xyy))


def test_pu21_gives_the_published_values_and_inverts():
    nits = [0.01, 0.1, 1, 10, 100, 1000, 10000]
    values = [0.3722, 5.7171, 36.5439, 123.6475, 256.3839, 420.0969, 595.3939]
    assert nits_to_pu(nits) == pytest.approx(values, abs=1e-4)
    assert pu_to_nits(nits_to_pu(nits)) == pytest.approx(nits)
    assert pu_to_nits(nits_to_pu([-1, 1e9])) == pytest.approx([0.005, 10000])


def test_psnr(outside):
    suffix, x, y, *_ = outside
    expected = peak_signal_noise_ratio(x, y, data_range=x.max())
    assert scores(HDR, LDR, "psnr")["psnr" + suffix] == pytest.approx(expected, rel=1e-5)


def test_ssim(outside):
    suffix, x, y, *_ = outside
    expected = wang_ssim(x, y, x.max())
    assert scores(HDR, LDR, "ssim")["ssim" + suffix] == pytest.approx(expected, rel=1e-5)


def test_uiq(outside):
    suffix, x, y, *_ = outside
    a, b = (sliding_window_view(plane, (8, 8)).reshape(-1, 64) for plane in (x, y))
    mean_a, mean_b = a.mean(1), b.mean(1)
    covariance = (a * b).mean(1) - mean_a * mean_b
    index = 4 * covariance * mean_a * mean_b / ((a.var(1) + b.var(1)) * (mean_a**2 + mean_b**2))
    assert scores(HDR, LDR, "uiq")["uiq" + suffix] == pytest.approx(index.mean(), rel=1e-5)


def test_uiq_of_flat_pictures_is_its_luminance_term():
    flat = np.ones((9, 9))
    assert uiq_map(100 * flat, 200 * flat) == pytest.approx(0.8)
    assert uiq_map(0 * flat, 0 * flat) == pytest.approx(1)


def test_ssim_ipt(outside):
    suffix, _, _, *pictures = outside
    x, y = (colour.XYZ_to_IPT(xyz) * (1, 0.5, 0.5) + (0, 0.5, 0.5) for xyz in pictures)
    expected = np.cbrt(np.prod([wang_ssim(x[..., c], y[..., c], 1) for c in range(3)]))
    assert scores(HDR, LDR, "ssim_ipt")["ssim_ipt" + suffix] == pytest.approx(expected, rel=1e-4)


def test_delta_e(outside):
    suffix, _, _, *pictures = outside
    expected = colour.delta_E(*map(colour.XYZ_to_Lab, pictures), method="CIE 1994").mean()
    assert scores(HDR, LDR, "delta_e")["delta_e" + suffix] == pytest.approx(expected, rel=1e-4)


def test_s_cielab_of_flat_colors_is_delta_e():
    hdr, ldr = np.full((20, 30, 3), (300, 100, 50)), np.full((20, 30, 3), (0.5, 0.6, 0.7))
    found = scores(hdr, ldr, "delta_e", "s_cielab")
    assert found["delta_e"] > 10
    assert found["s_cielab"] == pytest.approx(found["delta_e"], rel=1e-4)


def test_s_cielab_forgives_fine_color_dither_but_not_coarse():
    tint = np.array([0.1, -0.1 * LUMINANCE_WEIGHTS[0] / LUMINANCE_WEIGHTS[1], 0])
    kept = {}
    for side in (1, 48):
        signs = gray((np.indices((96, 96)) // side).sum(axis=0) % 2 * 2 - 1)
        ldr = linear_to_srgb(0.4 + signs * tint)
        found = scores(np.full_like(ldr, 100), ldr, "delta_e", "s_cielab")
        kept[side] = found["s_cielab"] / found["delta_e"]
    assert kept[1] < 0.05
    assert kept[48] > 0.6


def test_s_cielab_blur_is_a_convolution_with_the_published_kernel():
    red_green = np.array([-0.4487736, 0.2898056, 0.0771569])
    squared_degrees = ((np.indices((45, 45)) - 22) ** 2).sum(axis=0) / 45**2
    narrow, wide = (0.5 ** (squared_degrees / (width / 2) ** 2) for width in (0.0685, 0.826))
    kernel = 0.616725 * narrow / narrow.sum() + 0.383275 * wide / wide.sum()
    xyz = Pair(HDR, LDR).normalized[0].source.xyz
    expected = convolve(np.tensordot(red_green, xyz, 1), kernel)
    assert_close(np.tensordot(red_green, blur_as_seen(xyz, 45), 1), expected, abs=1e-6)


def test_a_picture_against_itself_is_perfect():
    found = scores(203 * srgb_to_linear(LDR), LDR)
    best = {"psnr": 100, "uiq": 1, "ssim": 1, "ssim_ipt": 1, "delta_e": 0, "s_cielab": 0}
    for key, value in best.items():
        assert (found[key], found[f"{key}_additive"]) == pytest.approx((value, value), abs=1e-3)


def with_lamp(level_nits, lamp_nits, side=4):
    nits = level_nits * (HDR / 30) ** 0.4
    nits[8 : 8 + side, 8 : 8 + side] = lamp_nits
    return nits


@pytest.mark.parametrize(
    ("level_nits", "lamp_nits", "side"), [(20, 4e4, 2), (20, 4e4, 20), (0.1, 100, 4), (900, 1e8, 4)]
)
def test_a_lamp_does_not_make_darkness_the_best_picture(level_nits, lamp_nits, side):
    names = ("psnr", "uiq", "ssim", "ssim_ipt", "delta_e", "s_cielab", "s_cielab_median", "tvd")
    hdr = with_lamp(level_nits, lamp_nits, side)
    good = scores(hdr, reinhard(hdr, 5 * level_nits), *names)
    black, lamp_alone = (scores(hdr, gain * (hdr == lamp_nits), *names) for gain in (0.0, 1.0))
    for name in names:
        for score in METRICS[name].scores:
            assert (good[score.key] > black[score.key]) == score.higher_is_better, score.key
        assert (good[name] > lamp_alone[name]) == METRICS[name].scores[0].higher_is_better, name


def test_a_dim_scene_scores_the_same_at_any_scale():
    hdr = with_lamp(1, 1000)
    found = [scores(gain * hdr, reinhard(hdr, 5), calibrated=False) for gain in (1, 1e-6)]
    for key in ("psnr", "ssim", "delta_e"):
        assert found[0][key] == pytest.approx(found[1][key], rel=1e-3)


def test_a_dark_picture_with_a_lamp_is_perfect_against_itself():
    nits = with_lamp(1, 203)
    assert scores(nits, linear_to_srgb(nits / 203), "delta_e")["delta_e"] < 1e-3


@pytest.mark.parametrize(
    ("light", "level_nits", "lamp_nits", "white_nits"),
    [
        (Light.SCENE, 2, 1000, 16),
        (Light.SCENE, 2, 10, 10),
        (Light.GRADED, 2, 1000, 203),
        (Light.GRADED, 50, 1000, 400),
        (Light.SDR, 2, 150, 150),
    ],
)
def test_the_sources_white_passes_over_lamps_and_black_bars(
    light, level_nits, lamp_nits, white_nits
):
    nits = np.pad(np.full((60, 60, 3), float(level_nits)), ((20, 20), (0, 0), (0, 0)))
    nits[50, 30] = lamp_nits
    relative = Pair(nits, 0 * nits, light=light).normalized[0].source.xyz[1]
    assert relative[[40, 50], 30] == pytest.approx([level_nits / white_nits, 1], rel=0.005)


def test_a_picture_that_is_too_dark_is_not_brightened_past_its_lamp():
    hdr = with_lamp(50, 4e4)
    dim = scores(hdr, linear_to_srgb(np.minimum(hdr / 1e4, 1)), "delta_e")["delta_e"]
    assert dim > 3 * scores(hdr, reinhard(hdr, 250), "delta_e")["delta_e"]


def test_a_dark_grade_is_judged_up_to_reference_white():
    nits = with_lamp(1, 100)
    shown = linear_to_srgb(np.minimum(nits, 30) / 203)
    assert scores(nits, shown, "delta_e")["delta_e"] < 1e-3
    assert scores(nits, shown, "delta_e", light=Light.GRADED)["delta_e"] > 1
