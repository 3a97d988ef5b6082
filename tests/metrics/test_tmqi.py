import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy import stats

from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from hdrplay.metrics.tmqi import tmqi
from tests.support.metric_pictures import gray, reinhard, scene_nits


def fidelity_by_definition(x, y):
    """Each window is cut out and centred, so there are no differences of large sums."""
    bell = stats.norm.pdf(np.arange(-5, 6), scale=1.5)
    window = np.outer(bell, bell) / bell.sum() ** 2
    x = (x - x.min()) / np.ptp(x) * (2**32 - 1)
    product = 1.0
    for f, weight in zip((16, 8, 4, 2, 1), (0.0448, 0.2856, 0.3001, 0.2363, 0.1333), strict=True):
        a, b = (sliding_window_view(plane, (11, 11)) for plane in (x, y))
        a, b = (cut - (cut * window).sum((2, 3), keepdims=True) for cut in (a, b))
        aa, bb, ab = ((cut * window).sum((2, 3)) for cut in (a * a, b * b, a * b))
        threshold = 128 / (1.4 * 100 * 2.6 * (0.0192 + 0.114 * f) * np.exp(-((0.114 * f) ** 1.1)))
        p, q = stats.norm.cdf(np.sqrt([aa, bb]), threshold, threshold / 3)
        local = (2 * p * q + 0.01) / (p * p + q * q + 0.01) * (ab + 10) / (np.sqrt(aa * bb) + 10)
        product *= local.mean() ** weight
        x, y = (plane.reshape(len(plane) // 2, 2, -1, 2).mean((1, 3)) for plane in (x, y))
    return product


def naturalness_by_definition(codes):
    padded = np.pad(codes, (0, 11))
    deviation = np.zeros_like(codes)
    for top in range(0, codes.shape[0], 11):
        for left in range(0, codes.shape[1], 11):
            block = np.s_[top : top + 11, left : left + 11]
            deviation[block] = padded[block].std(ddof=1)
    contrast, brightness = stats.beta(4.4, 10.1), stats.norm(115.94, 27.99)
    likelihood = contrast.pdf(deviation.mean() / 64.29) * brightness.pdf(codes.mean())
    return likelihood / (contrast.pdf(0.272) * brightness.pdf(115.94))


def test_agrees_with_the_definition():
    hdr = scene_nits(192, 224)
    ldr = np.rint(255 * reinhard(hdr, 10)) / 255
    codes = 255 * ldr @ LUMINANCE_WEIGHTS
    fidelity = fidelity_by_definition(hdr @ LUMINANCE_WEIGHTS, codes)
    naturalness = naturalness_by_definition(codes)
    quality = 0.8012 * fidelity**0.3046 + 0.1988 * naturalness**0.7088
    assert 0.3 < fidelity < 0.99
    assert tmqi(hdr, ldr)[:3] == pytest.approx((quality, fidelity, naturalness), rel=1e-6)


def test_the_likeliest_brightness_and_contrast_are_fully_natural():
    block = np.random.default_rng(0).normal(size=(11, 11))
    block = 115.94 + (block - block.mean()) / block.std(ddof=1) * 0.272 * 64.29
    codes = gray(np.tile(block, (4, 4)))
    assert tmqi(codes, codes / 255).naturalness == pytest.approx(1)


def test_the_scale_of_the_source_does_not_matter():
    hdr = scene_nits()
    assert tmqi(hdr * 1e7, reinhard(hdr))[:3] == pytest.approx(tmqi(hdr, reinhard(hdr))[:3])


def test_inverted_structure_has_no_fidelity():
    hdr = scene_nits()
    assert tmqi(hdr, 1 - reinhard(hdr)).fidelity == 0


@pytest.mark.parametrize("level", [0.31, 0.77, 0.93])
def test_rounding_in_a_flat_bright_area_is_not_taken_for_lost_detail(level):
    picture = gray(np.full((40, 40), level))
    picture[0, 0], picture[0, 1] = 0, 1
    assert tmqi(picture * 1000, picture).fidelity_maps[0][2:] == pytest.approx(1)
