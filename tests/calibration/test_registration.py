"""Registration of a scene that is given by a formula, so that its true motion is exact."""

import numpy as np
import pytest

from hdrplay.calibration import alignment
from hdrplay.calibration.alignment import Motion, Preview, find_motions, preview
from hdrplay.calibration.registration import project, register, rescaled

SHAPE = (100, 140)
CORNERS = np.array([[10.0, 130, 10, 130], [10, 10, 90, 90]])


def seen_through(motion):
    places = np.indices(SHAPE)[::-1].reshape(2, -1) + 0.5
    x, y = project(np.linalg.inv(motion), places)
    random = np.random.default_rng(0)
    across, down, phase = random.uniform(-1, 1, (3, 24, 1)) * np.geomspace(0.15, 0.7, 24)[:, None]
    waves = np.sin(across * x + down * y + 40 * phase).sum(axis=0)
    return np.float32(0.5 + waves / 30).reshape(SHAPE)


def motion_of(x=0.0, y=0.0, roll=0.0, zoom=1.0, keystone=0.0):
    return np.array([[zoom, -roll, x], [roll, zoom, y], [keystone, -keystone, 1]])


@pytest.mark.parametrize(
    "motion",
    [
        motion_of(1.3, -0.6),
        motion_of(-17, 12),
        motion_of(4, -5, 0.03),
        motion_of(2, 1, 0, 1.004, 2e-5),
    ],
)
def test_a_motion_is_found_to_a_small_part_of_a_pixel(motion):
    found = register(seen_through(np.eye(3)), seen_through(motion) ** 1.5)
    assert np.abs(project(found, CORNERS) - project(motion, CORNERS)).max() < 0.1


def test_no_motion_is_claimed_without_evidence():
    still, moved = seen_through(np.eye(3)), seen_through(motion_of(3))
    assert register(still, still) is None
    assert register(still, 0 * still) is None
    assert register(still[:47], moved[:47]) is None
    assert register(still[:48], moved[:48]) is not None
    assert register(still, np.hstack([moved[:, :45], still[:, 45:]])) is None


def test_a_motion_in_larger_pictures():
    motion = motion_of(3, -2, 0.1, 1.1, 1e-3)
    assert project(rescaled(motion, 4), 4 * CORNERS) == pytest.approx(4 * project(motion, CORNERS))


def test_a_preview_is_the_green_of_at_most_1600_pixels():
    green, factor = preview(np.full((6, 3201, 3), (0, 13107, 65535), np.uint16))
    assert (factor, green.shape, green[0, 0]) == (3, (2, 1067), pytest.approx(0.2))


def test_undoing_a_shift_tells_what_is_covered_and_does_not_overshoot():
    picture = np.uint16([[100, 100, 900, 900]] * 2)[..., None].repeat(3, axis=2)
    aligned, covered = Motion(motion_of(1.5), 1.5).undo(picture)
    assert aligned[0, :2, 2].tolist() == [500, 900]
    assert covered[0].tolist() == [True, True, False, False]


@pytest.mark.parametrize(
    ("steps", "always", "shifts", "unmatched"),
    [
        ([1.05, 2, -3], False, {3: 2, 4: 6, 1: -6, 0: -6}, [(1, 0)]),
        ([0.2, None, None], False, {}, []),
        ([0.2, None, None], True, {3: 0.4, 4: 0.4}, []),
        ([None, 0.75, 0.1], False, {4: 1.5}, [(2, 3), (1, 0)]),
    ],
)
def test_motions_add_up_from_the_middle_outwards(monkeypatch, steps, always, shifts, unmatched):
    answers = iter([*steps, None])
    monkeypatch.setattr(alignment, "register", lambda *_: (x := next(answers)) and motion_of(x))
    found = find_motions([Preview(np.zeros((4, 6)), 2)] * 5, range(5), always=always)
    assert {at: each.homography[0, 2] for at, each in found.motions.items()} == pytest.approx(
        shifts
    )
    assert found.unmatched == unmatched
