"""Tags, chapters, subtitles and fonts come through, as ffprobe and ffmpeg read them."""

import json
import shutil
import subprocess

import numpy as np
import pysubs2
import pytest

from hdrplay.export.exr import write_exr
from tests.export.test_convert import convert, nits_of
from tests.support.ffmpeg import run_ffmpeg
from tests.support.programs import require_peer
from tests.support.subtitled import write_pgs, write_subtitled_clip

TAGS = """;FFMETADATA1
title=Ein Film über HDR
creation_time=2021-03-04T05:06:07Z
com.apple.quicktime.location.ISO6709=+12.3456+045.6789+012.000/
com.apple.quicktime.model=Phone
MAX_CLL=4000
HDR_FORMAT=Dolby Vision
""" + "".join(
    f"[CHAPTER]\nTIMEBASE=1/1\nSTART={n}\nEND={n + 1}\ntitle=Part {n + 1}\n" for n in range(3)
)
LINES = """1
00:00:00,200 --> 00:00:01,600
<i>Früh</i>

2
00:00:01,400 --> 00:00:02,800
Late
"""


def run(command, folder):
    require_peer("ffmpeg")
    return subprocess.check_output(command.split(), cwd=folder, encoding="utf-8")


def described(path):
    shown = "-show_format -show_streams -show_chapters"
    return json.loads(run(f"ffprobe -v error -of json {shown} {path.name}", path.parent))


def tags_of(path):
    return {key.lower(): value for key, value in described(path)["format"]["tags"].items()}


def lines_of(path):
    text = run(f"ffmpeg -v error -i {path.name} -map 0:s:0 -f srt -", path.parent)
    return [(e.start, e.end, e.plaintext) for e in pysubs2.SSAFile.from_string(text, "srt")]


@pytest.fixture(scope="module")
def film(tmp_path_factory):
    folder = tmp_path_factory.mktemp("film")
    for name, text in (("tags.txt", TAGS), ("lines.srt", LINES), ("face.ttf", "a font")):
        (folder / name).write_text(text, "utf-8")
    run(
        "ffmpeg -v error -f lavfi -i color=black:s=320x180:r=5:d=3 -i lines.srt -i tags.txt "
        "-map 0 -map 1 -map 1 -map_metadata 2 -c:v libx264 -c:s:0 srt -c:s:1 ass "
        "-metadata:s:s:0 language=ger -metadata:s:s:1 language=eng -metadata:s:s:1 title=Signs "
        "-disposition:s:0 forced -disposition:s:1 hearing_impaired -default_mode passthrough "
        "-attach face.ttf -metadata:s:t mimetype=font/ttf film.mkv",
        folder,
    )
    return folder / "film.mkv"


@pytest.mark.parametrize("suffix", [".mkv", ".mp4", ".mov", ".webm"])
def test_a_range_keeps_what_belongs_to_it(film, tmp_path, suffix, capfd):
    convert(film, out := tmp_path / f"out{suffix}", "--start", 1.2, "--end", 2.4)
    tags, found = tags_of(out), described(out)
    assert tags["title"] == "Ein Film über HDR"
    assert tags["creation_time"].startswith("2021-03-04T05:06:07")
    assert tags["location"] == "+12.3456+045.6789+012.000/"
    assert tags["com.apple.quicktime.model"] == "Phone"
    assert not tags.keys() & {"max_cll", "hdr_format", "keywords"}
    assert [(float(c["start_time"]), c["tags"]["title"]) for c in found["chapters"]] == [
        (0, "Part 2"),
        (0.8, "Part 3"),
    ]
    texts = [stream for stream in found["streams"] if stream["codec_type"] == "subtitle"]
    assert [stream["tags"]["language"] for stream in texts] == ["ger", "eng"]
    assert [stream["disposition"]["default"] for stream in texts] == [0, 0]
    if suffix != ".mov":
        assert [stream["disposition"]["forced"] for stream in texts] == [1, 0]
    if suffix in (".mp4", ".mov"):
        assert lines_of(out) == [(0, 200, "Früh"), (200, 400, "Früh\nLate"), (400, 1200, "Late")]
    else:
        assert lines_of(out) == [(0, 400, "Früh"), (200, 1200, "Late")]
    said = capfd.readouterr().err
    if suffix == ".mkv":
        assert (said, found["streams"][-1]["tags"]["filename"]) == ("", "face.ttf")
    else:
        assert said == "hdrplay: warning: film.mkv: not carried over: 1 attached font\n"


def test_mp4_subtitles_and_tags_go_back_into_matroska(film, tmp_path):
    convert(film, tmp_path / "a.mp4")
    convert(tmp_path / "a.mp4", out := tmp_path / "b.mkv")
    assert lines_of(out)[0] == (200, 1400, "Früh")
    assert tags_of(out)["location"] == "+12.3456+045.6789+012.000/"


def test_no_metadata_leaves_no_trace_of_the_place(film, tmp_path):
    convert(film, out := tmp_path / "out.mp4", "--no-metadata", "--no-subtitles", "--frames", 1)
    assert not tags_of(out).keys() & {"title", "creation_time", "location"}
    assert b"12.3456" not in out.read_bytes()
    assert "subtitle" not in [stream["codec_type"] for stream in described(out)["streams"]]


def test_disc_subtitles_need_matroska_or_burning_in(tmp_path, capfd):
    clip = write_subtitled_clip(tmp_path / "in.mkv", write_pgs(tmp_path / "a.sup", [(1, 4)]), 6)
    convert(clip, tmp_path / "out.mp4", "--frames", 1)
    assert "which needs .mkv or --burn-subtitles" in capfd.readouterr().err
    convert(clip, tmp_path / "cut.mkv", "--start", 2)
    for name, words in (("with", ("--burn-subtitles", 1)), ("without", ())):
        convert(tmp_path / "cut.mkv", tmp_path / f"{name}.mkv", *words)
    pairs = zip(nits_of(tmp_path / "with.mkv"), nits_of(tmp_path / "without.mkv"), strict=True)
    assert [np.abs(a - b).max() > 60 for a, b in pairs] == [True, True, False, False]


@pytest.mark.parametrize("words", [(), ("--hdr10",), ("--hlg",)])
def test_burnt_in_text_is_at_reference_white(tmp_path, words):
    write_exr(dark := tmp_path / "dark.exr", np.zeros((540, 960, 3)), white_nits=1)
    (text := tmp_path / "a.srt").write_text("1\n00:00:00,000 --> 00:00:01,000\n<b>HHH</b>\n")
    convert(dark, out := tmp_path / "out.png", "--burn-subtitles", text, *words)
    (nits,) = nits_of(out)
    assert nits[400:].max() == pytest.approx(203, rel=0.01)
    assert nits[:400].max() < 0.01


def test_a_burnt_in_track_is_not_shown_twice(film, tmp_path):
    convert(film, out := tmp_path / "out.mkv", "--burn-subtitles", "ger", "--end", 0.4)
    assert [nits.max() > 50 for nits in nits_of(out)] == [False, True]
    texts = [stream for stream in described(out)["streams"] if stream["codec_type"] == "subtitle"]
    assert [stream["tags"]["title"] for stream in texts] == ["Signs"]


def test_a_track_with_no_line_in_the_range_leaves_the_next_its_flag(film, tmp_path):
    (tmp_path / "late.srt").write_text("1\n00:00:02,000 --> 00:00:03,000\nLate\n")
    shutil.copy(film, tmp_path)
    run(
        "ffmpeg -v error -i film.mkv -i late.srt -map 0:v -map 1 -map 0:s:0 -c copy "
        "-disposition:s:0 0 -disposition:s:1 default in.mkv",
        tmp_path,
    )
    convert(tmp_path / "in.mkv", out := tmp_path / "out.mp4", "--end", 1)
    texts = [stream for stream in described(out)["streams"] if stream["codec_type"] == "subtitle"]
    assert (texts[-1]["tags"]["language"], texts[-1]["disposition"]["default"]) == ("ger", 1)


def test_closed_captions_that_begin_part_way_are_not_dropped_in_silence(tmp_path, capfd):
    run_ffmpeg("-f lavfi -i color=s=32x32:d=0.2 -bf 0", clip := tmp_path / "in.h264")
    before, start, last_slice = clip.read_bytes().rpartition(b"\0\0\0\x01")
    atsc_a53 = b"\xb5\x00\x31GA94\x03\x41\xff\xfc\xc8\x49\xff"
    sei = bytes([6, 4, len(atsc_a53)]) + atsc_a53 + b"\x80"
    clip.write_bytes(before + start + sei + start + last_slice)
    convert(clip, tmp_path / "a.mp4", "--operator", "none")
    assert capfd.readouterr().err.endswith("in.h264: not carried over: the closed captions\n")
    convert(clip, tmp_path / "b.mp4", "--operator", "none", "--no-subtitles")
    assert capfd.readouterr().err == ""


def test_a_stereo_tag_is_not_dropped_in_silence(tmp_path, capfd):
    tagged = "-f lavfi -i color=s=32x32:d=0.1 -metadata:s:v stereo_mode=left_right"
    run_ffmpeg(tagged, tmp_path / "in.mkv")
    convert(tmp_path / "in.mkv", tmp_path / "out.mp4", "--operator", "none")
    (warning,) = capfd.readouterr().err.splitlines()
    assert "stereo 3D" in warning


def test_a_cover_goes_into_matroska_and_what_cannot_go_is_listed(tmp_path, capfd):
    run_ffmpeg("-f lavfi -i color=s=16x16 -frames:v 1", cover := tmp_path / "cover.png")
    run_ffmpeg(
        *("-f lavfi -i color=s=32x32:d=0.1 -i", cover, "-map 0 -map 0 -map 1 -c:v:2 copy"),
        *("-c:v:0 libx264 -c:v:1 libx264 -disposition:2 attached_pic", clip := tmp_path / "in.mp4"),
    )

    def left_out(name, *words):
        convert(clip, tmp_path / name, "--operator", "none", *words)
        return capfd.readouterr().err.partition("not carried over: ")[2].strip()

    assert left_out("a.mkv") == "1 other video track"
    assert cover.read_bytes() in (tmp_path / "a.mkv").read_bytes()
    tags = described(tmp_path / "a.mkv")["streams"][1]["tags"]
    assert tags == {"filename": "cover.png", "mimetype": "image/png"}
    assert left_out("a.mp4") == "1 other video track; 1 cover"
    assert left_out("b.mp4", "--no-metadata") == ""


def test_another_rate_lists_what_no_longer_fits(film, tmp_path, capfd):
    convert(film, out := tmp_path / "out.mkv", "--fps", 10, "--frames", 1, "--operator", "none")
    said = capfd.readouterr().err
    assert (said.count("which does not fit another --fps"), "the chapters" in said) == (2, True)
    assert not described(out)["chapters"]
