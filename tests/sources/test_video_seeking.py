"""Times, and seeks that land where decoding from the start does."""

import random
import zlib
from fractions import Fraction
from itertools import islice, pairwise

import av
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hdrplay.sources.options import SourceOptions
from hdrplay.sources.video.clock import Clock, FrameTime
from hdrplay.sources.video.decoder import VideoDecoder
from hdrplay.sources.video.source import VideoSource
from tests.support.clips import frame_number, numbered_picture, write_clip, write_numbered_clip
from tests.support.ffmpeg import ffmpeg_clip, run_ffmpeg

COUNT = 72
STEADY = [index / 24 for index in range(COUNT)]
VARIABLE = [index / 50 + (index // 8) * 0.31 + (index // 30) * 4 for index in range(COUNT)]
H264 = {"options": {"x264-params": "keyint=10:bframes=3:b-adapt=0:scenecut=0"}}
H264_OPEN = {"options": {"x264-params": "keyint=10:bframes=3:b-adapt=0:scenecut=0:open-gop=1"}}
H264_NO_B = {"options": {"x264-params": "keyint=10:bframes=0:scenecut=0"}}
HEVC_OPEN = {
    "codec": "libx265",
    "options": {"x265-params": "keyint=10:min-keyint=10:bframes=3:b-adapt=0:open-gop=1"},
}
VP9 = {"codec": "libvpx-vp9", "options": {"g": "10"}}
MPEG2 = {"codec": "mpeg2video", "options": {"g": "10", "bf": "2"}}

# A file name, how to write it, and the times that its frames should get.
CLIPS = {
    "closed.mp4": (H264, STEADY),
    "open.mp4": (H264_OPEN, STEADY),
    "open.mkv": (H264_OPEN, STEADY),
    "hevc.mp4": (HEVC_OPEN, STEADY),
    "hevc.mkv": (HEVC_OPEN, STEADY),
    "hevc.ts": ({**HEVC_OPEN, "audio": "aac"}, STEADY),
    "open.m2ts": (H264_OPEN, STEADY),
    "mpeg2.ts": (MPEG2, STEADY),
    "mpeg2.mpg": (MPEG2, STEADY),
    "mpeg2.m2v": (MPEG2, STEADY),
    "h264.flv": (H264, STEADY),
    "h264.avi": (H264, STEADY),
    "mpeg4.avi": ({**MPEG2, "codec": "mpeg4"}, STEADY),
    "vp9.webm": (VP9, STEADY),
    "av1.mkv": ({"codec": "libsvtav1", "options": {"g": "16", "preset": "12"}}, STEADY),
    "intra.mov": ({"codec": "prores", "pixel_format": "yuv422p10le"}, STEADY),
    "uncompressed.y4m": ({"codec": "rawvideo"}, STEADY),
    "raw.h264": (H264_OPEN, STEADY),
    "raw.hevc": (HEVC_OPEN, STEADY),
    "refresh.mkv": ({"options": {"x264-params": "keyint=10:intra-refresh=1"}}, STEADY),
    "interlaced.ts": ({"options": {"x264-params": "keyint=10:tff=1"}}, STEADY),
    "fragments.mp4": ({**H264, "container_options": {"movflags": "frag_keyframe"}}, STEADY),
    "no_index.mkv": ({**H264, "container_options": {"live": "1"}}, STEADY),
    "variable.mp4": ({**H264, "times": VARIABLE}, VARIABLE),
    "variable.mkv": ({**HEVC_OPEN, "times": VARIABLE}, VARIABLE),
    "variable.ts": ({**H264, "times": VARIABLE}, VARIABLE),
    "late.mp4": ({**H264, "times": [time + 7 for time in STEADY]}, STEADY),
    "late.mkv": ({**H264, "times": [time + 7 for time in STEADY]}, STEADY),
    "wrapping.ts": ({**H264, "times": [2**33 / 90000 - 1.5 + time for time in STEADY]}, STEADY),
    "all_equal.mkv": ({**H264_NO_B, "times": [0] * COUNT}, STEADY),
    "pairs.mkv": ({**H264_NO_B, "times": [index // 2 / 12 for index in range(COUNT)]}, STEADY),
}


def fingerprint(frame):
    checksums = [zlib.crc32(np.ascontiguousarray(plane)) for plane in frame.planes]
    return frame.pts_seconds, frame.duration_seconds, tuple(checksums)


def check_seeks(path, options=None, seeks=None):
    """Seek about a newly opened `path` in random order. Returns its frames from the start."""
    options = options or SourceOptions()
    with VideoSource(path, options) as source:
        expected = [fingerprint(frame) for frame in source.frames()]
    assert expected[0][0] == 0
    for (time, duration, _), (next_time, _, _) in pairwise(expected):
        assert next_time > time
        assert time + duration == pytest.approx(next_time)
    generator = random.Random(0)
    with VideoSource(path, options) as source:
        for index in generator.sample(range(len(expected)), min(seeks or COUNT, len(expected))):
            time, duration, _ = expected[index]
            target = time + generator.choice([0, 0, 0.9]) * duration
            found = [fingerprint(frame) for frame in islice(source.frames(target), 3)]
            assert found == expected[index : index + 3], f"frame {index}"
        assert [fingerprint(frame) for frame in source.frames(float("inf"))] == expected[-1:]
        assert fingerprint(next(source.frames(-1))) == expected[0]
    return expected


def numbers_and_times(path, **options):
    with VideoSource(path, SourceOptions(**options)) as source:
        pairs = [(frame_number(frame), frame.pts_seconds) for frame in source.frames()]
    return [number for number, _ in pairs], [time for _, time in pairs]


@pytest.mark.slow
@pytest.mark.parametrize("name", CLIPS)
def test_frames_have_their_times_and_seeks_are_exact(tmp_path, caplog, name):
    keywords, wanted = CLIPS[name]
    path = write_numbered_clip(tmp_path / name, COUNT, **keywords)
    numbers, times = numbers_and_times(path)
    assert numbers == list(range(COUNT))
    assert times == pytest.approx(wanted, abs=1.1e-3)
    check_seeks(path)
    assert not caplog.records
    with VideoSource(path, SourceOptions()) as source:
        assert source.info.frame_count == COUNT
        assert source.info.duration_seconds == pytest.approx(wanted[-1] + 1 / 24, abs=0.13)


@pytest.mark.parametrize(
    ("name", "rate"),
    [("a.mkv", 24000), ("a.mkv", 60000), ("a.flv", 30000), ("a.ts", 24000), ("a.mp4", 24000)],
)
def test_a_constant_rate_has_exact_times_though_they_were_rounded(tmp_path, name, rate):
    path = write_numbered_clip(tmp_path / "first.mkv", 48, rate=Fraction(rate, 1001), **H264)
    run_ffmpeg("-i", path, "-c copy", path := tmp_path / name)
    fps = rate / 1001
    assert numbers_and_times(path)[1] == pytest.approx([n / fps for n in range(48)], abs=1e-9)
    with VideoSource(path, SourceOptions()) as source:
        assert source.info.frame_rate == pytest.approx(fps, rel=1e-12)
        assert next(source.frames(9)).duration_seconds == pytest.approx(1 / fps)
        for seconds in (0.5, 1.0):
            assert frame_number(next(source.frames(seconds))) == min(int(seconds * fps), 47)
        for number in (47, 2, 31, 13, 14):
            seconds = number / fps
            for asked, found in ((seconds, 0), (round(seconds, 3), 0), (seconds - 1e-5, -1)):
                frame = next(source.frames(asked))
                assert frame_number(frame) == number + found
                assert frame.pts_seconds == pytest.approx((number + found) / fps, abs=1e-9)


@pytest.mark.parametrize("late_frame", [5, 40])
def test_a_frame_that_is_really_off_the_beat_keeps_its_time(tmp_path, late_frame):
    times = [round(seconds, 3) + 0.003 * (n == late_frame) for n, seconds in enumerate(STEADY)]
    path = write_numbered_clip(tmp_path / "a.mkv", COUNT, times=times, **H264_NO_B)
    found = numbers_and_times(path)[1]
    assert found[late_frame] == pytest.approx(times[late_frame])
    assert found[1] == pytest.approx(0.042 if late_frame == 5 else 1 / 24)


@pytest.mark.parametrize(
    ("name", "keywords", "opens"), [("a.mp4", H264_NO_B, 1), ("a.mkv", H264, 2), ("a.ts", H264, 2)]
)
def test_a_file_is_opened_twice_at_most(tmp_path, monkeypatch, name, keywords, opens):
    path, modes, real_open = write_numbered_clip(tmp_path / name, **keywords), [], av.open
    monkeypatch.setattr(
        av, "open", lambda file, mode, **more: modes.append(mode) or real_open(file, mode, **more)
    )
    monkeypatch.setattr("hdrplay.sources.video.source.find_device", lambda codec: None)
    assert numbers_and_times(path, hardware_decoding=True)[0] == list(range(24))
    assert modes.count("r") == opens


def test_key_frames_give_shortcuts_and_cheap_previews(tmp_path, monkeypatch):
    path = write_numbered_clip(tmp_path / "a.mkv", 30, rate=2, **H264_NO_B)
    monkeypatch.setattr("hdrplay.sources.video.source._MAX_PREVIEW_PIXELS", 96 * 64 * 5)
    with VideoSource(path, SourceOptions()) as source:
        assert [source.preview_seconds(at) for at in (1, 4, 6.5, 14)] == [1, 2.5, 6.5, 12.5]
        assert source.shortcut_before(9) == 6.5
    with VideoSource(path, SourceOptions(fps=1)) as source:
        assert (source.preview_seconds(8), source.shortcut_before(18)) == (8, None)


def test_an_edit_list_hides_the_frames_before_its_start(tmp_path):
    path = write_numbered_clip(
        tmp_path / "cut.mp4", COUNT, times=[t - 0.625 for t in STEADY], **H264
    )
    numbers, times = numbers_and_times(path)
    assert numbers == list(range(15, COUNT))
    assert times == pytest.approx(STEADY[:-15], abs=1e-4)
    check_seeks(path)
    assert numbers_and_times(path, fps=10) == (numbers, [index / 10 for index in range(COUNT - 15)])


def test_a_late_start_is_the_origin_of_audio_and_subtitles(tmp_path):
    path = write_numbered_clip(tmp_path / "late.mkv", 24, times=[7 + t for t in STEADY[:24]])
    for options in (SourceOptions(), SourceOptions(fps=24)):
        with VideoSource(path, options) as source:
            assert source.info.origin_seconds == pytest.approx(7)


def test_reordering_does_not_delay_the_pictures_of_an_avi_against_its_audio(tmp_path):
    with VideoSource(write_numbered_clip(tmp_path / "a.avi", **H264), SourceOptions()) as source:
        assert source.info.origin_seconds == 0


def test_a_run_of_equal_timestamps_is_passed_and_forgotten(tmp_path):
    times = [STEADY[27 if 27 <= index < 44 else index] for index in range(COUNT)]
    path = write_numbered_clip(tmp_path / "stuck.mkv", COUNT, times=times, **H264_NO_B)
    found = [time for time, _, _ in check_seeks(path)]
    assert found[44:] == pytest.approx(STEADY[44:], abs=1e-3)


@pytest.mark.parametrize("second_start", [0, 500])
def test_joined_broadcasts_play_one_after_another(tmp_path, second_start):
    parts = [
        write_clip(
            tmp_path / f"{first}.ts",
            [numbered_picture(first + index) for index in range(48)],
            times=[10 + start + time for time in STEADY[:48]],
            **H264,
        ).read_bytes()
        for first, start in ((0, 0), (48, second_start))
    ]
    path = tmp_path / "joined.ts"
    path.write_bytes(b"".join(parts))
    numbers, times = numbers_and_times(path)
    assert numbers == list(range(96))
    assert times == pytest.approx([index / 24 for index in range(96)], abs=1e-3)
    check_seeks(path)
    with VideoSource(path, SourceOptions()) as source:
        assert source.info.duration_seconds == pytest.approx(4)


def test_a_splice_that_sampling_missed_is_heeded_once_it_has_been_played(tmp_path, monkeypatch):
    monkeypatch.setattr("hdrplay.sources.video.probe.is_spliced", lambda *_: False)
    path = write_numbered_clip(tmp_path / "a.ts", 48, **H264)
    path.write_bytes(2 * path.read_bytes())
    with VideoSource(path, SourceOptions()) as source:
        assert len(list(source.frames())) == 96
        frame = next(source.frames(58 / 24))
    assert (frame_number(frame), frame.pts_seconds) == (10, pytest.approx(58 / 24))


def test_a_broadcast_that_starts_between_key_frames(tmp_path):
    path = write_numbered_clip(tmp_path / "whole.ts", COUNT, **H264)
    data = path.read_bytes()
    path.write_bytes(data[len(data) // 4 // 188 * 188 :])
    numbers, _ = numbers_and_times(path)
    assert numbers[0] in (20, 30)
    assert numbers == list(range(numbers[0], COUNT))
    check_seeks(path)


@pytest.mark.parametrize("name", ["raw.hevc", "variable.mp4"])
def test_fps_replaces_the_timestamps(tmp_path, name):
    path = write_numbered_clip(tmp_path / name, COUNT, **CLIPS[name][0])
    assert numbers_and_times(path, fps=10)[1] == [index / 10 for index in range(COUNT)]
    check_seeks(path, SourceOptions(fps=10))
    with VideoSource(path, SourceOptions(fps=10)) as source:
        assert (source.info.frame_rate, source.info.duration_seconds) == (10, COUNT / 10)


@pytest.fixture
def decoded_packets(monkeypatch):
    """Grows by one for each packet that is decoded."""
    seen = []
    decode_one = VideoDecoder._decode_one
    monkeypatch.setattr(
        VideoDecoder, "_decode_one", lambda self, packet: seen.append(1) or decode_one(self, packet)
    )
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    return seen


@pytest.mark.parametrize("name", ["closed.mp4", "hevc.mkv", "hevc.ts", "mpeg4.avi", "mpeg2.mpg"])
def test_opening_and_seeking_decode_only_what_is_near(tmp_path, name, decoded_packets):
    path = write_numbered_clip(tmp_path / name, 400, **CLIPS[name][0])
    with VideoSource(path, SourceOptions()) as source:
        next(source.frames())
        assert len(decoded_packets) < 12
        for number in (380, 200, 399, 41):
            decoded_packets.clear()
            assert frame_number(next(source.frames(number / 24 + 0.01))) == number
            assert len(decoded_packets) < 60


def test_a_raw_stream_seeks_back_to_a_near_key_frame(tmp_path, decoded_packets):
    path = write_numbered_clip(tmp_path / "raw.hevc", 400, **HEVC_OPEN)
    with VideoSource(path, SourceOptions()) as source:
        next(source.frames(399 / 24))
        decoded_packets.clear()
        assert frame_number(next(source.frames(300 / 24))) == 300
        assert len(decoded_packets) < 60


def test_an_interrupted_source_can_be_read_again(tmp_path):
    with VideoSource(write_numbered_clip(tmp_path / "a.mp4"), SourceOptions()) as source:
        frames = source.frames()
        next(frames)
        source.interrupt()
        assert list(frames) == []
        assert frame_number(next(source.frames(0.5))) == 12


def test_a_change_of_size_in_mid_stream(tmp_path):
    sizes = [(96, 64), (144, 96)]
    parts = [write_numbered_clip(tmp_path / "part.h264", size=size).read_bytes() for size in sizes]
    path = tmp_path / "both.h264"
    path.write_bytes(b"".join(parts))
    with VideoSource(path, SourceOptions()) as source:
        assert [frame.stored_size for frame in source.frames()] == [sizes[0]] * 24 + [sizes[1]] * 24
    check_seeks(path)


def run_clock(stamps):
    clock, ticks = Clock(Fraction(1, 100), 25), [FrameTime(0.0, 0)]
    for stamp, following in pairwise([*stamps, None]):
        ticks.append(clock.advance(ticks[-1], stamp, following))
    return [tick.seconds for tick in ticks]


@given(st.lists(st.none() | st.integers(-500, 500) | st.integers(-(2**40), 2**40), max_size=30))
def test_times_rise_whatever_the_timestamps(stamps):
    assert all(earlier < later for earlier, later in pairwise(run_clock(stamps)))


@pytest.mark.parametrize("stray", [None, 4, -70000, 70000])
def test_one_wrong_timestamp_moves_no_other_frame(stray):
    assert run_clock([4, stray, 12, 16]) == pytest.approx([0, 0.04, 0.08, 0.12, 0.16])


@pytest.mark.parametrize(
    ("stamps", "seconds"),
    [
        ([None, 4], [0, 0.02, 0.04]),
        ([0, 2], [0, 0.01, 0.02]),
        ([None, 40], [0, 0.04, 0.4]),
        ([0, 0, 8], [0, 0.0025, 0.04125, 0.08]),
        ([4, 4], [0, 0.04, 0.08]),
    ],
)
def test_a_repaired_time_leaves_room_for_the_next_frame(stamps, seconds):
    assert run_clock(stamps) == pytest.approx(seconds)


def test_every_real_clip_decodes_and_seeks(media, caplog):
    paths = sorted((media / "video").iterdir())
    assert paths
    for path in paths:
        # Those are a minute long; the tests of light seek in them.
        if "luminance_patches" not in path.name:
            with av.open(path) as container:
                # These frames are only counted.
                container.streams.video[0].codec_context.options = {"skip_loop_filter": "all"}
                count = sum(1 for _ in container.decode(video=0))
            assert len(check_seeks(path, seeks=2)) == count, path.name
    assert not caplog.records


def test_a_seek_in_intra_refresh_leaves_no_errors_from_the_first_wave(tmp_path):
    options = "-an -x264-params keyint=30:intra-refresh=1:threads=1 -vf hue=b=sin(t*9)"
    assert len(check_seeks(ffmpeg_clip(tmp_path / "a.mp4", options, seconds=12), seeks=60)) == 300


def test_the_length_of_reordered_pictures_at_a_variable_rate(tmp_path):
    options = "-an -vf select=lt(n\\,20)+eq(n\\,150)+eq(n\\,249) -vsync vfr"
    with VideoSource(ffmpeg_clip(tmp_path / "a.mp4", options, seconds=10), SourceOptions()) as clip:
        assert clip.info.duration_seconds == pytest.approx(10)
