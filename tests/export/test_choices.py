"""The decisions that a conversion makes before it draws anything."""

import os
import struct
import time
from dataclasses import replace
from types import SimpleNamespace

import pytest

from hdrplay.core.errors import HdrplayError, UsageError
from hdrplay.core.files import host_mark
from hdrplay.export import metadata
from hdrplay.export.burn_in import choose_subtitles
from hdrplay.export.codecs import EncoderSettings
from hdrplay.export.destination import Destination, report_leftovers
from hdrplay.export.hdr10 import LightLevels
from hdrplay.export.job import Job, OneSide
from hdrplay.export.timing import TimeRange
from hdrplay.pipeline.settings import Settings
from hdrplay.sources.source import Kind, SourceInfo
from hdrplay.sources.tracks import Track

FILM = SourceInfo(
    name="film",
    kind=Kind.VIDEO,
    size=(101, 51),
    frame_rate=10,
    frame_count=100,
    audio_tracks=(Track(1, "aac", "eng"), Track(2, "aac", "ger", default=True)),
    subtitle_tracks=(
        Track(3, "subrip", "eng", forced=True),
        Track(4, "subrip", "eng"),
        Track(5, "subrip", "ger", forced=True),
        Track(6, "subrip", "fre", default=True),
    ),
)


def job(name, **options):
    return Job(destination=Destination(name), settings=Settings(), **options)


@pytest.mark.parametrize(
    ("choice", "index"), [("2", 4), ("EN", 4), ("de", 5), ("auto", 6), ("forced", 5)]
)
def test_the_subtitles_to_burn_in(choice, index):
    assert choose_subtitles(FILM, choice).stream_index == index


def test_forced_subtitles_follow_the_chosen_sound_and_a_file_beside_wins_auto(tmp_path):
    english = replace(FILM, chosen_audio_tracks=FILM.audio_tracks[:1])
    assert choose_subtitles(english, "forced").stream_index == 3
    with pytest.raises(HdrplayError, match=r"no subtitles 'forced'.*4 \(fre, subrip\)"):
        choose_subtitles(replace(FILM, audio_tracks=(Track(1, "aac", "spa"),)), "forced")
    (beside := tmp_path / "film.srt").touch()
    assert choose_subtitles(replace(FILM, files=(tmp_path / "film.mkv",)), "auto") == beside


@pytest.mark.parametrize(
    ("options", "frames"),
    [
        ({}, 100),
        ({"start_seconds": 2.05, "end_seconds": 3.05}, 11),
        ({"start_seconds": 9.5, "frames": 20}, 5),
        ({"frames": 20}, 20),
        ({"start_seconds": 99}, 1),
    ],
)
def test_the_frames_to_expect(options, frames):
    assert job("a.mp4", **options).expected_frames(FILM) == frames


def test_the_numbers_that_are_certain_to_be_written():
    frames = replace(FILM, kind=Kind.SEQUENCE, frame_count=8, frame_numbers=range(11, 19))
    assert list(job("%d.png").certain_numbers(FILM)) == [1]
    assert list(job("%d.png").certain_numbers(frames)) == [1, 2, 3, 4, 5, 6]
    kept = job("%d.png", keep_numbers=True, start_seconds=0.1)
    assert kept.certain_numbers(replace(frames, gaps=frozenset({2}))) == [12, 14, 15, 16]


@pytest.mark.parametrize(
    ("name", "options", "size"),
    [
        ("a.mp4", {}, (101, 51)),
        ("a.mp4", {"codec": "av1"}, (102, 52)),
        ("a.mp4", {"size": OneSide(width=49)}, (49, 24)),
        ("%d.png", {"size": OneSide(width=49)}, (49, 25)),
        ("%d.png", {}, (101, 51)),
        ("a.png", {}, (7, 9)),
    ],
)
def test_the_size_of_a_frame_that_differs_from_the_first(name, options, size):
    assert job(name, **options).size_of(SimpleNamespace(display_size=(7, 9)), FILM) == size


@pytest.mark.parametrize(
    ("name", "options", "mention"),
    [
        ("a.mp4", {"start_seconds": 1, "end_seconds": 1}, "after --start"),
        ("a.png", {"keep_numbers": True}, "is for a sequence"),
        ("a.jpg", {"keep_alpha": True}, "is for PNG and EXR"),
        ("a.png", {"keep_alpha": True, "burn_subtitles": "1"}, "goes with neither"),
        ("a.png", {"depth": 10}, "8 or 16 bits"),
        ("a.png", {"quality": 0}, "are for video"),
        ("a.mp4", {"depth": 16}, "video has 8 or 10"),
        ("a.mov", {"codec": "prores", "depth": 8}, "choose a --codec from h264"),
        ("a.mkv", {"codec": "ffv1", "quality": "low"}, "is lossless"),
        ("a.mp4", {"codec": "av1", "quality": 0}, "from 1 to 63"),
    ],
)
def test_options_that_do_not_go_together(name, options, mention):
    with pytest.raises(UsageError, match=mention):
        job(name, **options)


@pytest.mark.parametrize(
    ("settings", "size", "chroma", "options"),
    [
        (EncoderSettings(), (16384, 2), 420, {"crf": "16", "preset": "fast"}),
        (EncoderSettings("h264", 8, 0, "slow"), (3, 2), 444, {"crf": "0", "preset": "slow"}),
        (EncoderSettings("prores", 10, "low"), (2, 3), 422, {"profile": "1"}),
        (EncoderSettings("prores", 10, "low"), (3, 2), 444, {"profile": "4"}),
        (EncoderSettings("prores", 10, "best"), (2, 2), 444, {"profile": "4"}),
        (EncoderSettings("av1", 8, "medium"), (64, 64), 420, {"crf": "32", "preset": "7"}),
    ],
)
def test_the_encoders_options(settings, size, chroma, options):
    pixel_format = settings.pixel_format(size)
    assert (pixel_format.chroma, settings.options(pixel_format, [])) == (chroma, options)


@pytest.mark.parametrize(
    ("nits", "stated"),
    [((999.5, 20.4), (1000, 20)), ((0, 0), (1, 1)), ((256, 3), (257, 3)), ((256, 4), (256, 4))],
)
def test_light_levels_replace_every_placeholder_and_need_no_escape(tmp_path, nits, stated):
    levels, sei = LightLevels(), b"\x06\x90\x04"
    levels.brightest_pixel_nits, levels.brightest_frame_nits = nits
    (path := tmp_path / "a").write_bytes(2 * (sei + b"\xff\xfe\xff\xfd"))
    levels.write_into(path, "h264")
    assert path.read_bytes() == 2 * (sei + struct.pack(">HH", *stated))
    with pytest.raises(HdrplayError, match="wrote no HDR10"):
        levels.write_into(path, "h264")


def test_the_tags_that_still_hold():
    tags = {"TITLE": "a", "ENCODER": "b", "BPS-eng": "c", "com.x.Gamma": "d", "com.x.Y": "e"}
    assert metadata.file_tags({**tags, "empty": ""}) == {"title": "a", "com.x.Y": "e"}
    track = {"LANGUAGE": "ger", "NAME": "Signs", "BPS": "1"}
    assert metadata.track_tags(track, titled=True) == {"language": "ger", "title": "Signs"}
    assert metadata.track_tags(track, titled=False) == {"language": "ger"}


def test_chapters_count_from_the_first_frame_and_end_with_the_range():
    chapters = [
        {"start": start, "end": start + 2, "time_base": 1, "metadata": start}
        for start in (14, 10, 12, 16)
    ]
    kept = metadata.chapters_within(SimpleNamespace(chapters=lambda: chapters), 10, TimeRange(2, 5))
    found = [(each["id"], each["start"], each["end"], each["metadata"]) for each in kept]
    assert found == [(1, 0, 2000, 12), (2, 2000, 3000, 14)]


@pytest.mark.parametrize(("hours", "warnings"), [(23, 0), (25, 1)])
def test_another_machines_temporary_files_are_named_after_a_day(tmp_path, caplog, hours, warnings):
    host = f"{int(host_mark(), 16) ^ 1:08x}"
    for name in "ab":
        (path := tmp_path / f".hdrplay-{host}-999999999-{name}.part").write_bytes(bytes(100_000))
        os.utime(path, (0, time.time() - 3600 * hours))
    report_leftovers(Destination(str(tmp_path / "out.mp4")))
    expected = "999999999-*.part: a run that was killed left 2 temporary files (0.2 MB)"
    assert [expected in message for message in caplog.messages] == [True] * warnings
