from functools import partial

import numpy as np
import pytest

from hdrplay.analysis.histogram import extent, histogram, percentiles
from tests.support.textures import on_gpu

VALUES = np.random.default_rng(0).normal(3, 2, (67, 121))


def weighted(values, weights):
    return np.stack([values, 0 * values, 0 * values, weights], axis=-1)


def test_the_extent_passes_over_what_has_no_weight():
    counted = np.abs(VALUES - 2) < 3
    counted[:5] = False
    kept = VALUES[counted]
    found = on_gpu(extent, weighted(VALUES, counted))[0, 0]
    assert found == pytest.approx([kept.min(), kept.max(), kept.mean(), kept.size], rel=1e-4)


@pytest.mark.parametrize("bins", [7, 100])
def test_a_histogram_counts_bin_centers_exactly_and_keeps_outliers_in_its_ends(bins):
    centers = np.floor(VALUES * bins / 6) + 0.5
    counts = np.bincount(np.clip(centers, 0, bins - 1).astype(int).ravel(), minlength=bins)
    found = on_gpu(partial(histogram, bins=bins), centers, np.array([[[0, bins]]]))[0]
    assert found[:, 1] == pytest.approx(counts / centers.size, abs=1e-5)
    assert found[:, 0] == pytest.approx(counts.cumsum() / centers.size, abs=1e-5)


def test_a_sample_slides_from_bin_to_bin():
    found = on_gpu(partial(histogram, bins=4), np.array([[1.75]]), np.array([[[0, 4]]]))
    assert found[0, :, 1] == pytest.approx([0, 0.75, 0.25, 0])


@pytest.mark.parametrize("shares", [(0.01, 0.99), (0.001, 0.5), (0.25, 0.999)])
def test_percentiles_are_right_to_a_bin(shares):
    found = on_gpu(lambda gpu, samples: percentiles(gpu, samples, *shares), VALUES)[0, 0]
    assert found[:2] == pytest.approx(np.quantile(VALUES, shares), abs=np.ptp(VALUES) / 128)


@pytest.mark.parametrize(("weight", "expected"), [(1, 5), (0, 0)])
@pytest.mark.parametrize("shape", [(1, 1), (9, 16)])
def test_percentiles_of_flat_and_empty_samples(shape, weight, expected):
    samples = weighted(np.full(shape, 5.0), np.full(shape, weight))
    found = on_gpu(partial(percentiles, low=0.01, high=0.99), samples)[0, 0]
    assert found[:3] == pytest.approx([expected] * 3)
