"""Which frame is on show, for every command and kind of source."""

import random
import threading
import time
from types import SimpleNamespace

import pytest

from hdrplay.audio.device import SystemDevice
from hdrplay.playback import decode_thread, frame_queue
from hdrplay.playback.player import Player
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.source import Kind
from hdrplay.sources.video.source import VideoSource
from tests.support.clips import frame_number, write_numbered_clip
from tests.support.playing import CountingSource, Rig, number_of, player_threads, wait_until


def numbers(rig):
    return [number_of(shown.frame) for shown in rig.shown]


def on_show(rig):
    rig.settle()
    return number_of(rig.player.frame)


def play_as_a_window_would(player, woken, until):
    """Sleeps exactly as told, so that a lost wake-up shows as a time-out."""
    shown = []
    while True:
        woken.clear()
        if new := player.poll():
            shown.append(new)
        if until():
            return shown
        seconds = player.sleep_seconds()
        assert woken.wait(30 if seconds is None else seconds) or seconds is not None


def test_every_frame_is_shown_once_at_its_time_and_then_the_clip_ends():
    with Rig(CountingSource(25)) as rig:
        assert rig.player.sleep_seconds() == pytest.approx(0.04)
        rig.run(0.5)
        assert on_show(rig) == 12
        rig.run(0.48)
        assert not rig.player.ended
        rig.run(0.04)
        assert numbers(rig) == list(range(25))
        assert [shown.discontinuity for shown in rig.shown] == [True] + [False] * 24
        assert (rig.player.ended, rig.player.error, rig.player.dropped_frames) == (True, None, 0)
        assert rig.player.position_seconds == pytest.approx(1.0)
        assert rig.player.sleep_seconds() is None
        assert rig.player.decode_seconds > 0
    assert rig.player.source.closed


def test_pause_holds_the_frame_and_unpausing_at_the_end_starts_again():
    with Rig(CountingSource(25), start_seconds=0.5, paused=True) as rig:
        rig.run(3)
        assert (numbers(rig), rig.player.sleep_seconds()) == ([12], None)
        rig.player.paused = False
        rig.run(1)
        assert rig.player.ended
        rig.player.paused = True
        rig.player.paused = False
        assert (on_show(rig), rig.player.ended) == (0, False)


def test_the_clock_starts_only_once_the_first_frame_has_been_drawn():
    now = [0.0]
    with Player(CountingSource(), now=lambda: now[0]) as player:
        wait_until(player.poll)
        assert (player.playing, player.sleep_seconds()) == (False, 0)
        now[0] += 3  # Shaders compile.
        assert (player.poll(), player.playing, player.position_seconds) == (None, True, 0)
        now[0] += 0.02
        assert player.position_seconds == pytest.approx(0.02)


@pytest.mark.parametrize(("speed", "expected"), [(0.5, 12), (2, 50), (3.3, 82)])
def test_speed(speed, expected):
    with Rig(CountingSource()) as rig:
        rig.player.speed = speed
        rig.run(1)
        assert on_show(rig) == expected


@pytest.mark.parametrize(("seconds", "expected"), [(-3, 0), (float("nan"), 0), (float("inf"), 99)])
def test_a_seek_outside_the_clip_lands_at_its_edge(seconds, expected):
    with Rig(CountingSource(), start_seconds=1, paused=True) as rig:
        rig.player.seek(seconds)
        assert on_show(rig) == expected


def test_the_queue_is_bounded_in_frames_and_in_bytes():
    small, large = CountingSource(), CountingSource(side=8192)
    with Rig(small, paused=True), Rig(large, paused=True):
        wait_until(lambda: small.read > frame_queue.MAX_FRAMES)
    assert small.read == 1 + frame_queue.MAX_FRAMES
    assert large.read == 1 + frame_queue.MIN_FRAMES


def test_a_slow_window_drops_frames_and_keeps_time():
    source = CountingSource(1000)
    with Rig(source) as rig:
        for second in range(1, 4):
            rig.now += 1
            wait_until(lambda second=second: source.read > 25 * second + 1)
            rig.poll()
        assert numbers(rig) == [0, 25, 50, 75]
        assert rig.player.dropped_frames == 72


def test_a_slow_decoder_holds_the_clock_back_and_the_picture_moves_on():
    source = CountingSource(1000)
    with Rig(source) as rig:
        source.gate.clear()
        for _ in range(100):
            rig.now += 0.1
            rig.poll()
        assert rig.player.position_seconds < 1.3
        source.gate.set()
        wait_until(lambda: (rig.poll(), rig.player.sleep_seconds())[1])
        before = on_show(rig)
        rig.run(1)
        assert on_show(rig) == before + 25


def test_a_slow_sequence_skips_files_to_keep_time():
    source = CountingSource(1000, kind=Kind.SEQUENCE)
    with Rig(source) as rig:
        rig.now += 20
        wait_until(lambda: (rig.poll(), number_of(rig.player.frame) == 500)[1])
        assert source.read < 60
        assert not any(shown.discontinuity for shown in rig.shown[1:])


def test_the_window_is_not_told_to_spin_while_a_sequence_is_slow():
    source = CountingSource(1000, kind=Kind.SEQUENCE)
    with Rig(source) as rig:
        source.gate.clear()
        rig.now += 5
        wait_until(lambda: (rig.poll(), rig.player.sleep_seconds() > 0)[1])


def test_seeks_merge_and_scrubbing_shows_pictures_on_the_way():
    source = CountingSource()
    with Rig(source) as rig:
        rig.player.scrub(1.0)
        wait_until(lambda: len(source.starts) == 2 and rig.player.sleep_seconds() == 0)
        source.gate.clear()
        for seconds in (1.2, 1.4, 1.6, 1.8, 2.0, 2.2, 2.4, 2.6, 2.8, 3.0):
            rig.player.scrub(seconds)
        assert number_of(rig.poll().frame) == 25
        assert (rig.player.seeking, rig.player.position_seconds) == (True, 3.0)
        source.gate.set()
        rig.run(1)
        assert on_show(rig) == 75
        assert len(source.starts) <= 4
        rig.player.end_scrub()
        rig.run(0.4)
        assert on_show(rig) == 85


def test_steps_go_frame_by_frame_both_ways_and_stop_at_the_ends():
    source = CountingSource(60)
    with Rig(source, paused=True) as rig:
        rig.player.step(70)
        assert on_show(rig) == 59
        rig.player.step(-5)
        assert (on_show(rig), len(source.starts)) == (54, 1)
        rig.player.step(-70)
        rig.settle()
        assert numbers(rig) == [*range(60), *range(58, -1, -1)]
        rig.player.step()
        assert (on_show(rig), rig.player.position_seconds) == (1, 0.04)


def test_seeks_and_steps_in_a_variable_rate_file_match_decoding_from_the_start(tmp_path):
    chance = random.Random(1)
    times = [0.0]
    for _ in range(59):
        times.append(times[-1] + chance.choice([0.005, 0.017, 0.04, 0.7]))
    path = write_numbered_clip(tmp_path / "clip.mkv", 60, times=times, options={"g": "12"})
    with Rig(VideoSource(path, SourceOptions()), paused=True) as rig:
        for number in chance.sample(range(1, 59), 15):
            rig.player.seek(times[number] + chance.choice([0, 0.003]))
            for step, expected in ((0, number), (-1, number - 1), (2, number + 1)):
                rig.player.step(step)
                rig.settle()
                assert frame_number(rig.player.frame) == expected


def test_a_loop_goes_round_without_losing_time():
    with Rig(CountingSource(10)) as rig:
        rig.player.loop = True
        rig.settle()
        rig.run(1.22)
        assert numbers(rig) == [*range(10)] * 3 + [0]
        assert [s.discontinuity for s in rig.shown] == [n == 0 for n in numbers(rig)]
        rig.player.loop = False
        rig.run(1)
        assert (numbers(rig), rig.player.ended) == ([*range(10)] * 4, True)


def test_ab_loop_repeats_from_a_up_to_b_until_cleared():
    with Rig(CountingSource()) as rig:
        rig.player.ab_loop = (0.4, 0.2)
        rig.run(0.78)
        assert numbers(rig) == [*range(10), *range(5, 10), *range(5, 10)]
        rig.player.ab_loop = None
        rig.run(0.2)
        assert numbers(rig)[20:] == [10, 11, 12, 13, 14]


def test_setting_b_as_it_goes_by_jumps_back_to_a():
    with Rig(CountingSource()) as rig:
        rig.run(1)
        rig.player.ab_loop = (0.2, 0.99)
        assert on_show(rig) == 5


@pytest.mark.parametrize("kind", [Kind.VIDEO, Kind.SEQUENCE, Kind.PIPE])
def test_untimed_shows_every_frame_with_the_decoder_ahead(kind):
    source, woken = CountingSource(200, kind=kind), threading.Event()
    with Player(source, untimed=True, wake=woken.set, now=lambda: 0.0) as player:
        wait_until(lambda: source.read >= frame_queue.MAX_FRAMES)
        shown = play_as_a_window_would(player, woken, lambda: player.ended)
    assert [number_of(each.frame) for each in shown] == list(range(200))


@pytest.mark.parametrize("fail_at", [0, 3])
def test_a_failure_is_handed_over_after_the_good_frames(fail_at):
    with Rig(CountingSource(fail_at=fail_at)) as rig:
        rig.run(1)
        assert numbers(rig) == list(range(fail_at))
        assert (rig.player.ended, str(rig.player.error)) == (True, "counting: damaged")
        rig.player.seek(2)
        assert (on_show(rig), rig.player.error) == (50, None)


def test_an_unforeseen_exception_becomes_one_line():
    source = CountingSource()
    source.frames = lambda start: 1 / 0
    with Rig(source) as rig:
        assert str(rig.player.error) == "counting: division by zero"


def test_a_still_ends_at_once_and_is_read_once():
    source = CountingSource(1, kind=Kind.STILL)
    with Rig(source) as rig:
        rig.player.loop = True
        rig.player.seek(3)
        rig.player.step(-1)
        rig.run(1)
        assert (numbers(rig), source.read, rig.player.ended) == ([0], 1, True)
        assert rig.player.sleep_seconds() is None


def test_the_sleep_before_a_long_frame_is_capped_and_goes_by_the_speed():
    with Rig(CountingSource(20, rate=1)) as rig:
        assert rig.player.sleep_seconds() == 0.1
        rig.player.speed = 20
        assert rig.player.sleep_seconds() == pytest.approx(0.05)
        for asked, speed in ((1000, 100), (0, 0.01), (float("nan"), 0.01)):
            rig.player.speed = asked
            assert rig.player.speed == speed


def test_a_camera_shows_only_its_newest_frame_and_has_no_time_line():
    source = CountingSource(30, kind=Kind.CAMERA)
    with Rig(source, paused=True) as rig:
        wait_until(lambda: rig.player._decoder.finished)
        rig.player.seek(0.2)
        rig.player.paused = False
        rig.run(0.04)
        assert (numbers(rig)[-1], len(rig.shown) <= 2, source.starts) == (29, True, [0])
        assert (rig.player.position_seconds, rig.player.ended) == (29 / 25, True)


def test_a_pipe_is_never_started_again():
    source = CountingSource(20, kind=Kind.PIPE)
    with Rig(source) as rig:
        rig.player.loop = True
        rig.player.seek(0.5)
        rig.run(1)
        assert (numbers(rig), source.starts) == (list(range(20)), [0.0])


def test_closing_ends_a_stalled_read():
    before, source = player_threads(), CountingSource()
    source.gate.clear()
    Player(source).close()
    assert source.closed
    assert player_threads() <= before


@pytest.fixture
def film(tmp_path):
    (tmp_path / "film.srt").write_text("1\n00:00:00,000 --> 00:00:01,000\nHello\n")
    path = write_numbered_clip(tmp_path / "film.mkv", 48, audio="aac", options={"g": "12"})
    return VideoSource(path, SourceOptions())


def null_device():
    return SystemDevice(["NULL"])


@pytest.mark.parametrize("count", [200, pytest.param(2000, marks=pytest.mark.slow)])
def test_random_commands_neither_hang_nor_leak_threads(film, caplog, count):
    chance, before, woken = random.Random(7), player_threads(), threading.Event()
    with Player(film, wake=woken.set, open_device=null_device) as player:
        commands = [
            lambda: player.seek(chance.uniform(-1, 3)),
            lambda: player.scrub(chance.uniform(0, 2)),
            player.end_scrub,
            lambda: player.step(chance.randint(-3, 3)),
            lambda: setattr(player, "paused", chance.random() < 0.3),
            lambda: setattr(player, "speed", chance.choice([0.01, 0.3, 1, 1, 2.5, 100])),
            lambda: setattr(player, "loop", chance.random() < 0.5),
            lambda: setattr(player, "ab_loop", chance.choice([None, (chance.random(), 1.01)])),
            lambda: setattr(player.audio, "track", chance.choice([None, 0, 0, 5])),
            lambda: setattr(player.audio, "volume", chance.uniform(-10, 200)),
            lambda: setattr(player.subtitles, "track", chance.choice([None, 0, 0, 5])),
        ]
        for _ in range(count):
            chance.choice(commands)()
            player.poll()
            player.subtitles.images(player.position_seconds, (96, 64))
            if chance.random() < 0.3:
                play_as_a_window_would(player, woken, lambda: not player.seeking)
                assert frame_number(player.frame) == round(player.frame.pts_seconds * 24)
        player.end_scrub()
        player.loop, player.ab_loop, player.speed = False, None, 2
        player.seek(1.5)
        player.paused = False
        play_as_a_window_would(player, woken, lambda: player.ended)
        assert (frame_number(player.frame), player.error) == (47, None)
    wait_until(lambda: player_threads() <= before)
    assert not caplog.records


@pytest.mark.slow
def test_the_null_back_end_takes_the_audio_and_a_pause_leaves_everything_idle(film):
    woken = threading.Event()
    with Player(film, wake=woken.set, open_device=null_device) as player:
        player.loop, output = True, player.audio.output
        play_as_a_window_would(player, woken, lambda: output._taken_samples)
        player.paused = True
        wait_until(lambda: not output.open)
        play_as_a_window_would(player, woken, lambda: player.sleep_seconds() is None)
        wait_until(lambda: player._decoder.queue.full)
        woken.clear()
        cpu_seconds = time.process_time()
        assert not woken.wait(1)
        assert time.process_time() - cpu_seconds < 0.02
        player.paused = False
        play_as_a_window_would(player, woken, lambda: output._taken_samples)


def test_the_decoding_time_is_a_running_mean(monkeypatch):
    clock = SimpleNamespace(now=0.0, perf_counter=lambda: clock.now)
    monkeypatch.setattr(decode_thread, "time", clock)
    source = CountingSource(3)

    def frames(start_seconds, read=source.frames):
        for frame, seconds in zip(read(start_seconds), (9, 1, 17), strict=True):
            clock.now += seconds
            yield frame

    source.frames = frames
    with Rig(source, paused=True) as rig:
        assert rig.player.decode_seconds == 2  # The first frame's time is that of a seek.


def test_only_one_frame_is_decoded_until_the_first_is_on_show():
    source = CountingSource()
    with Player(source, now=lambda: 0.0) as player:
        wait_until(lambda: source.read and player._decoder.lock._waiters)
        assert source.read == 1


def test_a_stopped_clock_waits_until_the_decoder_is_ahead_of_it_again():
    source = CountingSource(1000)
    with Rig(source) as rig:
        wait_until(lambda: rig.player._decoder.queue.full)
        source.gate.clear()
        for _ in range(30):
            rig.now += 0.1
            rig.poll()
        stopped_at, steps = rig.player.position_seconds, threading.Semaphore(0)
        source.gate.wait, source.interrupt = steps.acquire, lambda: steps.release(1000)
        source.gate.set()
        steps.release(2)  # Too few frames to catch up with.
        wait_until(rig.poll)
        rig.now += 0.1
        assert rig.player.position_seconds == stopped_at
