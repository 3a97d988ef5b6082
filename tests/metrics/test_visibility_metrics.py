"""HDR-VDP, DRI and TVD, and what the viewing distance does."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from hdrplay.color.transfer import linear_to_srgb
from hdrplay.metrics.comparison import Comparison
from hdrplay.metrics.cortex import channels, without_margin
from hdrplay.metrics.dri import distortions
from hdrplay.metrics.hdr_vdp import detection_probability
from hdrplay.metrics.pair import ViewedDisplay
from hdrplay.metrics.registry import select_metrics
from hdrplay.metrics.tvd import visible_part, xyz_to_osa_ucs
from tests.support.arrays import assert_close
from tests.support.metric_pictures import displayed_as, gray, reinhard, scene_nits, scores

NOISE = np.random.default_rng(0).normal(size=(64, 64))
TEXTURE = 50 * np.exp(0.4 * gaussian_filter(NOISE, 1))


def grating(cycles_per_degree, size=(8, 256)):
    """Upright, at 32 pixels a degree."""
    wave = np.cos(2 * np.pi * cycles_per_degree / 32 * (np.arange(size[1]) + 0.5))
    return np.tile(wave, (size[0], 1))


def test_the_channels_add_up_to_the_picture():
    picture = gaussian_filter(NOISE, 1).astype(np.float32)
    bands = [without_margin(each.test, picture.shape) for each in channels(picture, picture)]
    assert len(bands) == 31
    assert_close(sum(bands), picture, abs=1e-3)


# What HDR-VDP 1.7.1 finds.
@pytest.mark.parametrize(
    ("nits", "frequency", "masker", "threshold"),
    [
        (100, 1, 0, 0.0256),
        (100, 4, 0, 0.0120),
        (100, 12, 0, 0.0149),
        (1, 4, 0, 0.0282),
        (0.01, 4, 0, 0.239),
        (100, 4, 0.1, 0.181),
    ],
)
def test_hdr_vdp_has_its_authors_thresholds_within_4_per_cent(nits, frequency, masker, threshold):
    # A pixel lies on each crest. The ends are left out, since mirroring breaks the wave there.
    wave = np.sin(2 * np.pi * frequency / 32 * np.arange(256))[None]
    below, above = (
        detection_probability(
            nits * (1 + masker * wave), nits * (1 + (masker + factor * threshold) * wave), 32
        )[:, 64:-64].max()
        for factor in (0.96, 1.04)
    )
    assert below < 0.5 < above


def test_hdr_vdp_counts_the_area_that_differs():
    changed = np.full((32, 256), 50.0)
    changed[:, :64] *= 1 + 0.1 * grating(8, (32, 64))
    found = scores(gray(np.full_like(changed, 50)), displayed_as(gray(changed)), "hdr_vdp")
    assert found == pytest.approx({"hdr_vdp": 0.25, "hdr_vdp_95": 0.25}, abs=0.03)


def test_a_display_that_gives_the_source_s_light_scores_0():
    found = scores(gray(TEXTURE), displayed_as(gray(TEXTURE)), "hdr_vdp", "dri")
    assert set(found.values()) == {0}


@pytest.mark.parametrize(
    ("reference", "test", "kind"),
    [
        (TEXTURE, gaussian_filter(TEXTURE, 4), 0),
        (TEXTURE, TEXTURE / 1000, 0),
        (gaussian_filter(TEXTURE, 4), TEXTURE, 1),
        (TEXTURE, 2500 / TEXTURE, 2),
    ],
    ids=["blur", "dimming", "noise", "negative"],
)
def test_dri_tells_loss_from_amplification_and_reversal(reference, test, kind):
    shares = (distortions(reference, test, 32) > 0.75).mean(axis=(1, 2))
    assert shares[kind] > 0.5
    assert np.delete(shares, kind).max() < 0.1


def test_dri_draws_each_kind_in_its_color():
    flat = np.full_like(TEXTURE, 50)
    source, shown = np.hstack([TEXTURE, flat, TEXTURE]), np.hstack([flat, TEXTURE, 2500 / TEXTURE])
    comparison = Comparison(select_metrics(["dri"]), draw_maps=True)
    comparison.add(gray(source), displayed_as(gray(shown)))
    thirds = np.split(comparison.maps["dri"].picture, 3, axis=1)
    assert [third.mean(axis=(0, 1)).argmax() for third in thirds] == [1, 2, 0]
    total, *kinds = comparison.scores().values()
    assert total == pytest.approx(np.mean(kinds))


def test_osa_ucs_agrees_with_colour_science():
    found = xyz_to_osa_ucs(np.float32([20.654, 12.197, 5.137]))
    assert found == pytest.approx([-3.005, 2.997, -9.668], abs=2e-3)


@pytest.mark.parametrize(
    ("contrasts", "frequency", "kept"),
    [
        ((0.002, 0.002, 0.002), 4, 0),
        ((0.2, 0.2, 0.2), 4, 1),
        ((0.03, 0.03, 0.03), 8, 1),
        ((0, 0, 0.03), 8, 0),
        ((0, 0, 0.2), 1, 1),
    ],
)
def test_tvd_drops_what_is_too_faint_or_too_fine_for_its_color(contrasts, frequency, kept):
    xyz = np.float32(0.2 * (1 + np.multiply.outer(contrasts, grating(frequency, (64, 64)))))
    assert visible_part(xyz, 32)[2].std() / xyz[2].std() == pytest.approx(kept, abs=0.01)


def test_tvd_counts_an_even_cast_only_with_its_color_term():
    found = scores(np.full((16, 16, 3), 100), np.full((16, 16, 3), (0.8, 0.6, 0.5)), "tvd")
    assert found["tvd"] == pytest.approx(0, abs=1e-4)
    assert found["tvd_color"] > 1


def test_tvd_grows_as_detail_goes_even_far_below_the_peak():
    source = TEXTURE / 100
    source[0, 0] = 203
    found = []
    for sigma in (0, 1, 3):
        shown = gaussian_filter(TEXTURE / 100, sigma)
        shown[0, 0] = 203
        found.append(scores(gray(source), linear_to_srgb(gray(shown) / 203), "tvd")["tvd"])
    assert found[0] < 1e-4 < 0.003 < found[1] < found[2]


def test_the_median_of_s_cielab_ignores_a_small_patch():
    source = np.full((40, 200, 3), 203.0)
    shown = np.ones_like(source)
    shown[:, :20, 0] = 0
    found = scores(source, shown, "s_cielab", "s_cielab_median")
    assert found["s_cielab_median"] < 0.01 < 1 < found["s_cielab"]


@pytest.mark.parametrize("name", ["s_cielab", "tvd", "hdr_vdp", "dri"])
def test_fine_noise_fades_with_distance(name):
    source = np.full((32, 32, 3), 50.0)
    checks = np.indices((32, 32)).sum(axis=0) % 2 * 2 - 1
    shown = gray(1 + 0.03 * checks) * source
    source[0, 0] = shown[0, 0] = 203
    # The first two take the picture as light of its own, and the others put it on the display.
    shown = linear_to_srgb(shown / 203) if name in ("s_cielab", "tvd") else displayed_as(shown)
    near, far = (
        scores(source, shown, name, display=ViewedDisplay(pixels_per_degree=view))[name]
        for view in (10, 200)
    )
    assert far < near * 0.8


def test_the_slow_metrics_run_only_when_named():
    source = scene_nits(16, 16)
    usual, every = (set(scores(source, reinhard(source), *names)) for names in ((), ("all",)))
    assert {key.split("_")[0] for key in every - usual} == {"s", "tvd", "hdr", "dri"}
