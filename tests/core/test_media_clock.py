from types import SimpleNamespace

import pytest

from hdrplay.core.clock import MediaClock


@pytest.fixture
def wall():
    return SimpleNamespace(seconds=100)


@pytest.fixture
def clock(wall):
    return MediaClock(lambda: wall.seconds)


def test_a_stopped_clock_stands_still_and_takes_no_correction(clock, wall):
    clock.advance(3)
    wall.seconds += 5
    assert (clock.seconds(), clock.running, clock.speed) == (0, False, 1)
    assert clock.origin_seconds() is clock.wall_seconds_until(1) is None


def test_it_runs_at_its_speed_from_where_it_was_stopped(clock, wall):
    clock.stop(8)
    clock.set_speed(2)
    clock.start()
    wall.seconds = 103
    clock.start()
    assert (clock.seconds(), clock.origin_seconds(), clock.running) == (14, 96, True)
    assert (clock.wall_seconds_until(20), clock.wall_seconds_until(10)) == (3, -2)
    clock.advance(0.5)
    clock.stop()
    wall.seconds = 200
    assert (clock.seconds(), clock.running) == (15, False)


@pytest.mark.parametrize(("changed_at", "before", "after"), [(101, 0, 16), (105, 3, 13)])
def test_a_new_speed_makes_no_jump_and_keeps_a_delayed_start(
    clock, wall, changed_at, before, after
):
    clock.start(2)
    wall.seconds = changed_at
    clock.set_speed(2)
    assert clock.seconds() == before
    wall.seconds = 110
    assert clock.seconds() == after
