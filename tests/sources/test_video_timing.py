"""The frame rate and length that are read from a stream's headers and first packets."""

from fractions import Fraction
from types import SimpleNamespace

import av
import pytest

from hdrplay.sources.options import SourceOptions
from hdrplay.sources.video import length, probe
from hdrplay.sources.video.source import VideoSource
from hdrplay.sources.video.tracks import tagged_seconds
from tests.support.clips import write_numbered_clip
from tests.support.ffmpeg import run_ffmpeg

FILM = 24000 / 1001


def clock_for(period_ms, guessed=None, average=None, *, broadcast=False, tick_ms=1):
    stream = SimpleNamespace(guessed_rate=guessed, average_rate=average)
    time_base = Fraction(tick_ms, 1000)
    decoder = SimpleNamespace(
        stream=stream, time_base=time_base, is_raw=False, location=None, is_broadcast=broadcast
    )
    packets = [SimpleNamespace(pts=7 + round(n * period_ms / tick_ms)) for n in range(32)]
    return probe.choose_clock(decoder, packets)


@pytest.mark.parametrize(
    ("true", "guessed", "average", "found", "is_rounded"),
    [
        (25, 25, 24.9, 25, False),
        (25, 50, 25, 25, False),
        (12.5, None, None, 12.5, False),
        (FILM, FILM, 24, FILM, True),
        (23.976, 23.976, None, 23.976, True),
        (30, 60, 1000, 30, True),
        (30, 1000 / 33, None, 30, True),
        (FILM, None, None, FILM, True),
        (27.3, 27, None, 27, False),
        (300, 300, None, 300, False),
    ],
)
def test_the_rate_is_the_one_that_the_timestamps_bear_out(
    true, guessed, average, found, is_rounded
):
    clock = clock_for(1000 / true, guessed, average)
    assert clock.frame_rate == pytest.approx(found, rel=1e-9)
    assert clock.rounding_seconds == pytest.approx(0.001 * is_rounded, abs=1e-8)


def test_a_tick_coarser_than_a_millisecond_is_the_rounding():
    assert clock_for(1001 / 24, FILM, tick_ms=4).rounding_seconds == pytest.approx(0.004)


def test_only_a_broadcast_has_a_longest_gap_which_allows_for_slow_rates():
    assert clock_for(40, 25).max_gap_seconds == float("inf")
    assert clock_for(40, 25, broadcast=True).max_gap_seconds == 10
    assert clock_for(8000, broadcast=True).max_gap_seconds == pytest.approx(16)


@pytest.mark.parametrize(("size", "count"), [(1, 32), (1 << 20, 9), (9 << 20, 4)])
def test_fewer_large_packets_are_read_ahead(size, count):
    decoder = SimpleNamespace(packets=lambda: [SimpleNamespace(size=size)] * 99)
    assert len(probe.read_first_packets(decoder)) == count


def length_of(path, **options):
    with VideoSource(path, SourceOptions(**options)) as source:
        return pytest.approx(source.info.duration_seconds, abs=1e-3), source.info.frame_count


@pytest.mark.parametrize(
    ("name", "count"),
    [("a.mp4", 1), ("a.mkv", 1), ("a.mkv", 7), ("a.ts", 7), ("a.h264", 2), ("a.avi", 2)],
)
def test_a_short_clip_has_its_exact_length(tmp_path, name, count):
    path = write_numbered_clip(tmp_path / name, count, rate=25, options={"bf": "0"})
    assert length_of(path) == (count / 25, count)


@pytest.mark.parametrize("small_bytes", [0, 1 << 20])
def test_sound_that_outlasts_the_pictures_is_not_their_length(tmp_path, monkeypatch, small_bytes):
    monkeypatch.setattr(length, "_SMALL_FILE_BYTES", small_bytes)
    sources = "-f lavfi -i color=s=16x16:d=1 -f lavfi -i sine=d=3"
    run_ffmpeg(sources, "-c:v ffv1 -c:a flac", path := tmp_path / "a.mkv")
    assert length_of(path) == (1, 25)
    with av.open(path) as container:
        assert [tagged_seconds(stream) for stream in container.streams] == pytest.approx([1, 3])


def test_a_long_raw_stream_s_first_packets_stand_for_the_rest(tmp_path, monkeypatch):
    monkeypatch.setattr(length, "_MAX_COUNTED_PACKETS", 10)
    picture = write_numbered_clip(tmp_path / "a.h264", 1).read_bytes()
    (tmp_path / "b.h264").write_bytes(40 * picture)
    assert length_of(tmp_path / "b.h264", fps=20) == (2, 40)
