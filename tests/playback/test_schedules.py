"""The pacer's times and the decoder's catching up, worked out by hand."""

from contextlib import closing

import pytest

from hdrplay.core.clock import MediaClock
from hdrplay.core.frame import RawFrame
from hdrplay.playback import decode_thread
from hdrplay.playback.decode_thread import DecodeThread, Loop
from hdrplay.playback.frame_queue import QueuedFrame
from hdrplay.playback.pacing import Pacer, RefreshGrid
from hdrplay.sources.source import Kind
from tests.support.playing import CountingSource, Rig, number_of

PERIOD = 0.02


def known_after(grid, refreshes):
    for position in refreshes:
        grid.observe(position * PERIOD)
    return grid.known


@pytest.mark.parametrize(
    ("refreshes", "known"),
    [
        (range(12), False),
        (range(13), True),
        ([*range(12), 11, 11], False),
        ([*range(13), 111], True),
        ([*range(13), 113], False),
        ([*range(13), 13.3, 14.3, 15.3], True),
        ([*range(13), 13.3, 14.3, 15.3, 16.3], False),
        ([*range(13), 13.3, 14.3, 15.3, 16, 17, 18, 19.3], True),
        ([*range(13), 13.3, 14.3, 15.3, 16, 17, 19.3], False),
        ([1.02 * n for n in range(13)], True),
        ([1.03 * n for n in range(13)], False),
    ],
)
def test_a_grid_is_trusted_after_twelve_hits_until_it_is_missed_or_left(refreshes, known):
    assert known_after(RefreshGrid(PERIOD), refreshes) == known


@pytest.mark.parametrize(("lasted", "needed"), [(13, 96), (120, 12)])
def test_a_grid_that_soon_fell_apart_must_last_longer_next_time(lasted, needed):
    grid = RefreshGrid(PERIOD)
    known_after(grid, [*range(lasted), *(lasted + n + 0.5 for n in range(4))])
    start = lasted + 3.5
    assert not known_after(grid, [start + n for n in range(1, needed)])
    assert known_after(grid, [start + needed])


@pytest.fixture
def pacer():
    pacer = Pacer(PERIOD)
    known_after(pacer.grid, range(13))
    return pacer


@pytest.mark.parametrize(
    ("cost", "frame_seconds", "lead"),
    [(0, 0.04, 0.015), (0.01, 0.04, 0.025), (1, 0.04, 0.055), (1, 0.1, 0.065), (0, 0.019, 0)],
)
def test_drawing_begins_its_cost_before_three_quarters_of_a_refresh(
    pacer, cost, frame_seconds, lead
):
    assert pacer.drawn(5, 5 + cost) == 0
    assert pacer.lead_seconds(1, frame_seconds) == pytest.approx(lead)


def test_the_swap_waits_for_its_time_and_other_drawing_keeps_clear_of_it(pacer):
    pacer.drawn(0, 0.01)
    pacer.lead_seconds(1, 0.04)  # Drawing is at 0.975, and the swap at 0.985.
    assert [pacer.drawn(at, at) for at in (0.97, 0.98, 0.99)] == pytest.approx([0, 0.005, 0])
    near = [pacer.frame_is_near(at) for at in (0.954, 0.956, 0.984, 0.986)]
    assert near == [False, True, True, False]


def test_only_another_display_loses_the_grid(pacer):
    pacer.use_display(PERIOD)
    assert pacer.grid.known
    pacer.use_display(0.01)
    assert (pacer.grid.known, pacer.grid.period_seconds) == (False, 0.01)


@pytest.mark.parametrize(("due", "swap"), [(1.051, 1.025), (1.0535, 1.025), (1.0545, 1.045)])
def test_jitter_of_under_four_milliseconds_moves_no_frame(pacer, due, swap):
    pacer.lead_seconds(1.009, 0.04)
    assert due - pacer.lead_seconds(due, 0.04) == pytest.approx(swap)


def frame_at(seconds):
    return RawFrame(
        next(CountingSource(1).frames()).planes, pts_seconds=seconds, duration_seconds=0.04
    )


@pytest.fixture
def decoder(monkeypatch):
    """A decoder of 40 s whose thread never starts, on a running clock at `decoder.now`."""
    monkeypatch.setattr(decode_thread.RequestWorker, "start", lambda self: None)
    clock = MediaClock(lambda: getattr(decoder, "now", 0))
    decoder = DecodeThread(CountingSource(1000), clock, lambda: wakes.append(True), 0)
    decoder.wakes = wakes = []
    clock.start()
    with closing(decoder):
        yield decoder


def of_kind(decoder, kind):
    decoder._source = CountingSource(1000, kind=kind)


@pytest.mark.parametrize(
    ("now", "wanted", "dropped"),
    [(1.28, None, 0), (1.3, (0, 1.3, 1), 6), (99, (0, 99, 1), 974)],
)
def test_a_late_sequence_skips_to_the_clock(decoder, now, wanted, dropped):
    of_kind(decoder, Kind.SEQUENCE)
    decoder.now = now
    assert (decoder._skip_ahead(0, frame_at(1)), decoder.dropped_frames) == (wanted, dropped)


def test_nothing_is_skipped_before_a_jump_or_on_a_stopped_clock(decoder):
    of_kind(decoder, Kind.SEQUENCE)
    decoder.now = 9
    decoder.queue.put(QueuedFrame(frame_at(0), 0, 0.0))
    assert decoder._skip_ahead(0, frame_at(1)) is None
    decoder.queue.clear()
    decoder._clock.stop()
    assert decoder._skip_ahead(0, frame_at(1)) is None


def test_a_late_video_looks_for_a_key_frame_twice_a_second(decoder):
    asked, found = [], [None, 1.9, 2.5]
    decoder._source.shortcut_before = lambda seconds: asked.append(seconds) or found.pop(0)
    requests = []
    for decoder.now in (1.9, 2, 2.4, 2.5, 3):
        requests.append(decoder._skip_ahead(0, frame_at(1)))
    assert (asked, requests) == ([2.5, 3, 3.5], [None] * 4 + [(0, 2.5, 1)])
    assert decoder.dropped_frames == 36


@pytest.mark.parametrize(("jump_at", "left"), [(None, 2), (0, 4), (2, 3)])
def test_late_frames_are_dropped_up_to_a_jump(decoder, jump_at, left):
    for seconds in range(4):
        decoder.queue.put(QueuedFrame(frame_at(seconds), 0, 0.0 if seconds == jump_at else None))
    decoder.now = 2 - 1e-7
    decoder.drop_late_frames()
    assert (len(decoder.queue.ahead), decoder.dropped_frames) == (left, 4 - left)


def test_what_a_new_loop_makes_stale(decoder):
    decoder.queue.put(QueuedFrame(frame_at(2), 0))
    loops = None, Loop(0, 2.1), Loop(0, 2)
    assert [*map(decoder.is_stale_under, loops)] == [False, False, True]
    decoder.finished = True
    assert decoder.is_stale_under(None)
    decoder.finished, decoder._wrapping = False, True
    assert decoder.is_stale_under(None)
    decoder._put(QueuedFrame(frame_at(3), 0))
    assert not decoder.is_stale_under(None)
    decoder._put(QueuedFrame(frame_at(0), 0, 0.0))
    assert decoder.is_stale_under(None)


def queued(decoder):
    return [(entry.frame.pts_seconds, entry.jump_seconds) for entry in decoder.queue.ahead]


def test_of_an_earlier_seek_only_its_newest_preview_is_queued(decoder):
    for entry in ((1, None), (2, 2.0), (3, 3.0), (4, None)):
        decoder._put(QueuedFrame(frame_at(entry[0]), -1, entry[1]))
    assert (queued(decoder), len(decoder.wakes)) == ([(3, 3)], 1)
    decoder.seek(9)
    assert queued(decoder) == []


def test_a_camera_s_frame_takes_the_place_and_the_jump_of_one_that_waits(decoder):
    of_kind(decoder, Kind.CAMERA)
    for seconds, jump in ((1, 0.0), (2, None), (3, None)):
        decoder._put(QueuedFrame(frame_at(seconds), 0, jump))
    assert (queued(decoder), decoder.dropped_frames) == ([(3, 0)], 2)


def test_a_drag_that_stands_still_seeks_once_and_a_seek_past_the_end_looks_for_more():
    source, refreshed = CountingSource(), []
    source.refresh = lambda: refreshed.append(True)
    with Rig(source, paused=True) as rig:
        for seconds in (0, 0, 4, 4.1):
            rig.player.scrub(seconds)
            rig.settle()
        assert (source.starts, refreshed) == ([0, 0, 4, 4], [True])


def test_a_step_back_by_a_seek_stops_the_clock_at_its_frame():
    with Rig(CountingSource(), start_seconds=2.01, paused=True) as rig:
        rig.player.step(-1)
        assert rig.player.sleep_seconds() == 0
        rig.settle()
        assert (number_of(rig.player.frame), rig.player.position_seconds) == (49, 1.96)
        assert rig.shown[-1].discontinuity
        rig.player.seek(3.01)
        rig.settle()
        assert rig.player.position_seconds == 3.01


def test_an_ended_clip_takes_a_step_back_or_a_loop_but_no_step_on():
    with Rig(CountingSource(5)) as rig:
        rig.run(0.3)
        rig.player.step(1)
        assert not rig.player.seeking
        rig.player.step(-1)
        assert (rig.poll().discontinuity, rig.player.ended) == (True, False)
        assert rig.player.position_seconds == 0.12
        rig.run(0.3)
        rig.player.loop = True
        assert (rig.player.ended, rig.player.position_seconds) == (False, 0)


def test_a_loop_that_is_long_past_lets_the_clip_play_out_first():
    with Rig(CountingSource(50), start_seconds=1.6) as rig:
        rig.player.ab_loop = (0.4, 1)
        rig.settle()
        rig.run(0.42)
        assert [number_of(shown.frame) for shown in rig.shown] == [*range(40, 50), 10]
