"""Awkward sound tracks, as ffmpeg writes them, come through whole."""

import subprocess

import numpy as np
import pytest

from hdrplay.cli.main import main
from tests.support.ffmpeg import RATE, ffmpeg_clip, joined
from tests.support.programs import require_peer


def exported(clip, suffix, *words):
    """Decoded by ffmpeg, which must have no complaint."""
    out = clip.with_name(f"out{suffix}")
    assert main(["convert", str(clip), str(out), "--operator", "none", *words]) == 0
    require_peer("ffmpeg")
    command = f"ffmpeg -v error -i {out.name} -vn -ac 1 -ar {RATE} -f f32le -"
    result = subprocess.run(command.split(), cwd=out.parent, capture_output=True, check=True)
    assert not result.stderr
    return np.frombuffer(result.stdout, np.float32)


def hertz_at(samples, seconds):
    """0 for silence."""
    piece = samples[round(seconds * RATE) :][: RATE // 10]
    return 10 * np.abs(np.fft.rfft(piece)).argmax() if np.abs(piece).max() > 0.01 else 0


@pytest.mark.parametrize("suffix", [".mkv", ".mp4"])
def test_truehd_whose_packets_share_timestamps(tmp_path, suffix):
    clip = ffmpeg_clip(tmp_path / "in.mkv", "-c:a truehd -strict -2 -ac 2")
    assert len(exported(clip, suffix)) / RATE == pytest.approx(2, abs=0.03)


def test_mp3_at_a_rate_that_mp4_refuses(tmp_path):
    clip = ffmpeg_clip(tmp_path / "in.avi", "-c:a libmp3lame -ar 11025")
    assert hertz_at(exported(clip, ".mp4"), 1) == 440


def test_a_gap_stays_a_gap(tmp_path):
    clip = ffmpeg_clip(tmp_path / "in.mkv", "-c:a mp2 -af aselect=not(between(t\\,0.5\\,1.2))")
    samples = exported(clip, ".mp4")
    assert [hertz_at(samples, seconds) for seconds in (0.2, 0.8, 1.5)] == [440, 0, 440]


@pytest.mark.parametrize("suffix", [".mp4", ".webm"])
@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("-c:a aac", "-c:a aac"),
        ("-c:a aac", "-c:a aac -output_ts_offset 500"),
        ("-c:a mp2", "-c:a mp2 -ac 2 -ar 32000 -output_ts_offset 2.01"),
        ("-c:a ac3 -ac 2", "-c:a ac3 -ac 6"),
    ],
)
def test_audio_goes_on_across_a_join_and_a_change_of_layout(tmp_path, suffix, first, second):
    samples = exported(joined(tmp_path, first, second), suffix)
    assert len(samples) / RATE == pytest.approx(4, abs=0.1)
    assert [hertz_at(samples, seconds) for seconds in (1.8, 2.1, 3.8)] == [440, 1000, 1000]


def test_a_range_after_a_join_has_its_audio(tmp_path):
    samples = exported(joined(tmp_path), ".mkv", "--start", "3")
    assert (len(samples) / RATE, hertz_at(samples, 0.2)) == (pytest.approx(1, abs=0.1), 1000)
