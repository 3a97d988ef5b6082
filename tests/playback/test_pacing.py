"""The real player, in simulated time, on a simulated display."""

import math
import random
from itertools import pairwise

import numpy as np
import pytest

from hdrplay.playback.pacing import Pacer, RefreshGrid
from tests.support.playing import CountingSource, Rig, number_of, wait_until

FILM, SETTLING = 24000 / 1001, 30


def watch(fps, hertz, *, paced=True, stated=None, blocking=False, frames=330, speed=1, seed=0):
    """Returns the refresh at which each frame appears, and how late that is in seconds.

    Time stamps are whole milliseconds, the clock wanders by 1 ms each way, timers wake up to
    1.5 ms late, drawing takes 2 to 5 ms, and a refresh is noticed up to 0.5 ms late.
    """
    chance, source = random.Random(seed), CountingSource(frames + 20, fps)
    source.times = [round(seconds, 3) for seconds in source.times]
    phase, pacer, wander, refreshes = chance.random(), Pacer(1 / (stated or hertz)), 0.0, []
    with Rig(source) as rig:
        player = rig.player
        player.pacer, player.speed = pacer if paced else None, speed
        while len(refreshes) < frames:
            rig.now += player.sleep_seconds() + chance.uniform(0, 0.0015)
            began = rig.now
            if shown := rig.poll():
                assert number_of(shown.frame) == len(refreshes) + 1
                rig.now += chance.uniform(0.002, 0.005)
                if wait := pacer.drawn(began, rig.now):
                    rig.now += wait + chance.uniform(0, 0.0015)
                refreshes.append(math.ceil(rig.now * hertz - phase))
                seen = (refreshes[-1] - (not blocking) + phase) / hertz + chance.uniform(0, 0.0005)
                rig.now = max(rig.now, seen)
                pacer.grid.observe(seen)
                before, wander = wander, chance.uniform(-0.001, 0.001)
                player._clock.advance(wander - before)
                wait_until(rig._filled)
    late = (np.array(refreshes) + phase) / hertz - np.arange(1, frames + 1) / fps / speed
    return np.array(refreshes[SETTLING:]), late[SETTLING:]


def uneven_share(refreshes, ratio):
    """Of the frames, those that break the pattern, beyond what the two rates' drift demands."""
    holds = np.diff(refreshes)
    if abs(ratio - round(ratio)) < 0.01:
        odd, needed = holds != round(ratio), abs(ratio - round(ratio))
    else:
        # Any two frames running last one of two times, and so does any one: 3:2 is never 3:3:2:2.
        pairs = holds[1:] + holds[:-1]
        halves = abs(2 * ratio - round(2 * ratio)) < 0.02
        odd = (abs(holds[1:] - ratio) >= 1) | (abs(pairs - 2 * ratio) >= (0.5 if halves else 1))
        needed = abs(2 * ratio - round(2 * ratio)) if halves else 0
    return max(odd.sum() - math.ceil(needed * len(odd)), 0) / len(odd)


@pytest.mark.parametrize("hertz", [60, 120, 144])
@pytest.mark.parametrize("fps", [FILM, 24, 25, 30])
def test_the_cadence_is_even_and_frames_are_on_time(fps, hertz):
    refreshes, late = watch(fps, hertz, seed=round(fps * hertz))
    assert uneven_share(refreshes, hertz / fps) == 0
    assert np.abs(late).max() < 0.5 / hertz + 0.005


def test_without_aiming_the_same_display_judders():
    refreshes, _ = watch(24, 144, paced=False)
    assert uneven_share(refreshes, 6) > 0.1


@pytest.mark.parametrize(("hertz", "stated"), [(59.94, 59), (119.88, 120)])
def test_a_swap_that_waits_tells_the_true_rate(hertz, stated):
    refreshes, _ = watch(FILM, hertz, stated=stated, blocking=True)
    assert uneven_share(refreshes, hertz / FILM) == 0


@pytest.mark.parametrize(("fps", "speed"), [(60, 1), (24, 1.25)])
def test_the_display_s_own_rate_and_another_speed_are_even_too(fps, speed):
    refreshes, _ = watch(fps, 60, speed=speed)
    assert uneven_share(refreshes, 60 / fps / speed) == 0


def test_a_few_late_sightings_leave_the_grid_alone_and_a_new_phase_is_found():
    grid = RefreshGrid(1 / 60)
    for phase in (0.001, 0.009):
        for number in range(150):
            late = 0.007 * (number % 10 == 9)
            grid.observe(number / 30 + 5 * (phase > 0.005) + phase + late)
        assert grid.known
        assert grid.seconds(round(grid.position(10 + phase))) == pytest.approx(10 + phase)


@pytest.mark.parametrize("swap_seconds", [0.002, 0.01, 0.02])
def test_a_display_without_a_fixed_refresh_is_soon_left_to_the_clock(swap_seconds):
    pacer, swaps = Pacer(1 / 60), []
    for number in range(900):
        swaps.append(number / 30 - pacer.lead_seconds(number / 30, 1 / 30))
        pacer.grid.observe(swaps[-1] + swap_seconds)
    assert sum(abs(b - a - 1 / 30) > 0.004 for a, b in pairwise(swaps)) <= 9
