"""Where a sound track's packets fall on the picture's time line, and where it has gaps."""

from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import av
import pytest

from hdrplay.export.audio import AudioCopier
from hdrplay.export.containers import CONTAINERS
from hdrplay.sources.source import Kind, SourceInfo
from hdrplay.sources.video.audio_frames import GapTracker
from hdrplay.sources.video.audio_packets import _across_splices
from hdrplay.sources.video.mpegts import repair_pid_changes
from tests.support.clips import write_numbered_clip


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


def packet(stream_index, pts, pos=None, kind="audio"):
    """A stand-in for one of FFmpeg's, timed in tenths of a second."""
    made = type("Packet", (bytes,), {})(b"")
    vars(made).update(stream_index=stream_index, pts=pts, dts=pts, pos=pos, is_keyframe=False)
    vars(made).update(time_base=Fraction(1, 10), stream=SimpleNamespace(type=kind))
    return made


def test_sound_that_ffmpeg_held_back_on_an_old_pid_is_dropped(tmp_path):
    in_order = [packet(1, 0, 100), packet(1, 1), packet(2, 4, 300), packet(2, 5), packet(3, 0, 150)]
    held_back = [packet(1, 2, 200), packet(1, 3)]
    kept = repair_pid_changes(in_order + held_back, {1: 1, 2: 1, 3: 3}, tmp_path)
    assert [each.pts for each in kept] == [0, 1, 4, 5, 0]


def test_a_copied_packet_that_steps_back_or_stands_still_is_dropped(tmp_path):
    path = write_numbered_clip(tmp_path / "a.mkv", 6, audio="aac")
    with av.open(path) as source, av.open(tmp_path / "b.mkv", "w") as output:
        copier = AudioCopier(source.streams.audio[0], output, CONTAINERS[".mkv"])
        offered = [packet(1, pts) for pts in (0, 2, 1, 2, 3)]
        timed = (SimpleNamespace(packet=each, seconds=each.pts / 10) for each in offered)
        assert [kept.pts for each in timed for kept in copier.convert(each)] == [0, 2, 3]


def sound_times(*packets):
    """Media times for the sound among packets such as ("video", 10), whose origin is at 1 s."""
    info = SourceInfo(
        name="",
        kind=Kind.VIDEO,
        size=(1, 1),
        files=(Path("a.ts"),),
        frame_rate=10,
        origin_seconds=1,
    )
    made = (packet(int(kind == "audio"), pts) for kind, pts in packets)
    return [round(p.pts / 10 + shift, 6) for p, shift in _across_splices(made, {1: 1}, info)]


def part(first, last):
    return [(kind, pts) for pts in range(first, last + 1) for kind in ("video", "audio")]


def test_sound_after_a_splice_follows_on_and_never_goes_back():
    assert sound_times(*part(10, 29), *part(10, 12))[-4:] == [1.9, 2, 2.1, 2.2]


def test_sound_that_comes_before_its_part_s_first_picture_waits_for_it():
    times = sound_times(*part(10, 29), ("audio", 10), ("video", 10), *part(11, 11))
    assert times[-3:] == [1.9, 2, 2.1]


def test_one_damaged_video_timestamp_does_not_move_the_sound():
    assert sound_times(*part(10, 29), ("video", 9000), *part(30, 31))[-3:] == [1.9, 2, 2.1]
