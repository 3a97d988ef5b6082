import numpy as np
import pytest

from hdrplay.metrics.detail_visibility import adaptation_map, visibility_change_jnd, visibility_jnd
from hdrplay.metrics.pair import ViewedDisplay
from hdrplay.vision.contrast_response import response_jnd, threshold_contrast
from tests.support.arrays import assert_close
from tests.support.metric_pictures import displayed_as, gray, scores

RAMP = gray(np.tile(np.geomspace(1, 1000, 64), (32, 1)))
CONTRAST, DETAIL = "global_contrast_change", "detail_visibility_change"


def thirds(log_amplitudes, levels_nits=(8, 30, 120)):
    """Three bands of fine chequers."""
    chequers = np.indices((30, 300)).sum(axis=0) % 2 * 2 - 1
    return gray(np.repeat(levels_nits, 100) * 10.0 ** (chequers * np.repeat(log_amplitudes, 100)))


@pytest.mark.parametrize("exponent", [0.1, 0.49, -0.2])
def test_global_contrast_is_the_exponent_of_a_power_law(exponent):
    ldr = displayed_as(25 * (RAMP / 30) ** exponent)
    assert scores(RAMP, ldr, CONTRAST)[CONTRAST] == pytest.approx(exponent, abs=1e-5)


def test_a_raised_black_level_costs_global_contrast():
    ldr = displayed_as(2.5 + RAMP / 5)
    assert scores(RAMP, ldr, CONTRAST, display=ViewedDisplay(100, 0))[CONTRAST] == pytest.approx(1)
    assert scores(RAMP, ldr, CONTRAST)[CONTRAST] < 0.7


def test_black_bars_leave_global_contrast_alone():
    hdr, ldr = (np.pad(p, ((9, 9), (0, 0), (0, 0))) for p in (RAMP, displayed_as(5 * RAMP**0.5)))
    assert scores(hdr, ldr, CONTRAST)[CONTRAST] == pytest.approx(0.5, abs=1e-5)


def test_threshold_is_the_one_that_ward_quotes_from_the_cie():
    nits = np.geomspace(1e-3, 1e4, 8)
    ward = 0.0594 * (1.219 + nits**0.4) ** 2.5
    assert threshold_contrast(nits) * nits == pytest.approx(ward, rel=2e-3)


def test_response_to_a_known_contrast():
    # At 100 cd/m² the threshold is 9.23%: T = 54.09288 · 0.1^0.4185 = 20.637, and t = 0.1127.
    assert response_jnd(0.1, 100) == pytest.approx(20.637 * 0.1127 * 1.89, rel=1e-3)
    assert response_jnd(0, 100) == 0


def test_the_three_cases_of_a_change():
    source, shown = np.array([(1.2, 0.9), (5, 0.2), (3, 2.5), (0.5, 0.1), (4, 2), (2, 5)]).T
    assert visibility_change_jnd(source, shown).tolist() == [1, 1, 0, 0, 2, -3]


def test_adaptation_keeps_edges_and_removes_texture():
    edge = np.tile(np.repeat([0.0, 0.5], 30), (30, 1))
    texture = 0.02 * (np.indices(edge.shape).sum(axis=0) % 2 * 2 - 1)
    assert_close(adaptation_map(edge + texture), edge, abs=0.005)


def test_a_smooth_ramp_has_no_visible_detail():
    assert visibility_jnd(np.log10(RAMP[..., 0]))[:, 12:-12].max() < 0.1


def test_light_shown_as_it_was_changes_nothing():
    hdr = thirds([0.03] * 3)
    assert max(scores(hdr, displayed_as(hdr), DETAIL).values()) < 1e-3


@pytest.mark.parametrize(
    ("amplitudes", "lost", "kept"),
    [((0, 0.03, 0.03), "dark", "bright"), ((0.03, 0.03, 0), "bright", "dark")],
)
def test_loss_is_found_in_the_area_that_was_flattened(amplitudes, lost, kept):
    found = scores(thirds([0.03] * 3), displayed_as(thirds(amplitudes)), DETAIL)
    assert found[f"detail_loss_{lost}"] > 0.97
    assert found[f"detail_loss_{kept}"] == 0
    assert found[DETAIL] == pytest.approx(1 / 3, abs=0.02)


def test_decrease_and_increase_are_reported_apart():
    found = scores(thirds([0.02] * 3), displayed_as(thirds([0.03, 0.02, 0.01])), DETAIL)
    gained = response_jnd(0.03, 8) - response_jnd(0.02, 8)
    weakened = response_jnd(0.02, 120) - response_jnd(0.01, 120)
    assert found["detail_increase_dark"] == pytest.approx(gained, rel=0.15)
    assert found["detail_decrease_bright"] == pytest.approx(weakened, rel=0.15)
    assert found["detail_decrease_dark"] == found["detail_increase_bright"] == 0


def test_only_an_uncalibrated_source_is_aligned_to_the_display():
    shown = thirds([0.03] * 3)
    hdr, ldr = shown / 1000, displayed_as(shown)
    assert scores(hdr, ldr, DETAIL, calibrated=False)[DETAIL] == 0
    assert scores(hdr, ldr, DETAIL, calibrated=True)[DETAIL] > 1


def test_an_uncalibrated_source_scores_the_same_at_any_scale():
    hdr = np.geomspace(0.01, 1000, 64)[None, :, None] * np.ones((32, 1, 3))
    key = "global_contrast_change"
    plain, tiny = (scores(k * hdr, hdr / (hdr + 3), key, calibrated=False)[key] for k in (1, 1e-6))
    assert tiny == pytest.approx(plain, rel=1e-4)
