"""Sampling, fitting and merging, on noiseless cameras whose answers are known exactly."""

import math
from pathlib import Path

import numpy as np
import pytest

from hdrplay.calibration import robertson
from hdrplay.calibration.exposure import Exposure
from hdrplay.calibration.filters import box_mean, shrink
from hdrplay.calibration.ghosts import GhostMask, find_ghosts
from hdrplay.calibration.lists import Shot
from hdrplay.calibration.merging import StackLayer, merge_pictures
from hdrplay.calibration.profile import CameraProfile
from hdrplay.calibration.response import Model, Step, disagreement, measure_steps, recover_response
from hdrplay.calibration.robertson import NoOverlapError, estimate_response
from hdrplay.calibration.samples import (
    Groups,
    Levels,
    certainty,
    group_pixels,
    on_sample_grid,
    steady_pixels,
)
from hdrplay.calibration.stack import load_stack
from hdrplay.core.errors import HdrplayError

LINEAR = np.array([[0.0] * 3, [1.0] * 3])
LEVELS = [Levels(0, 1)] * 3
TIMES = np.array([1, 2.7, 9, 20])


def test_box_filters():
    plane = np.arange(20, dtype=np.float32).reshape(4, 5)
    assert shrink(plane, 2).tolist() == [[3, 5], [13, 15]]
    assert box_mean(plane[None], 1)[0, :2, :2] == pytest.approx(np.array([[2, 8 / 3], [16 / 3, 6]]))


def test_certainty_is_a_gaussian_that_ends_at_black_and_short_of_clipping():
    quarter = (math.exp(-1) - math.exp(-4)) / (1 - math.exp(-4))
    positions = 0.97 * np.array([-1, 0, 0.25, 0.5, 0.75, 1, 2])
    assert certainty(positions) == pytest.approx([0, 0, quarter, 1, quarter, 0, 0])


def test_levels_pass_over_lone_pixels_and_take_the_middle_of_the_clipped_heap():
    signal = np.array([[0, 0.1, 0.8, 0.87, 0.88, 0.9, 1]])
    levels = Groups(signal, np.array([3, 4, 900, 10, 10, 10, 3])).levels
    assert levels == (0.1, 0.88)
    assert levels.position(np.array([0.1, 0.49])) == pytest.approx([0, 0.5])


def test_a_group_is_the_trimmed_mean_of_pixels_with_one_sum():
    first = np.float32([0, 0.125, 0.25, 0.75, 1])
    groups = group_pixels(np.float32([[*first, 0], [*(1 - first), 0]]))
    assert groups.sizes.tolist() == [1, 5]
    assert groups.signal.tolist() == [[0, 0.375], [0, 0.625]]


def test_a_large_picture_is_sampled_on_a_grid():
    assert on_sample_grid(np.empty((900, 1200), bool)).shape == (300, 400)


@pytest.mark.parametrize(
    ("noise", "fall", "kept"), [(0, 0.04, 9), (0, 0.06, 8), (0.1, 0.29, 9), (0.1, 0.31, 8)]
)
def test_a_pixel_that_darkens_with_exposure_is_left_out(noise, fall, kept):
    longer = [1, *[0.5 - noise] * 7, 0.5 - fall]
    samples = np.float32([longer, [0, *[0.5] * 8]])[..., None].repeat(3, axis=2)
    assert steady_pixels(samples, np.array([2, 1])).shape == (2, kept, 3)


def groups_of(camera, times=TIMES):
    light = np.geomspace(1e-6, 2, 120) * times[:, None]
    return Groups(camera(np.minimum(light, 1)), np.full(120, 100))


@pytest.mark.parametrize(("gamma", "black"), [(1, 0), (2.2, 0), (1, 0.1)])
def test_a_power_law_is_recovered_beyond_what_was_measured(gamma, black):
    groups = groups_of(lambda light: black + (1 - black) * light ** (1 / gamma))
    levels = np.array([0.008, 0.03, 0.2, 0.5, 0.9, 1])
    light = estimate_response(groups, TIMES, black + (1 - black) * levels)
    assert light / light[3] == pytest.approx((2 * levels) ** gamma, rel=0.02)


def test_a_few_wrong_measurements_count_less_than_the_rest(monkeypatch):
    groups = groups_of(lambda light: light)
    groups.signal[1, 90:102:4] *= 1.3

    def error():
        dark, light = estimate_response(groups, TIMES, np.array([0.05, 0.5]))
        return abs(light / dark - 10)

    damped = error()
    monkeypatch.setattr(robertson, "_OUTLIER", math.inf)
    assert damped < 2 / 3 * error()


@pytest.mark.parametrize(
    ("shorter", "times"),
    [
        (np.linspace(0.1, 0.4, 7), (1, 2)),
        (np.linspace(0.1, 0.15, 20), (1, 2)),
        (np.linspace(0.1, 0.9, 20), (1, 1.005)),
    ],
)
def test_too_few_tones_or_exposures_in_common(shorter, times):
    signal = np.outer(times, [0, *shorter, 1]).clip(0, 1)
    with pytest.raises(NoOverlapError):
        estimate_response(Groups(signal, np.full(signal.shape[1], 9)), np.array(times), shorter)


@pytest.mark.parametrize(
    ("model", "camera", "expected"),
    [
        (Model.LINEAR, lambda light: 0.2 + 0.8 * light, [0, 0, 0.09, 0.18, 0.27, 0.36]),
        (
            Model.LOG,
            lambda light: (1 + np.log10(light) / 5).clip(0),
            0.18 * 10 ** (np.arange(6) - 2.5),
        ),
    ],
)
def test_a_sensors_law_has_middle_gray_half_way_up(model, camera, expected):
    response = recover_response([groups_of(camera)] * 3, TIMES, entries=6, model=model)
    scale = 1 if model is Model.LINEAR else 2 * 10**0.5 / 11  # The table is joined by lines.
    assert response[:, 1] == pytest.approx(scale * np.array(expected), rel=0.01, abs=1e-4)


def test_steps_compare_only_pixels_that_are_well_exposed_in_both():
    signal = np.float32([[0.66, 0.4, 0.87, 0.5], [0.3, 0.25, 0.3, 0.13]])
    samples = signal[..., None].repeat(3, axis=2)
    ((shorter, longer, ratios),) = measure_steps(
        samples, np.array([4, 2]), LINEAR, [Levels(0.1, 0.9)] * 3
    )
    assert (shorter, longer, *np.exp(ratios)) == pytest.approx((1, 0, 1.1, 0.8))
    steps = [Step(0, 1, -np.log1p(np.arange(101) / 100))]
    assert disagreement(steps) == pytest.approx((0.5, 0.95))
    assert disagreement([Step(0, 1, np.empty(0))]) is None


def layer(signal, exposure, trust=None):
    picture = np.uint16(np.rint(65535 * np.atleast_2d(signal)))[..., None].repeat(3, axis=2)
    return StackLayer(picture, exposure, None if trust is None else np.float32([[trust]]))


def weight(signal, exposure):
    return certainty(np.float64(signal)) * exposure**2


def weighted(*pairs):
    return np.average([s / e for s, e in pairs], weights=[weight(*pair) for pair in pairs])


@pytest.mark.parametrize(
    ("layers", "light"),
    [
        ([(0.2, 2), (0.6, 4)], weighted((0.2, 2), (0.6, 4))),
        ([(0.55, 1), (0.7, 2)], weighted((0.55, 1), (0.7, 2))),
        ([(0.65, 1), (0.7, 2)], 0.65),
        ([(0.09, 1), (0.5, 20)], weighted((0.09, 1), (0.5, 20))),
        ([(0.11, 1), (0.5, 20)], 0.11),
        ([(1, 2), (1, 4)], 0.5),
        ([(1, 2, 0), (1, 4), (1, 8)], 0.25),
        ([(0.9, 1, 0), (0.4, 2)], 0.2),
        ([(0.4, 1), (0.1, 2, 0), (0.7, 4)], 0.4),
        ([(0.485, 1), (0, 10)], 0.485),
        ([(0.09, 1), (0, 10)], 0.09 * weight(0.09, 1) / (weight(0.09, 1) + 2)),
    ],
)
def test_the_merge_weighs_by_certainty_and_distrusts_what_must_have_clipped(layers, light):
    merged = merge_pictures([layer(*each) for each in layers], LINEAR, LEVELS)
    assert merged[0, 0] == pytest.approx([light] * 3, rel=1e-3)


def test_a_steep_part_of_the_response_counts_less():
    square = np.linspace(0, 1, 1001)[:, None].repeat(3, axis=1) ** 2
    merged = merge_pictures([layer(0.3, 1), layer(0.6, 2)], square, LEVELS)
    expected = np.average([0.09, 0.18], weights=[weight(0.3, 1), weight(0.6, 2) / 4])
    assert merged[0, 0, 0] == pytest.approx(expected, rel=1e-3)


def ghosts(*shots):
    """The exposures that are kept where each shows one flat signal."""
    layers = [layer(np.full((3, 3), signal), exposure) for signal, exposure in shots]
    masks = find_ghosts(layers, len(layers), LINEAR, LEVELS)
    return [int(mask.cells[1, 1]) for mask in masks]


@pytest.mark.parametrize(
    ("shots", "kept"),
    [
        ([(0.2, 1), (0.4, 2), (0.8, 4)], [1, 1, 1]),
        ([(0.2, 1), (0.46, 2), (0.8, 4)], [1, 1, 1]),
        ([(0.2, 1), (0.56, 2), (0.8, 4)], [1, 0, 1]),
        ([(0.2, 1), (0.28, 2), (0.8, 4)], [1, 0, 1]),
        ([(0.2, 1), (0.5, 1), (0.8, 1)], [0, 1, 0]),
        ([(0.3, 1), (0.7, 1)], [0, 1]),
        ([(0.5, 1), (0.95, 8), (1, 64)], [1, 1, 1]),
        ([(0.03, 1), (0.04, 8), (0.1, 64)], [1, 1, 1]),
        ([(0, 1), (0, 1), (0.5, 1)], [1, 1, 0]),
        ([(0.5, 1), (1, 1), (1, 1)], [1, 0, 0]),
    ],
)
def test_the_vote_on_ghosts(shots, kept):
    assert ghosts(*shots) == kept


def test_a_ghost_goes_with_its_rim_and_a_lone_cell_stays():
    moved = np.full((16, 24), 0.3)
    moved[6:10, 6:10] = moved[8, 20] = 0.8
    still = layer(np.full_like(moved, 0.3), 1)
    first, second, _ = find_ghosts([layer(moved, 1), still, still], 3, LINEAR, LEVELS)
    assert second.cells.all()
    assert np.flatnonzero(first.cells[8] == 0).tolist() == list(range(3, 13))


@pytest.mark.parametrize("side", range(3, 8))
def test_a_small_thing_in_the_middle_exposure_is_never_left_see_through(side):
    moved = np.full((16, 16), 0.3)
    moved[8 - side // 2 :][:side, 8 - side // 2 :][:, :side] = 0.8
    still = layer(np.full_like(moved, 0.3), 1)
    masks = find_ghosts([still, layer(moved, 1), still], 3, LINEAR, LEVELS)
    before, middle, after = (mask.cells[8, 8] for mask in masks)
    assert middle != max(before, after)


def test_a_mask_is_enlarged_and_joins_the_trust_that_there_was():
    given = layer(np.zeros((2, 5)), 1)._replace(trust=np.full((2, 5), 0.5, np.float32))
    trust = GhostMask(np.float32([[0, 1]]), 2).applied_to(given).trust
    assert trust[0].tolist() == [0, 0.125, 0.375, 0.5, 0.5]


RAMP = np.geomspace(0.002, 1, 200).reshape(10, 20)


def stack_of(true_times, stated=None, top=65535, **keywords):
    shots = [
        Shot(Path(str(t)), Exposure(s))
        for t, s in zip(true_times, stated or true_times, strict=True)
    ]

    def read(path):
        return layer(np.rint(top * np.minimum(RAMP * float(path.name), 1)) / top, 1).picture

    return load_stack(shots, read, **keywords)


def test_a_stack_has_its_scale_at_the_middle_exposure_unless_the_profile_is_absolute():
    stack = stack_of((4, 1, 2))
    assert (stack.reference, stack.entries) == (Exposure(2), 4096)
    assert stack_of((1, 2), top=255).entries == 256
    for absolute, gain in ((False, 2), (True, 8)):
        profile = CameraProfile(LINEAR, Exposure(8), absolute)
        assert stack.merge(profile)[..., 0] == pytest.approx(gain * RAMP, rel=5e-3)


@pytest.mark.parametrize("stated", [(1, 1.7), (1, 5.3)])
def test_a_time_may_be_off_by_less_than_a_shutter_could_be(stated):
    median, _ = stack_of((1, 3), stated).error(CameraProfile(LINEAR, Exposure()))
    assert median == pytest.approx(0.765, abs=0.003)


@pytest.mark.parametrize(
    ("true_times", "stated", "message"),
    [
        ((1,), None, "one exposure is too few"),
        ((1, 2), (4, 4.02), "same exposure"),
        ((1, 2), (2, 1), "do not grow brighter"),
        ((1, 1), (1, 2), "do not grow brighter"),
        ((1, 4, 2, 16), (1, 2, 4, 16), r"2 \(4 s\) is darker than 4 \(2 s\)"),
        ((1, 3), (1, 1.5), "disagree on the light by 2.0 times"),
        ((1, 3), (1, 6), "disagree on the light by 2.0 times"),
    ],
)
def test_times_that_the_pictures_contradict(true_times, stated, message):
    with pytest.raises(HdrplayError, match=message):
        stack_of(true_times, stated).error(CameraProfile(LINEAR, Exposure()))


def test_inverse_times_are_told_by_brightness():
    assert stack_of((1, 4), (8, 2), may_be_inverse=True).reference == Exposure(0.5)
    assert stack_of((1, 4), (2, 8), may_be_inverse=True).reference == Exposure(8)


def test_pictures_with_nothing_in_common_cannot_be_calibrated():
    with pytest.raises(HdrplayError, match="too little of the scene"):
        stack_of((1, 1000)).calibrate()
