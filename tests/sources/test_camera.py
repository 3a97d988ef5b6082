"""The capture code, on live streams that the tests start, stall and kill."""

import errno
import io
import os
import socket
import threading
import traceback
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import av
import numpy as np
import pytest

from hdrplay.core.encoding import Transfer
from hdrplay.core.errors import UsageError
from hdrplay.playback.player import Player
from hdrplay.sources.camera import capture, devices
from hdrplay.sources.camera import source as camera
from hdrplay.sources.camera.source import CameraSource, without_secrets
from hdrplay.sources.camera.target import Mode, resolve
from hdrplay.sources.options import SourceOptions
from tests.support.clips import HLG, frame_number, numbered_picture
from tests.support.playing import player_threads, wait_until
from tests.support.windows import not_on_windows


@pytest.fixture(autouse=True)
def attached(monkeypatch, tmp_path):
    """Stands in for this computer's cameras, and shortens the waits."""
    found = []
    monkeypatch.setattr(av, "enumerate_input_devices", lambda backend: found)
    monkeypatch.setattr(devices, "DEVICE_FOLDER", tmp_path)
    monkeypatch.setattr(capture, "RETRY_SECONDS", 0.02)
    monkeypatch.setattr(camera, "QUIET_SECONDS", 0.2)
    return found


def device_info(name, description, media="video"):
    return SimpleNamespace(name=name, description=description, media_types=[media])


class Sender:
    """A camera on loopback or a FIFO. It sends numbered frames while `running` is set."""

    def __init__(self, fifo=None, codec="mjpeg", muxer="nut", pixel_format="yuvj420p", tags=None):
        self.fifo, self.encoding = fifo, (codec, muxer, pixel_format, tags or {})
        self.sent, self.connections = -1, 0
        self.running, self.killed, self.closed = (threading.Event() for _ in range(3))
        self.running.set()
        if fifo:
            os.mkfifo(fifo)
            self.address = str(fifo)
        else:
            self.server = socket.create_server(("127.0.0.1", 0))
            self.server.setblocking(False)
            self.address = f"tcp://127.0.0.1:{self.server.getsockname()[1]}"
        self.thread = threading.Thread(target=self._serve)
        self.thread.start()

    def _accept(self):
        if self.fifo:
            descriptor = os.open(self.fifo, os.O_WRONLY | os.O_NONBLOCK)
            os.set_blocking(descriptor, True)
            return open(descriptor, "wb")
        with self.server.accept()[0] as connection:  # It stays open until the file is closed.
            connection.setblocking(True)
            return connection.makefile("wb")

    def _serve(self):
        while not self.closed.wait(0.01):
            if not self.killed.is_set():
                with suppress(OSError), self._accept() as file:
                    self.connections += 1
                    self._stream(file)

    def _stream(self, file):
        codec, muxer, pixel_format, tags = self.encoding
        buffer = io.BytesIO()
        sink = SimpleNamespace(write=buffer.write)
        with av.open(sink, "w", muxer, container_options={"flush_packets": "1"}) as container:
            options = {"tune": "zerolatency", "g": "10"} if codec == "libx264" else {}
            stream = container.add_stream(codec, rate=60, options=options)
            encoder = stream.codec_context
            encoder.width, encoder.height, encoder.pix_fmt = 96, 64, pixel_format
            encoder.thread_count = 1
            for name, value in tags.items():
                setattr(encoder, name, value)
            while not (self.killed.wait(0.004) or self.closed.is_set()):
                if self.running.is_set():
                    picture = numbered_picture((self.sent + 1) % 4096, pixel_format)
                    container.mux(stream.encode(picture))
                    file.write(buffer.getvalue())
                    file.flush()
                    buffer.seek(0)
                    buffer.truncate()
                    self.sent += 1

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.closed.set()
        self.thread.join()
        if not self.fifo:
            self.server.close()


@pytest.fixture(params=["tcp", "fifo"])
def sender(request, tmp_path):
    with Sender(tmp_path / "pipe" if request.param == "fifo" else None) as sender:
        yield sender


@pytest.mark.parametrize("encoding", [(), ("libx264", "mpegts", "yuv420p")])
def test_a_slow_reader_gets_the_newest_frame(encoding):
    with Sender(None, *encoding) as sender, CameraSource(sender.address) as source:
        frames = source.frames()
        for _ in range(5):
            wait_until(lambda goal=sender.sent + 25: sender.sent > goal)
            sender.running.clear()
            wait_until(lambda: source.status)  # All that was sent has had time to arrive.
            assert sender.sent - frame_number(next(frames)) <= 2
            sender.running.set()


def test_a_slow_window_is_never_more_than_two_frames_behind(sender):
    with Player(CameraSource(sender.address)) as player:
        for _ in range(4):
            wait_until(lambda goal=sender.sent + 25: sender.sent > goal)
            sender.running.clear()
            wait_until(lambda: player.source.status)
            assert sender.sent - frame_number(player.poll().frame) <= 2
            sender.running.set()
        assert player.dropped_frames > 0


def test_a_paused_camera_holds_its_picture_and_resumes_live(sender):
    with Player(CameraSource(sender.address), paused=True) as player:
        held = frame_number(wait_until(player.poll).frame)
        wait_until(lambda: sender.sent > held + 40)
        sender.running.clear()
        wait_until(lambda: player.source.status)
        assert player.poll() is None
        player.paused = False
        assert sender.sent - frame_number(player.poll().frame) <= 2


def test_a_dropped_stream_says_so_and_reconnects(sender):
    with Player(CameraSource(sender.address)) as player:
        before = wait_until(player.poll).frame
        sender.killed.set()
        wait_until(lambda: "Reconnecting" in (player.source.status or ""))
        last = sender.sent
        sender.killed.clear()
        wait_until(lambda: player.poll() and frame_number(player.frame) > last)
        wait_until(lambda: player.source.status is None)
        assert player.frame.pts_seconds > before.pts_seconds
        assert (player.ended, player.error) == (False, None)


def test_a_silent_connection_is_given_up_and_made_again(monkeypatch):
    monkeypatch.setattr(capture, "STALL_SECONDS", 0.3)
    with Sender() as sender, CameraSource(sender.address) as source:
        sender.running.clear()
        wait_until(lambda: "Reconnecting" in (source.status or ""))
        sender.running.set()
        wait_until(lambda: sender.connections > 1 and source.status is None)


def test_closing_does_not_wait_for_a_stalled_stream(sender, monkeypatch):
    monkeypatch.setattr(capture, "STALL_SECONDS", 3600.0)
    before = player_threads()
    player = Player(CameraSource(sender.address))
    sender.running.clear()
    assert "Waiting" in wait_until(lambda: player.source.status)
    player.close()
    sender.killed.set()
    wait_until(lambda: player_threads() <= before)


def test_ten_bit_hlg_keeps_its_tags_and_options_override_them():
    with Sender(None, "libx264", "mpegts", "yuv420p10le", HLG) as sender:
        for options, transfer in (
            (None, Transfer.HLG),
            (SourceOptions(transfer="pq"), Transfer.PQ),
        ):
            with CameraSource(sender.address, options) as source:
                frame = next(source.frames())
            assert (frame.encoding.transfer, frame.encoding.bit_depth) == (transfer, 10)
            assert (source.info.size, source.info.seekable) == ((96, 64), False)


def test_raw_sixteen_bit_frames_arrive_untouched(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    pixels = np.arange(48, dtype="<u2").reshape(6, 8) * 1365
    with open(path, "r+b", buffering=0) as pipe:
        pipe.write(pixels.tobytes())
        with CameraSource(str(path), size=(8, 6), rate=50, pixel_format="gray16le") as source:
            np.testing.assert_array_equal(next(source.frames()).planes[0], pixels)
            assert source.info.frame_rate == 50


def test_a_pipe_that_nobody_writes_to_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setattr(capture, "OPEN_SECONDS", 0.2)
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(camera.NoCameraError, match="no picture came"):
        CameraSource(str(tmp_path / "pipe"))


def test_no_camera_a_wrong_name_and_a_file(tmp_path):
    (tmp_path / "clip.mkv").write_bytes(b"x")
    assert camera.list_cameras() == []
    for device, words in [
        (None, "no camera found"),
        ("7", "7: no such camera"),
        (str(tmp_path / "clip.mkv"), "is a file"),
    ]:
        with pytest.raises(camera.NoCameraError, match=words):
            CameraSource(device)


@pytest.mark.parametrize(
    ("number", "kind", "words"),
    [
        (errno.EBUSY, camera.CameraBusyError, "busy"),
        (errno.EACCES, camera.CameraPermissionError, "'video' group"),
        (errno.ENODEV, camera.NoCameraError, "no camera is there"),
        (errno.EINVAL, camera.CameraError, "another size"),
    ],
)
def test_each_refusal_by_a_driver_has_its_own_error(
    attached, monkeypatch, tmp_path, number, kind, words
):
    monkeypatch.setattr(devices, "CAMERA_BACKEND", "v4l2")
    attached.append(device_info(str(tmp_path / "video0"), "Desk camera"))
    monkeypatch.setattr(av, "open", lambda *_, **__: av.error.err_check(-number))
    with pytest.raises(kind, match=f"Desk camera: .*{words}"):
        CameraSource()


def test_a_camera_that_may_not_be_opened_is_still_listed(monkeypatch, tmp_path):
    monkeypatch.setattr(devices, "CAMERA_BACKEND", "v4l2")
    for name in ("video10", "video2"):
        (tmp_path / name).touch()
    assert [found.name for found in camera.list_cameras()] == ["video2", "video10"]


@pytest.mark.parametrize(
    ("backend", "address", "format_key"),
    [
        ("v4l2", "b", "input_format"),
        ("dshow", "video=b", "pixel_format"),
        ("avfoundation", "b:none", "pixel_format"),
    ],
)
def test_each_system_is_asked_in_its_own_words(attached, monkeypatch, backend, address, format_key):
    monkeypatch.setattr(devices, "CAMERA_BACKEND", backend)
    attached += [
        device_info("m", "Desk mic", "audio"),
        device_info("a", "Lid"),
        device_info("b", "Desk"),
    ]
    target = resolve("desk", Mode((640, 480), 60.0, "NV12"))
    assert (target.name, target.address, target.format) == ("Desk", address, backend)
    wanted = {"video_size": "640x480", "framerate": "60", format_key: "nv12"}
    assert wanted.items() <= target.options.items()
    assert target.preferred == ()
    assert bool(resolve("desk", Mode()).preferred) == (backend == "avfoundation")


def test_on_a_mac_landscape_sizes_are_tried_first_and_the_name_has_no_uid(attached, monkeypatch):
    def refuse(*_, container_options, **__):
        asked.append(container_options.get("video_size"))
        av.error.err_check(-errno.EIO)

    asked = []
    monkeypatch.setattr(devices, "CAMERA_BACKEND", "avfoundation")
    monkeypatch.setattr(av, "open", refuse)
    attached.append(device_info("0", "Lid Camera  [uid:0x8020000005ac8514]"))
    with pytest.raises(camera.CameraError, match=r"^Lid Camera: the camera would not start"):
        CameraSource()
    assert asked[:3] == ["1920x1080", "1280x720", None]


@pytest.mark.parametrize(("backend", "names"), [("dshow", ["Lid"]), ("v4l2", ["Lid", "Untyped"])])
def test_on_windows_a_device_of_no_media_type_is_no_camera(attached, monkeypatch, backend, names):
    monkeypatch.setattr(devices, "CAMERA_BACKEND", backend)
    attached += [device_info("a", "Lid"), device_info("b", "Untyped")]
    attached[1].media_types = []
    assert [each.name for each in camera.list_cameras()] == names


@pytest.mark.parametrize(
    ("address", "shown"),
    [
        ("rtsp://admin:secret@cam.invalid:554", "rtsp://cam.invalid:554"),
        ("rtsp://admin:se@cret@cam.invalid/live", "rtsp://cam.invalid/…"),
        ("rtsp://admin:se/cr#et@cam.invalid/live", "rtsp://…"),
        ("http://cam.invalid/feed?user=a@b&token=secret", "http://…"),
        ("rtmp://cam.invalid/app/secret", "rtmp://cam.invalid/…"),
        ("srt://[::1]:9000?passphrase=secret", "srt://[::1]:9000/…"),
        ("admin:secret@cam.invalid/live", "the address given"),
        ("/dev/video0", "/dev/video0"),
    ],
)
def test_secrets_are_left_out_of_names(address, shown):
    assert without_secrets(address) == shown


@pytest.mark.parametrize(
    ("status", "kind"),
    [(401, camera.CameraPermissionError), (404, camera.NoCameraError), (200, camera.CameraError)],
)
def test_secrets_are_left_out_of_errors_and_logs(status, kind, capfd, caplog, monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response_only(status)
            self.end_headers()
            self.wfile.write(b"<html>Please log in</html>")

    monkeypatch.delenv("http_proxy", raising=False)
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        address = f"http://me:hunter2@127.0.0.1:{server.server_port}/feed?token=hunter2"
        try:
            with pytest.raises(kind, match=r"127\.0\.0\.1") as caught:
                CameraSource(address, rate=30)
        finally:
            server.shutdown()
    told = [*traceback.format_exception(caught.value), *capfd.readouterr(), caplog.text]
    assert "hunter2" not in "".join(told)


@not_on_windows("FFmpeg is not told of a refusal under Wine, and waits for its time limit")
def test_nobody_listening():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(camera.NoCameraError, match="connection refused"):
            CameraSource(f"rtsp://127.0.0.1:{reserved.getsockname()[1]}/live")


def test_a_url_of_another_kind_is_refused(tmp_path):
    with pytest.raises(UsageError, match="rtsp"):
        CameraSource(f"file://{tmp_path}/clip.mkv")
