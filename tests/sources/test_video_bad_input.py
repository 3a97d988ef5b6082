"""Files that are broken, mislabelled or oddly named, and decoders that fail."""

import gc
import os
import random
import socket
import struct
import subprocess
import sys
import time
import wave
from contextlib import suppress
from types import SimpleNamespace

import av
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageCms

from hdrplay.core.errors import HdrplayError
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.video import decoder, hardware
from hdrplay.sources.video import source as video_source
from hdrplay.sources.video.source import VideoSource
from tests.support.clips import frame_number, write_numbered_clip

SHORT_GROUPS = {"g": "12", "bf": "0", "sc_threshold": "0"}
FAST_START = {"movflags": "faststart"}


def numbers(path, start_seconds=0, **options):
    with VideoSource(path, SourceOptions(**options)) as source:
        return [frame_number(frame) for frame in source.frames(start_seconds)]


def assert_refused(path, cause):
    with pytest.raises(HdrplayError, match=cause) as raised:
        VideoSource(path, SourceOptions())
    assert str(raised.value).startswith(f"{path}: ")
    assert "\n" not in str(raised.value)


def packet_spans(path):
    with av.open(path) as container:
        return [(packet.pos, packet.size) for packet in container.demux(video=0) if packet.size]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("empty.mp4", b"", "empty"),
        ("page.mp4", b"<html>Not found</html>" * 40, "not a video"),
        ("notes.txt", b"Shot list\n" * 400, "not a video"),
        ("noise.mkv", random.Random(1).randbytes(5000), "not a video"),
        ("cursor.ani", b"RIFF\x10\0\0\0ACONanih" + bytes(8), "not supported"),
        ("cut.avi", b"RIFF\x10\0\0\0AVI LIST", "cut off"),
        ("zeros.h265", bytes(5000), "damaged"),
        ("cues.srt", b"1\n00:00:01,000 --> 00:00:02,000\nHello\n", "no video"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_video_is_refused(tmp_path, capfd, name, content, cause):
    (tmp_path / name).write_bytes(content)
    assert_refused(tmp_path / name, cause)
    assert capfd.readouterr().err == ""


def test_what_is_not_a_file_is_refused(tmp_path):
    assert_refused(tmp_path / "missing.mp4", "no such file")
    assert_refused(tmp_path, "folder")
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe")
        assert_refused(tmp_path / "pipe", "not an ordinary file")


def test_audio_alone_is_refused(tmp_path):
    with wave.open(str(tmp_path / "tone.mp4"), "wb") as file:
        file.setparams((1, 2, 8000, 0, "NONE", ""))
        file.writeframes(bytes(8000))
    assert_refused(tmp_path / "tone.mp4", "sound but no video")


def test_an_unknown_codec_is_refused(tmp_path):
    path = write_numbered_clip(tmp_path / "a.mkv")
    path.write_bytes(path.read_bytes().replace(b"V_MPEG4/ISO/AVC", b"V_MPEG9/ISO/XYZ"))
    assert_refused(path, "not supported, having no decoder")


def test_encrypted_video_is_not_called_damaged(tmp_path):
    key = "0123456789abcdef" * 2
    muxing = {"encryption_scheme": "cenc-aes-ctr", "encryption_key": key, "encryption_kid": key}
    assert_refused(write_numbered_clip(tmp_path / "a.mp4", container_options=muxing), "encrypted")
    data = bytearray(write_numbered_clip(tmp_path / "a.ts").read_bytes())
    for at in range(0, len(data), 188):
        if int.from_bytes(data[at + 1 : at + 3]) & 0x1FFF == 0x100:
            data[at + 3] |= 0x80
            data[at + 4 : at + 188] = b"\x55" * 184
    (tmp_path / "a.ts").write_bytes(data)
    assert_refused(tmp_path / "a.ts", "encrypted, which is not supported")


def test_a_feature_that_the_decoder_lacks_is_not_called_damage(tmp_path):
    path = write_numbered_clip(tmp_path / "a.mov", 2, codec="mjpeg", pixel_format="yuvj420p")
    data = bytearray(path.read_bytes())
    for start, _ in packet_spans(path):
        data[data.index(b"\xff\xc0", start) + 11] = 0x33  # Luma is sampled 3 by 3.
    path.write_bytes(data)
    assert_refused(path, "a kind of video that is not supported")


def test_a_segment_without_its_header_is_not_called_damaged(tmp_path):
    muxing = {"movflags": "frag_keyframe+empty_moov"}
    path = write_numbered_clip(tmp_path / "a.mp4", container_options=muxing)
    data = path.read_bytes()
    path.write_bytes(data[data.index(b"moof") - 4 :])
    assert_refused(path, "one segment of a stream")


def test_a_file_cut_off_before_its_index_is_refused(tmp_path):
    path = write_numbered_clip(tmp_path / "cut.mp4")
    path.write_bytes(path.read_bytes()[:1500])
    assert_refused(path, "cut off")


@pytest.mark.parametrize(("name", "muxing"), [("cut.mp4", FAST_START), ("cut.mkv", None)])
def test_a_cut_off_file_plays_what_there_is_with_one_warning(tmp_path, caplog, name, muxing):
    path = write_numbered_clip(tmp_path / name, 72, options=SHORT_GROUPS, container_options=muxing)
    path.write_bytes(path.read_bytes()[: packet_spans(path)[30][0] + 2])
    assert numbers(path) == list(range(30))
    assert len(caplog.records) == 1
    assert name in caplog.text
    assert numbers(path, 2.5) == [29]


@pytest.mark.parametrize("codec", ["libx264", "libx265", "libvpx-vp9", "libsvtav1", "mjpeg"])
def test_a_damaged_packet_is_skipped_with_a_warning(tmp_path, caplog, codec):
    path = write_numbered_clip(
        tmp_path / "hurt.mp4",
        72,
        codec=codec,
        options=SHORT_GROUPS,
        pixel_format="yuvj420p" if codec == "mjpeg" else "yuv420p",
    )
    start, size = packet_spans(path)[30]
    data = bytearray(path.read_bytes())
    data[start : start + size] = b"\xff" * size
    path.write_bytes(data)
    found = numbers(path)
    assert found[:24] == list(range(24))
    assert found[-36:] == list(range(36, 72))
    assert [record.levelname for record in caplog.records] == ["WARNING"]
    assert "hurt.mp4: damaged" in caplog.text


@pytest.mark.skipif(os.name == "nt", reason="Windows does not let an open file be renamed")
def test_a_file_that_goes_away_gives_one_line_and_can_come_back(tmp_path):
    path = write_numbered_clip(tmp_path / "a.mp4", options=SHORT_GROUPS)
    with VideoSource(path, SourceOptions()) as source:
        list(source.frames())
        moved = path.rename(tmp_path / "b.mp4")
        with pytest.raises(HdrplayError, match="no such file"):
            next(source.frames())
        moved.rename(path)
        assert frame_number(next(source.frames(0.75))) == 18


@pytest.fixture(scope="module")
def whole_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    names = ("a.mp4", "a.mkv", "a.ts", "a.h264", "a.avi")
    return [write_numbered_clip(folder / name, 12, options={"g": "4"}) for name in names]


@given(st.data())
def test_random_damage_gives_frames_or_one_line(tmp_path, whole_files, data):
    whole = data.draw(st.sampled_from(whole_files))
    content = bytearray(whole.read_bytes())
    places = st.integers(0, len(content) - 1)
    for place, byte in data.draw(st.lists(st.tuples(places, st.integers(0, 255)), max_size=20)):
        content[place] = byte
    path = tmp_path / whole.name
    path.write_bytes(content[: data.draw(st.none() | places)])
    with suppress(HdrplayError), VideoSource(path, SourceOptions()) as source:
        for start_seconds in (0, 0.4, 0.2):
            times = [frame.pts_seconds for frame in source.frames(start_seconds)]
            assert times
            assert times == sorted(set(times))


@pytest.mark.parametrize("size", [(40000, 16), (20000, 20000), (65000, 65000)])
def test_a_header_past_the_size_limit_is_refused(tmp_path, size):
    path = write_numbered_clip(tmp_path / "huge.avi", 1, codec="ffv1")
    data = bytearray(path.read_bytes())
    struct.pack_into("<II", data, data.index(b"strf") + 12, *size)
    path.write_bytes(data)
    assert_refused(path, "size limit")


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such names")
@pytest.mark.parametrize(
    "name",
    [
        "take:1 50% [ü].MP4",
        "concat:a|b.mp4",
        "pipe:0",
        "-x.mp4",
        "%04d.mp4",
        "夜?#.mkv",
        "\udcff.mp4",
    ],
    ids=ascii,
)
def test_a_local_name_is_always_a_file(tmp_path, monkeypatch, name):
    path = write_numbered_clip(tmp_path / "a.mp4", 3).rename(tmp_path / name)
    monkeypatch.chdir(tmp_path)
    assert numbers(path.relative_to(tmp_path)) == [0, 1, 2]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.m3u8", "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{address}\n#EXT-X-ENDLIST\n"),
        ("a.mp4", "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\n{address}\n"),
        ("a.mkv", "ffconcat version 1.0\nfile {address}\n"),
    ],
)
def test_a_playlist_opens_no_address(tmp_path, name, text):
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/a.ts"
        (tmp_path / name).write_text(text.format(address=address))
        assert_refused(tmp_path / name, "playlist")
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_an_icc_profile_does_not_crash_the_process(tmp_path):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    Image.new("RGB", (8, 8)).save(tmp_path / "a.png", icc_profile=profile)
    script = (
        "import av, sys; from hdrplay.sources.video.frames import read_picture\n"
        "for _ in range(20): read_picture(next(av.open(sys.argv[1]).decode()))"
    )
    assert subprocess.run([sys.executable, "-c", script, tmp_path / "a.png"]).returncode == 0


def test_pictures_are_freed_without_the_garbage_collector(tmp_path):
    path = write_numbered_clip(tmp_path / "a.mp4", 200, options={"x264-params": "tff=1"})
    gc.collect()
    gc.disable()
    try:
        before = sum(isinstance(thing, av.VideoFrame) for thing in gc.get_objects())
        with VideoSource(path, SourceOptions()) as source:
            for _ in zip(range(150), source.frames(), strict=False):
                pass
            alive = sum(isinstance(thing, av.VideoFrame) for thing in gc.get_objects())
    finally:
        gc.enable()
    assert alive - before <= 8


@pytest.mark.skipif(sys.platform != "linux", reason="counts the threads in /proc")
def test_closing_ends_the_decoders_threads(tmp_path):
    path = write_numbered_clip(tmp_path / "a.mp4")
    before = set(os.listdir("/proc/self/task"))
    source = VideoSource(path, SourceOptions())
    frames = source.frames()
    next(frames)
    assert set(os.listdir("/proc/self/task")) - before
    source.close()
    source.close()
    assert list(frames) == list(source.frames()) == []
    deadline = time.monotonic() + 30
    while set(os.listdir("/proc/self/task")) - before:
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_hardware_decoding_gives_the_same_frames_with_or_without_a_device(tmp_path, capfd):
    path = write_numbered_clip(tmp_path / "a.mp4")
    capfd.readouterr()
    assert numbers(path, hardware_decoding=True) == list(range(24))
    assert capfd.readouterr().err == ""


def test_no_device_is_found_for_a_codec_that_none_decodes():
    assert hardware.find_device(av.Codec("utvideo", "r")) is None


class FailingDevice:
    """A software decoder that passes for hardware, and gives up after so many packets."""

    def __init__(self, codec, packets, pixel_format="nv12"):
        self._codec, self._packets, self._pixel_format = codec, packets, pixel_format

    def __getattr__(self, name):
        return getattr(self._codec, name)

    def decode(self, packet):
        self._packets -= 1
        if self._packets < 0:
            raise av.ExternalError(-1, "the device was lost")
        return [each.reformat(format=self._pixel_format) for each in self._codec.decode(packet)]


@pytest.mark.parametrize(
    ("packets", "pixel_format", "first_decoder"),
    [(0, "nv12", "software"), (40, "nv12", "mock"), (999, "yuv420p", "software")],
    ids=["refused", "fails later", "FFmpeg fell back in silence"],
)
def test_software_takes_over_from_a_device_that_fails(
    tmp_path, monkeypatch, caplog, packets, pixel_format, first_decoder
):
    real_open, real_init = decoder.open_container, decoder.VideoDecoder.__init__

    def init(self, path, choice, hardware=None):
        real_init(self, path, choice, hardware)
        if hardware:
            self.codec = FailingDevice(self.codec, packets, pixel_format)

    monkeypatch.setattr(
        video_source, "find_device", lambda codec: hardware.Device("mock", object())
    )
    monkeypatch.setattr(decoder, "open_container", lambda path, hardware: real_open(path))
    monkeypatch.setattr(decoder.VideoDecoder, "__init__", init)
    path = write_numbered_clip(tmp_path / "a.mp4", 72)
    with VideoSource(path, SourceOptions(hardware_decoding=True)) as source:
        assert source.info.facts["decoder"] == first_decoder
        assert [frame_number(frame) for frame in source.frames()] == list(range(72))
        assert source.info.facts["decoder"] == "software"
    assert not caplog.records


@pytest.mark.parametrize(
    ("packets", "turn", "first_decoder", "last_decoder"),
    [
        (None, 0, "software", "software"),
        (999, 0, "mock", "mock"),
        (12, 0, "mock", "software"),
        (999, 180, "software", "software"),
    ],
    ids=["refused", "works", "fails later", "turned"],
)
def test_av1_goes_to_the_decoder_that_takes_a_device(
    tmp_path, monkeypatch, packets, turn, first_decoder, last_decoder
):
    """With no `packets` that is FFmpeg's real one, which refuses to work without a device."""
    create = decoder._create

    def simulated(name, device):
        assert name == "av1"
        return FailingDevice(create("libdav1d"), packets)

    if packets:
        monkeypatch.setattr(decoder, "_create", simulated)
    monkeypatch.setattr(video_source, "find_device", lambda _: hardware.Device("mock", None, "av1"))
    path = write_numbered_clip(
        tmp_path / "a.mp4",
        codec="libsvtav1",
        prepare=lambda _, stream: turn and stream.set_display_rotation(turn),
    )
    with VideoSource(path, SourceOptions(hardware_decoding=True)) as source:
        assert source.info.facts["decoder"] == first_decoder
        frames = list(source.frames())
        assert source.info.facts["decoder"] == last_decoder
    assert [frame_number(frame) for frame in frames] == list(range(24))
    assert {frame.orientation.flip_x for frame in frames} == {bool(turn)}


def test_a_device_is_asked_for_av1_by_the_decoder_that_can_use_it(monkeypatch):
    context = SimpleNamespace(create=lambda codec, *_: SimpleNamespace(is_hwaccel=codec == "av1"))
    monkeypatch.setattr(hardware, "hwdevices_available", lambda: ["cuda"])
    monkeypatch.setattr(av, "CodecContext", context)
    device = hardware.find_device(av.Codec("libdav1d", "r"))
    assert (device.name, device.decoder) == ("cuda", "av1")
