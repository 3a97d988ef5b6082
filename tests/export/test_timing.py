"""A steady source keeps a constant rate, and a range is cut where it was asked to be."""

from fractions import Fraction
from itertools import pairwise

import av
import pytest

from hdrplay.cli.main import main
from hdrplay.export.timing import TimeRange, exact_rate, is_held
from tests.export.test_carry_over import described
from tests.export.test_convert import audio_of, convert, nits_of, times_of
from tests.support import clips
from tests.support.ffmpeg import run_ffmpeg

PLAIN = ("--operator", "none")


def assert_constant(path, rate):
    stream = described(path)["streams"][0]
    assert [Fraction(stream[key]) for key in ("r_frame_rate", "avg_frame_rate")] == [rate, rate]
    with av.open(str(path)) as container:
        packets = [packet for packet in container.demux(video=0) if packet.size]
    times = sorted(packet.pts * packet.time_base for packet in packets)
    assert {later - earlier for earlier, later in pairwise(times)} == {1 / rate}
    assert times[0] == 0


@pytest.mark.parametrize(
    ("name", "rate", "words"),
    [
        ("a.mkv", "24000/1001", ()),
        ("a.mkv", "24000/1001", ("--start", 0.3, "--end", 0.7)),
        ("a.mkv", "60000/1001", ()),
        ("a.flv", "30000/1001", ()),
        ("a.mkv", "30", ("--start-frame", 5)),
        ("a.mov", "2997/125", ()),
        ("a.mkv", "18", ()),
    ],
)
def test_rounded_times_become_a_constant_rate(tmp_path, name, rate, words):
    inputs = f"-f lavfi -i color=s=32x32:r={rate} -f lavfi -i sine=r=44100"
    run_ffmpeg(inputs, "-frames:v 20 -c:v libx264 -c:a aac", tmp_path / name)
    convert(tmp_path / name, out := tmp_path / "out.mp4", *PLAIN, *words)
    assert_constant(out, Fraction(rate))


@pytest.mark.parametrize(
    ("stated", "meant"),
    [("29011/242", "120000/1001"), ("2997/100", "2997/100"), ("1/50", "1/50"), ("25", "25")],
)
def test_the_rate_that_was_meant(stated, meant):
    assert exact_rate(float(Fraction(stated))) == Fraction(meant)


@pytest.fixture(scope="module")
def held(tmp_path_factory):
    """A black screen recording at 30 fps, which stands still from 0.1 s to 5 s, with sound."""
    path = tmp_path_factory.mktemp("held") / "held.mkv"
    inputs = "-f lavfi -i color=black:s=160x90:r=30:d=5.12 -f lavfi -i sine=r=48000:d=5.12"
    run_ffmpeg(inputs, r"-vf select=not(between(n\,4\,149)) -vsync vfr -c:a pcm_s16le", path)
    return path


@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".webm"])
@pytest.mark.parametrize(
    ("start", "end", "times"),
    [
        (2, 4, [0]),
        (0, 1, [0, 1 / 30, 2 / 30, 0.1]),
        (0, 5.02 + 0.04 / 3, [0, 1 / 30, 2 / 30, 0.1, 5]),
        (4.5, 5.1, [0, 0.5, 0.5 + 1 / 30, 0.5 + 2 / 30]),
    ],
)
def test_a_range_is_cut_inside_a_held_frame(held, tmp_path, suffix, start, end, times):
    convert(held, out := tmp_path / f"out{suffix}", *PLAIN, "--start", start, "--end", end)
    assert times_of(out) == pytest.approx(times, abs=0.001)
    found = described(out)
    assert float(found["format"]["duration"]) == pytest.approx(end - start, abs=0.025)
    if suffix == ".mp4":
        lengths = [float(stream["duration"]) for stream in found["streams"]]
        assert lengths == pytest.approx([end - start] * 2, abs=0.001)
    assert len(audio_of(out)[1]) / 48000 == pytest.approx(end - start, abs=0.025)


def test_a_line_inside_a_held_frame_is_burnt_in_for_its_own_time(held, tmp_path):
    (text := tmp_path / "a.srt").write_text("1\n00:00:01,000 --> 00:00:03,000\nHELLO\n")
    words = (*PLAIN, "--burn-subtitles", text)
    convert(held, out := tmp_path / "out.mp4", *words, "--start", 0.5, "--end", 4)
    assert times_of(out) == [0, 0.5, 2.5]
    assert [nits.max() > 50 for nits in nits_of(out)] == [False, True, False]
    assert float(described(out)["streams"][0]["duration"]) == 3.5
    convert(held, picture := tmp_path / "out.png", *words, "--start", 2)
    assert nits_of(picture)[0].max() > 50


def test_a_tracks_lines_are_burnt_into_a_long_held_frame(tmp_path):
    cues = "1\n00:00:03,000 --> 00:00:20,000\nONE\n\n2\n00:00:50,000 --> 00:00:50,500\nTWO\n"
    (text := tmp_path / "a.srt").write_text(cues)
    still = r"-vf select=eq(n\,0)+gte(n\,118) -vsync vfr"
    run_ffmpeg("-f lavfi -i color=black:s=160x90:r=2:d=60 -i", text, still, tmp_path / "in.mkv")
    convert(tmp_path / "in.mkv", out := tmp_path / "out.mp4", *PLAIN, "--burn-subtitles", 1)
    assert times_of(out) == [0, 3, 20, 50, 50.5, 59, 59.5]
    assert [int(nits.max() > 50) for nits in nits_of(out)] == [0, 1, 0, 1, 0, 0, 0]


@pytest.mark.parametrize(
    ("rate", "seconds", "expected"),
    [(30, 0.049, False), (30, 0.051, True), (4, 0.25, False), (1, 0.26, True)],
)
def test_what_counts_as_a_held_frame(rate, seconds, expected):
    assert is_held(TimeRange(7, 7 + seconds), rate) == expected


def test_the_last_frame_is_held_while_sound_goes_on_if_the_job_needs_it(tmp_path, capfd):
    inputs = "-f lavfi -i color=black:s=160x90:r=10:d=0.2 -f lavfi -i sine=r=48000:d=4"
    run_ffmpeg(inputs, "-c:a pcm_s16le", clip := tmp_path / "in.mkv")
    (text := tmp_path / "a.srt").write_text("1\n00:00:01,000 --> 00:00:03,000\nHELLO\n")

    def times_and_length(*words):
        convert(clip, out := tmp_path / "out.mp4", *PLAIN, "--overwrite", *words)
        return [*times_of(out), float(described(out)["streams"][0]["duration"])]

    for words in ((), ("--end", 9), ("--end", 0.6), ("--end", 2, "--no-audio")):
        assert times_and_length(*words) == [0, 0.1, 0.2]
    assert times_and_length("--end", 2) == [0, 0.1, 0.2, 2]
    assert times_and_length("--start", 2, "--end", 3) == [0, 1]
    assert times_and_length("--burn-subtitles", text) == pytest.approx([0, 0.1, 0.2, 1, 3, 4], 1e-3)
    assert main(["convert", str(clip), str(tmp_path / "late.mp4"), "--start", "5"]) == 1
    assert "ends at 0:0" in capfd.readouterr().err


def test_a_slide_show_is_cut_by_time_but_a_numbered_slide_is_whole(tmp_path):
    clip = clips.write_numbered_clip(tmp_path / "in.mp4", 3, rate=1)
    convert(clip, tmp_path / "timed.mp4", *PLAIN, "--start", 1.25)
    convert(clip, tmp_path / "numbered.mp4", *PLAIN, "--start-frame", 1)
    assert times_of(tmp_path / "timed.mp4") == [0, 0.75]
    assert times_of(tmp_path / "numbered.mp4") == [0, 1]


def test_every_sound_track_reaches_the_end_of_the_range(tmp_path):
    inputs = "-f lavfi -i color=s=32x32:r=5:d=3 -f lavfi -i sine=r=48000:d=3"
    chunks = "-map 0 -map 1 -map 1 -c:a aac -chunk_duration 800000"
    run_ffmpeg(inputs, chunks, tmp_path / "in.mp4")
    convert(tmp_path / "in.mp4", out := tmp_path / "out.mp4", *PLAIN, "--end", 1.2)
    lengths = [float(stream["duration"]) for stream in described(out)["streams"]]
    assert lengths == pytest.approx([1.2] * 3, abs=0.022)


@pytest.mark.parametrize("words", [("--end", 0.5), ("--frames", 3)])
def test_sound_ends_with_the_last_whole_frame(tmp_path, words):
    inputs = "-f lavfi -i color=s=32x32:r=5:d=1 -f lavfi -i sine=r=48000:d=1"
    run_ffmpeg(inputs, "-c:a pcm_s16le", tmp_path / "in.mkv")
    convert(tmp_path / "in.mkv", out := tmp_path / "out.mp4", *PLAIN, *words)
    lengths = [float(stream["duration"]) for stream in described(out)["streams"]]
    assert lengths == pytest.approx([0.6, 0.6], abs=0.001)


@pytest.mark.parametrize(("name", "codec"), [("a.avi", "mpeg4"), ("a.ogv", "libtheora")])
def test_frames_that_avi_and_ogg_store_as_repeats_are_written(tmp_path, name, codec):
    picture = "color=s=32x32:r=10:d=1,geq=lum=20*if(between(N\\,2\\,5)\\,2\\,N):cb=128:cr=128"
    skip = r"-vf select=not(between(n\,3\,5)) -vsync vfr" if name == "a.avi" else ""
    run_ffmpeg(f"-f lavfi -i {picture} {skip} -c:v {codec} -q:v 5", tmp_path / name)
    convert(tmp_path / name, out := tmp_path / "out.mp4", *PLAIN, "--start", 0.35, "--end", 0.9)
    assert_constant(out, Fraction(10))
    assert len(times_of(out)) == 6


def test_sound_that_is_timed_in_whole_packets_stays_in_sync(tmp_path):
    inputs = (
        r"-f lavfi -i color=s=32x32:r=10:d=1 -f lavfi -i aevalsrc=gte(t\,0.6)*sin(6000*t)/2:d=1"
    )
    run_ffmpeg(inputs, "-c:v mjpeg -c:a adpcm_ima_wav", tmp_path / "in.avi")
    convert(tmp_path / "in.avi", out := tmp_path / "out.mp4", *PLAIN, "--start", 0.3)
    with av.open(str(out)) as container:
        loud = (
            frame.time + index / frame.rate
            for frame in container.decode(audio=0)
            for index in (abs(frame.to_ndarray()[0]) > 0.2).nonzero()[0]
        )
        assert next(loud) == pytest.approx(0.3, abs=0.002)
