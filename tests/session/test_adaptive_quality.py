"""Adaptive quality, on simulated machines."""

from itertools import pairwise

from hdrplay.session.adaptive_quality import AdaptiveQuality

REFRESH = 1 / 60


def qualities(cost_of, seconds, frame_seconds=1 / 24, adaptive_quality=None):
    adaptive_quality, now, seen = adaptive_quality or AdaptiveQuality(), 0.0, []
    while now < seconds:
        cost = cost_of(adaptive_quality.quality, len(seen))
        adaptive_quality.observe(cost, frame_seconds, REFRESH)
        now += max(cost, frame_seconds)
        seen.append(adaptive_quality.quality)
    return seen


def changes(seen):
    return sum(before != after for before, after in pairwise(seen))


def test_stray_slow_frames_change_nothing():
    assert set(qualities(lambda quality, n: 0.5 if n % 10 == 0 else 0.03, 60)) == {1}


def test_frames_faster_than_the_screen_are_no_reason_to_lower():
    assert set(qualities(lambda quality, n: REFRESH, 60, 1 / 240)) == {1}


def test_it_settles_where_frames_fit_and_returns_when_they_can():
    adaptive_quality = AdaptiveQuality()
    seen = qualities(lambda quality, n: 0.12 * quality**2, 600, adaptive_quality=adaptive_quality)
    assert (seen[24], seen[-1], changes(seen)) == (0.5, 0.5, 2)
    assert (
        qualities(lambda quality, n: 0.02 * quality**2, 15, adaptive_quality=adaptive_quality)[-1]
        == 1
    )


def test_tries_behind_vsync_grow_rare():
    seen = qualities(lambda quality, n: REFRESH * (2 if quality == 1 else 1), 600, REFRESH)
    assert changes(seen[len(seen) // 2 :]) <= 2
    assert seen.count(1) < len(seen) / 100


def test_sharpness_is_not_given_up_for_nothing():
    seen = qualities(lambda quality, n: 0.1, 120)
    assert set(seen[len(seen) // 10 :]) == {1}


def test_a_small_clip_is_never_made_blocky():
    adaptive_quality = AdaptiveQuality()
    qualities(lambda quality, n: 0.3 * quality**2, 20, adaptive_quality=adaptive_quality)
    sizes = (320, 180), (720, 480), (960, 540), (1280, 720), (1920, 1080)
    assert [adaptive_quality.quality_for(size) for size in sizes] == [1, 1, 0.75, 0.5, 0.35]


def test_the_lowest_quality_stays_if_it_helps_even_though_it_is_not_enough():
    seen = qualities(lambda quality, n: 0.1 + 0.3 * quality**2, 60)
    assert (seen[-1], changes(seen)) == (0.35, 3)
