"""Where a sound track's packets fall on the picture's time line, and where it has gaps."""

import pytest

from hdrplay.sources.video.audio_frames import GapTracker


@pytest.mark.parametrize(
    ("start", "gap"), [(1.1, 0), (1.189, 0), (1.011, 0), (1.191, 0.091), (1.009, -0.091)]
)
def test_a_step_of_nearly_the_longest_frame_is_a_gap_or_an_overlap(start, gap):
    tracker = GapTracker()
    assert (tracker.end_seconds, tracker.gap_before(0.99, 0.1)) == (None, 0)
    tracker.add(0.99, 0.1)
    tracker.add(1.09, 0.01)
    assert tracker.gap_before(start, 0.01) == pytest.approx(gap)


def test_short_frames_may_jitter_by_more_than_their_length():
    usual, lenient = GapTracker(), GapTracker(0.1)
    for tracker in (usual, lenient):
        tracker.add(0, 0.001)
    assert usual.gap_before(0.015, 0.001) == lenient.gap_before(0.1, 0.001) == 0
    assert usual.gap_before(0.017, 0.001) == pytest.approx(0.016)
    assert usual.gap_before(0.017, 0.02) == 0
