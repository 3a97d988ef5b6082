"""Tags that are stale, or that ask for what is not done: ordered chapters, 360°, 3D, captions."""

import struct
import subprocess

import pytest

from hdrplay.sources.options import SourceOptions
from hdrplay.sources.video import matroska
from hdrplay.sources.video.side_data import projection, stereo_layout
from hdrplay.sources.video.source import VideoSource
from hdrplay.sources.video.tracks import tag
from tests.support.clips import write_numbered_clip
from tests.support.containers import add_to_sample_entry, box
from tests.support.ffmpeg import run_ffmpeg


def read_whole(path):
    with VideoSource(path, SourceOptions()) as source:
        list(source.frames())
    assert source.losses == ()
    return source.info


@pytest.mark.parametrize("has_fresh_tag", [True, False])
@pytest.mark.parametrize("stale", [b"01:53:13.579", b"00:00:00.250"])
def test_a_stale_duration_tag_is_not_believed(tmp_path, caplog, stale, has_fresh_tag):
    # FFmpeg no longer copies the tag, so it is written under another name.
    tags = {"XURATION-eng": stale.decode()}
    path = write_numbered_clip(tmp_path / "a.mkv", prepare=lambda _, s: s.metadata.update(tags))
    data = path.read_bytes()
    data = data if has_fresh_tag else data.replace(b"DURATION", b"YURATION")
    path.write_bytes(data.replace(b"XURATION", b"DURATION"))
    assert read_whole(path).duration_seconds == pytest.approx(1)
    assert not caplog.records


def test_a_tag_without_a_language_comes_first():
    assert tag({"TITLE-eng": "old", "title": " new "}, "title") == "new"
    assert tag({"TITLE-eng": "old", "titles": "other"}, "title") == "old"


def test_the_length_that_was_forecast_for_a_pipe_is_not_believed(tmp_path, caplog):
    path = write_numbered_clip(tmp_path / "a.mkv", 96, options={"g": "24", "bf": "0"})
    with (piped := tmp_path / "b.mkv").open("wb") as file:
        command = ["ffmpeg", "-v", "error", "-ss", "2", "-i", path, "-c", "copy"]
        subprocess.run([*command, "-f", "matroska", "-"], stdout=file, check=True)
    info = read_whole(piped)
    assert info.duration_seconds == pytest.approx(info.frame_count / 24, abs=2e-3)
    assert info.frame_count < 96
    assert not caplog.records


def element(element_id, *children):
    content = b"".join(each.to_bytes(8) if isinstance(each, int) else each for each in children)
    size = (1 << 56 | len(content)).to_bytes(8)
    return element_id.to_bytes(4).lstrip(b"\0") + size + content


def edition(*spans, ordered=1, default=0, extra=b""):
    chapters = [
        element(
            0xB6,
            element(0x73C4, number),
            element(0x91, start * 10**8),
            element(0x92, end * 10**8),
            extra,
        )
        for number, (start, end) in enumerate(spans, 1)
    ]
    return element(0x45B9, element(0x45DB, default), element(0x45DD, ordered), *chapters)


def with_chapters(path, editions, at_end):
    """A clip of a second, with its chapters before the pictures or else found by a SeekHead."""
    data = write_numbered_clip(path, container_options={"live": "1"}).read_bytes()
    segment_at = data.index(matroska.SEGMENT.to_bytes(4))
    cluster_at = data.index(b"\x1f\x43\xb6\x75")
    info = element(0x1549A966, element(0x2AD7B1, 10**6), element(0x4489, struct.pack(">d", 1000)))
    tracks = element(0x1654AE6B, matroska.first(data, matroska.SEGMENT, 0x1654AE6B))
    chapters, clusters = element(0x1043A770, *editions), data[cluster_at:]

    def seek_head(position):
        seek = element(0x4DBB, element(0x53AB, b"\x10\x43\xa7\x70"), element(0x53AC, position))
        return element(0x114D9B74, seek)

    parts = [info, tracks, chapters, clusters]
    if at_end:
        parts = [
            seek_head(len(seek_head(0) + info + tracks + clusters)),
            info,
            tracks,
            clusters,
            chapters,
        ]
    path.write_bytes(data[:segment_at] + element(matroska.SEGMENT, *parts))
    return path


@pytest.mark.parametrize("at_end", [False, True])
@pytest.mark.parametrize(
    ("editions", "warns"),
    [
        ([edition((0, 2), (8, 10))], True),
        ([edition((0, 5), (0, 10))], True),
        ([edition((0, 5))], True),
        ([edition((0, 10), extra=element(0x6E67, b"another segment!"))], True),
        ([edition((0, 10), extra=element(0x4598, b"\0"))], True),
        ([edition((0, 5), (5, 10))], False),
        ([edition((0, 2), (8, 10), ordered=0)], False),
        ([edition((0, 5)), edition((0, 5), ordered=0, default=1)], False),
    ],
    ids=["skip", "repeat", "short", "link", "disabled", "whole", "plain", "not default"],
)
def test_ordered_chapters_that_would_change_the_film_get_a_warning(
    tmp_path, editions, warns, at_end
):
    info = read_whole(with_chapters(tmp_path / "a.mkv", editions, at_end))
    assert ["ordered chapters" in warning for warning in info.warnings] == [True] * warns


def test_360_degrees_and_stereo_are_listed_and_told_once(tmp_path, caplog):
    path = write_numbered_clip(tmp_path / "a.mp4")
    assert not {"projection", "stereo_3d", "closed_captions"} & set(read_whole(path).facts)
    mapping = box(b"proj", box(b"prhd", bytes(16)) + box(b"equi", bytes(20)))
    add_to_sample_entry(path, b"sv3d", box(b"svhd", bytes(5)) + mapping)
    facts = read_whole(add_to_sample_entry(path, b"st3d", bytes(4) + b"\1")).facts
    assert (facts["projection"], facts["stereo_3d"]) == ("equirectangular", "top and bottom")
    sphere, stereo = caplog.messages
    assert "360°" in sphere
    assert "stereo 3D (top and bottom)" in stereo


@pytest.mark.parametrize(("mode", "layout"), [("left_right", "side by side"), ("mono", None)])
def test_matroska_s_stereo_mode_is_known(tmp_path, mode, layout):
    path = write_numbered_clip(
        tmp_path / "a.mkv", prepare=lambda _, stream: stream.metadata.update(stereo_mode=mode)
    )
    info = read_whole(path)
    assert (info.facts.get("stereo_3d"), len(info.warnings)) == (layout, bool(layout))


def test_a_flat_picture_has_no_projection_and_a_new_kind_is_still_told():
    assert projection({"SPHERICAL": struct.pack("=i", 4)}) is None
    assert stereo_layout({"STEREO3D": struct.pack("=i", 0)}) is None
    assert projection({"SPHERICAL": struct.pack("=i", 99)}) == "other"
    assert stereo_layout({"STEREO3D": struct.pack("=i", 99)}) == "other"


def captioned_clip(folder, first_captioned):
    """H.264 in MP4, with EIA-608 data in one picture."""
    raw = write_numbered_clip(folder / "a.h264", 6, options={"g": "1"})
    message = b"\xb5\x00\x31GA94\x03\x41\xff\xfc\x94\x20\xff"
    sei = b"\0\0\1\x06\x04" + bytes([len(message)]) + message + b"\x80"
    pieces = raw.read_bytes().split(idr := b"\0\0\1\x65")
    pieces[first_captioned] += sei
    raw.write_bytes(idr.join(pieces))
    run_ffmpeg("-i", raw, "-c copy", folder / "a.mp4")
    return folder / "a.mp4"


@pytest.mark.parametrize("first_captioned", [0, 4])
def test_closed_captions_are_noticed_whenever_they_start(tmp_path, caplog, first_captioned):
    with VideoSource(captioned_clip(tmp_path, first_captioned), SourceOptions()) as source:
        assert ("closed_captions" in source.info.facts) == (first_captioned == 0)
        list(source.frames())
        assert source.info.facts["closed_captions"] is True
    assert not caplog.records
