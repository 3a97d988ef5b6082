"""How much picture is missing from a damaged file, and that a whole one is never accused."""

import pytest

from hdrplay.sources.options import SourceOptions
from hdrplay.sources.video.source import VideoSource
from tests.sources.test_video_bad_input import packet_spans
from tests.support.clips import write_numbered_clip
from tests.support.ffmpeg import ffmpeg_clip

COUNT = 96
MUXING = {"mp4": {"movflags": "faststart"}, "mkv": {"cluster_time_limit": "400"}}


def clip(path, codec, **keywords):
    keywords.setdefault("options", {"g": "24"})
    muxing = MUXING.get(path.suffix[1:])
    return write_numbered_clip(path, COUNT, codec=codec, container_options=muxing, **keywords)


def assert_loss_is_told(path, caplog):
    with VideoSource(path, SourceOptions()) as source:
        missing = COUNT - len(list(source.frames()))
        list(source.frames())
        found = sum(loss.frames for loss in source.losses)
    assert missing > 0
    assert abs(found - missing) <= 1
    (message,) = caplog.messages
    assert f"about {found} frame" in message


@pytest.mark.parametrize(
    ("name", "codec"),
    [
        ("a.mkv", "libx264"),
        ("a.webm", "libvpx-vp9"),
        ("a.mp4", "libx265"),
        ("a.mp4", "libx264"),
        ("a.ts", "libx264"),
        ("a.ts", "libx265"),
        ("a.avi", "mpeg4"),
        ("a.flv", "libx264"),
    ],
)
@pytest.mark.parametrize("packets", [(30, 40), (50, 53)])
def test_a_zeroed_block_is_measured(tmp_path, caplog, name, codec, packets):
    path = clip(tmp_path / name, codec)
    spans, data = packet_spans(path), bytearray(path.read_bytes())
    start, end = (spans[number][0] for number in packets)
    data[start:end] = bytes(end - start)
    path.write_bytes(data)
    assert_loss_is_told(path, caplog)


@pytest.mark.parametrize(
    ("name", "codec"), [("a.avi", "mpeg4"), ("a.mkv", "libx264"), ("a.mp4", "libx264")]
)
@pytest.mark.parametrize("kept", [59, 92])
def test_a_lost_end_is_measured(tmp_path, caplog, name, codec, kept):
    path = clip(tmp_path / name, codec, audio="mp2" if name == "a.avi" else "aac")
    path.write_bytes(path.read_bytes()[: packet_spans(path)[kept][0]])
    assert_loss_is_told(path, caplog)


@pytest.mark.parametrize("name", ["a.mkv", "a.mp4", "a.ts"])
def test_a_variable_rate_is_no_loss(tmp_path, caplog, name):
    times = [number / 24 + number // 40 for number in range(COUNT)]
    with VideoSource(
        clip(tmp_path / name, "libx264", times=times, audio="aac"), SourceOptions()
    ) as source:
        assert len(list(source.frames())) == COUNT
        assert source.losses == ()
    assert not caplog.records


@pytest.mark.parametrize("codec", ["libx264", "libx265", "mpeg2video"])
def test_a_broadcast_that_starts_between_key_frames_is_no_loss(tmp_path, codec):
    path = clip(tmp_path / "a.ts", codec, options={"g": "24", "bf": "2"})
    path.write_bytes(path.read_bytes()[packet_spans(path)[10][0] :])
    with VideoSource(path, SourceOptions()) as source:
        for seconds in (0, 2.3, 1.2):
            list(source.frames(seconds))
        assert source.losses == ()


def test_a_loss_has_a_place_and_a_viewer_hears_of_it_before_the_end(tmp_path, caplog):
    path = clip(tmp_path / "a.mkv", "libx264", rate=12, options={"g": "12", "bf": "0"})
    spans, data = packet_spans(path), bytearray(path.read_bytes())
    data[spans[26][0] : spans[28][0]] = bytes(spans[28][0] - spans[26][0])
    path.write_bytes(data)
    with VideoSource(path, SourceOptions(interactive=True)) as source:
        told_at = next(frame.pts_seconds for frame in source.frames() if caplog.records)
        assert 2 < told_at < 6
        assert any(loss.touches(2, 3) for loss in source.losses)
        assert not any(loss.touches(0, 1) or loss.touches(4, 8) for loss in source.losses)
    assert len(caplog.records) == 1


def test_the_empty_chunks_at_the_start_of_xvid_are_no_loss(tmp_path):
    path = ffmpeg_clip(tmp_path / "a.avi", "-c:v libxvid -bf 2", seconds=1)
    with VideoSource(path, SourceOptions()) as source:
        assert len(list(source.frames())) > 20
        assert source.losses == ()
