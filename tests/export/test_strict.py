"""Whatever is lost is told once: as a warning, or with `--strict` as an error and no output."""

from itertools import islice

import av
import numpy as np
import pytest

from hdrplay.cli.main import main
from hdrplay.export.exr import write_exr
from hdrplay.sources.video.audio_packets import audio_packets
from tests.export.test_convert import convert
from tests.support import clips
from tests.support.ffmpeg import ffmpeg_clip, run_ffmpeg


@pytest.fixture
def run(tmp_path, capfd):
    """Converts into an empty folder, and gives the exit code and the lines on stderr."""
    (folder := tmp_path / "out").mkdir()

    def run(source, name, *words):
        for old in folder.iterdir():
            old.unlink()
        capfd.readouterr()
        words = (source, folder / name, "--operator", "none", *words)
        code = main(["convert", *map(str, words)])
        assert any(folder.iterdir()) == (code == 0)
        return code, capfd.readouterr().err.splitlines()

    return run


def assert_told_once(run, source, name, warning, refusal=None, words=()):
    code, (line,) = run(source, name, *words)
    assert (code, "warning" in line, warning in line) == (0, True, True), line
    code, (line,) = run(source, name, *words, "--strict")
    assert (code, "leave out --strict" in line, (refusal or warning) in line) == (1, True, True)


def write_noise(path, share=1.0):
    write_exr(path, np.random.default_rng(1).random((128, 32, 3)), white_nits=1)
    return cut(path, share)


def cut(path, share):
    path.write_bytes(path.read_bytes()[: round(path.stat().st_size * share)])
    return path


def test_a_half_written_exr(run, tmp_path):
    assert_told_once(run, write_noise(tmp_path / "a.exr", 0.5), "a.png", "unfinished or damaged")
    assert run(write_noise(tmp_path / "a.exr"), "a.png", "--strict") == (0, [])


@pytest.mark.parametrize(
    ("share", "warning", "refusal"),
    [
        (0.5, "f2.exr: is unfinished", "f2.exr is unfinished"),
        (0.001, "last good frame", "f2.exr is unfinished or cannot be read"),
        (None, "1 frame is missing", "frame 2 is missing"),
    ],
)
def test_a_bad_frame_of_a_sequence_counts_only_in_the_range(run, tmp_path, share, warning, refusal):
    for number, kept in ((1, 1), (2, share), (3, 1)):
        if kept:
            write_noise(tmp_path / f"f{number}.exr", kept)
    pattern = tmp_path / "f%d.exr"
    assert_told_once(run, pattern, "%d.png", warning, refusal)
    for words in (("--frames", 1), ("--start-frame", 3), ("--end", 1 / 24)):
        assert run(pattern, "%d.png", "--strict", *words) == (0, [])
    assert run(pattern, "%d.png", "--strict", "--start-frame", 2, "--frames", 1)[0] == 1


def test_a_pfs_file_that_is_cut_off(run, tmp_path):
    convert(clips.write_numbered_clip(tmp_path / "in.mp4", 3), stream := tmp_path / "in.pfs")
    assert_told_once(run, cut(stream, 0.9), "%d.png", "cut off after frame 2")


def test_a_video_that_is_cut_off(run, tmp_path):
    clip = cut(ffmpeg_clip(tmp_path / "in.mkv", "-an -g 10"), 2 / 3)
    assert_told_once(run, clip, "a.mp4", "missing")
    assert run(clip, "a.mp4", "--strict", "--end", 0.2) == (0, [])


def failing_after(count, monkeypatch):
    """Reading sound or subtitles fails after so many packets, as on a disk with a bad sector."""

    def packets(*arguments):
        yield from islice(audio_packets(*arguments), count)
        raise av.error.InvalidDataError(1, "Invalid data")

    monkeypatch.setattr("hdrplay.export.interleaver.audio_packets", packets)


@pytest.mark.parametrize(("count", "where"), [(0, "0:00"), (70, "0:01")])
def test_sound_that_cannot_be_read_to_its_end(run, tmp_path, monkeypatch, count, where):
    clip = ffmpeg_clip(tmp_path / "in.mkv", "-c:a aac -r 5")
    failing_after(count, monkeypatch)
    assert_told_once(run, clip, "a.mp4", f"the sound cannot be read past {where} (Invalid data)")
    if count:
        assert run(clip, "a.mp4", "--strict", "--end", 1) == (0, [])


def test_sound_with_no_decoder(run, tmp_path):
    clip = ffmpeg_clip(tmp_path / "in.mkv", "-c:a ac3", seconds=0.2)
    clip.write_bytes(clip.read_bytes().replace(b"A_AC3", b"A_XYZ"))
    assert_told_once(run, clip, "a.mp4", "cannot be decoded")


def test_a_track_with_no_sound_in_the_range_is_named_but_is_no_damage(run, tmp_path):
    clip = ffmpeg_clip(tmp_path / "in.mkv", "-c:a aac -af atrim=end=0.2", seconds=1)
    code, (line,) = run(clip, "a.mp4", "--start", 0.8, "--strict")
    assert (code, line.endswith("sound track 1 (aac), which is empty in this range")) == (0, True)


def test_a_subtitle_line_that_cannot_be_decoded(run, tmp_path):
    (text := tmp_path / "a.srt").write_text("1\n00:00:00,000 --> 00:00:00,200\nFrXh\n")
    run_ffmpeg("-f lavfi -i color=s=64x64:d=0.2 -i", text, "-c:s srt", clip := tmp_path / "in.mkv")
    clip.write_bytes(clip.read_bytes().replace(b"FrXh", "Früh".encode("latin-1")))
    assert_told_once(run, clip, "a.mp4", "subtitle track 1 (subrip) has 1 line that cannot be read")


def test_hls_subtitles_that_are_not_webvtt_do_not_stop_the_conversion(run, tmp_path):
    ffmpeg_clip(tmp_path / "v.m3u8", "-an", seconds=0.2)
    (tmp_path / "t.mp4").write_bytes(b"\0\0\0\x10ftypiso8\0\0\0\0")
    (tmp_path / "t.m3u8").write_text(
        "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nt.mp4\n#EXT-X-ENDLIST\n"
    )
    (tmp_path / "i.m3u8").write_text(
        '#EXTM3U\n#EXT-X-MEDIA:TYPE=SUBTITLES,URI="t.m3u8",GROUP-ID="t",NAME="Text"\n'
        '#EXT-X-STREAM-INF:BANDWIDTH=1,SUBTITLES="t"\nv.m3u8\n'
    )
    assert_told_once(run, tmp_path / "i.m3u8", "a.mp4", "subtitle track 1 (Text, webvtt)")


def test_damage_to_picture_and_sound_in_one_place_is_one_warning(run, tmp_path):
    clip = ffmpeg_clip(tmp_path / "in.ts", "-c:a mp2 -g 5 -bf 0")
    data = clip.read_bytes()
    start, end = (len(data) // 188 * percent // 100 * 188 for percent in (40, 60))
    clip.write_bytes(data[:start] + data[end:])
    assert_told_once(run, clip, "a.mp4", "damaged near")


def test_a_gap_that_keep_numbers_leaves_open_is_no_loss(run, tmp_path):
    for number, share in ((1, 1), (3, 1), (4, 0.5)):
        write_noise(tmp_path / f"f{number}.exr", share)
    words = (tmp_path / "f%d.exr", "%d.png", "--strict", "--keep-numbers")
    code, (line,) = run(*words, "--frames", 3)
    assert (code, "warning" in line, "1 frame is missing" in line) == (0, True, True)
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["1.png", "3.png"]
    code, lines = run(*words)
    assert (code, "f4.exr is unfinished" in lines[-1]) == (1, True)
