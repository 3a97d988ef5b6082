import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from hdrplay.core.errors import UsageError
from hdrplay.metrics.comparison import Comparison
from hdrplay.metrics.pair import ViewedDisplay
from hdrplay.metrics.registry import select_metrics
from tests.support.metric_pictures import clip_scores, reinhard, scene_nits, scores

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

HDR = scene_nits()
LDR = reinhard(HDR)


def assert_all_finite(hdr, ldr, names=None, **keywords):
    metrics = select_metrics(names)
    comparison = Comparison(metrics, draw_maps=True, **keywords)
    comparison.add(hdr, ldr)
    comparison.add(hdr[::-1], ldr, calibrated=False)
    assert list(comparison.scores()) == [score.key for each in metrics for score in each.scores]
    assert np.isfinite(list(comparison.scores().values())).all()
    assert set(comparison.maps) == {metric.name for metric in metrics if metric.map_legend}
    assert {loss_map.picture.shape for loss_map in comparison.maps.values()} == {hdr.shape}


@pytest.mark.parametrize("size", [(1, 1), (1, 30), (30, 2), (10, 11), (23, 17)])
@pytest.mark.parametrize(("nits", "code"), [(0, 0), (0, 1), (100, 0), (100, 0.5), (np.nan, np.nan)])
def test_flat_and_tiny_pictures_have_finite_scores(size, nits, code):
    assert_all_finite(
        np.full((*size, 3), nits), np.full((*size, 3), code), display=ViewedDisplay(100, 0)
    )


@pytest.mark.parametrize("size", [(1, 1), (2, 9), (17, 12)])
def test_the_slow_metrics_are_finite_too(size):
    random = np.random.default_rng(0)
    extremes = random.choice([0, -5, 1e-30, 1, 3e38, np.nan], (*size, 3))
    for hdr in (extremes, np.zeros_like(extremes)):
        ldr = random.integers(0, 2, hdr.shape)
        assert_all_finite(hdr, ldr, ["all"], display=ViewedDisplay(100, 0, 1000))


@pytest.mark.parametrize("dim_nits", [1e-44, 1e-30, 1e-6, 1])
def test_a_spark_in_any_darkness_has_finite_scores(dim_nits):
    hdr = np.full((7, 10, 3), dim_nits, np.float32)
    hdr[2, 2, 2] = 4e37
    assert_all_finite(hdr, np.ones_like(hdr))


@given(st.data(), st.integers(1, 14), st.integers(1, 14))
def test_any_numbers_have_finite_scores(data, height, width):
    pictures = arrays(np.float32, (height, width, 3), elements=st.floats(width=32))
    assert_all_finite(data.draw(pictures), data.draw(pictures))


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, -5])
def test_one_broken_pixel_hardly_moves_any_score(value):
    hdr = scene_nits(200, 200)
    broken = hdr.copy()
    broken[100, 100] = value
    expected = scores(hdr, reinhard(hdr))
    assert scores(broken, reinhard(hdr)) == pytest.approx(expected, rel=0.03, abs=0.02)


def test_clipped_counts_pixels_with_any_channel_at_the_top_code():
    ldr = np.full((10, 10, 3), 254 / 255)
    ldr[0, :, 2] = ldr[1, :5] = 1
    assert scores(ldr, ldr, "clipped") == {"clipped": 0.15}


def test_a_clip_scores_the_mean_of_its_frames():
    first, second = scores(HDR, LDR), scores(HDR, LDR**2)
    clip = clip_scores([(HDR, LDR), (HDR, LDR**2)])
    assert set(clip) - set(first) == {"flicker", "flicker_peak"}
    for key in first:
        assert clip[key] == pytest.approx((first[key] + second[key]) / 2)


def test_a_clip_may_change_size():
    small = HDR[:20], LDR[:20]
    assert clip_scores([(HDR, LDR), small, small], "flicker")["flicker"] == 0


@pytest.mark.parametrize("name", ["tmqi", "clipped", "detail_visibility_change", "ssim", "delta_e"])
def test_a_map_shows_the_damage_in_the_worst_frame(name):
    hdr = np.random.default_rng(0).uniform(10, 60, (64, 64, 1)).repeat(3, axis=-1)
    hdr[0, 0] = 203
    good = reinhard(hdr, 170)
    good[0, 0] = 1
    damaged = good.copy()
    damaged[30:60, 30:60] = 1
    comparison = Comparison(select_metrics([name]), draw_maps=True)
    for ldr in (good, damaged, good):
        comparison.add(hdr, ldr)
    picture, frame_number, _ = comparison.maps[name]
    redness = picture[..., 0].astype(int) - picture[..., 1]
    assert frame_number == 2
    assert redness[40:50, 40:50].min() > 150
    assert np.abs(redness[10:20, 10:20]).max() < 60


def test_memory_does_not_grow_with_length():
    comparison = Comparison(select_metrics(), draw_maps=True)
    held = []
    tracemalloc.start()
    try:
        for _ in range(2):
            for _ in range(10):
                comparison.add(HDR, LDR)
            held.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert held[1] - held[0] < 2 * HDR.nbytes


def test_metrics_are_chosen_by_any_of_their_keys():
    chosen = select_metrics(["S-CIELAB", "tmqi_fidelity", "tmqi"])
    assert [metric.name for metric in chosen] == ["tmqi", "s_cielab"]
    with pytest.raises(UsageError, match="did you mean 'tmqi'"):
        select_metrics(["tmq"])
