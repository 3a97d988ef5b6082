"""The real window under Xvfb, driven with xdotool."""

import signal
import socket
import subprocess
import threading
from contextlib import closing, suppress
from types import SimpleNamespace

import av
import numpy as np
import pytest
from PIL import Image

from hdrplay.color.transfer import linear_to_srgb
from hdrplay.config.preferences import read_preferences
from hdrplay.config.presets import saved_presets
from hdrplay.pipeline.settings import PARAMETERS
from tests.support.clips import frame_number, numbered_picture, write_numbered_clip
from tests.support.desktop import Desktop
from tests.support.pictures import nits as light_of
from tests.support.pictures import pfs_bytes
from tests.support.programs import assert_one_line_error, hdrplay
from tests.support.sessions import write_landscape
from tests.support.web import serving

SIZE = ("--size", "640x360")
# The side panel is 352 pixels wide, so this leaves the picture 640×360 between bars of 90.
WITH_PANEL = ("--size", "992x540")
EXPOSURE_ROW = 223
ACCENT = (250, 168, 56)


@pytest.fixture(scope="module")
def desktop():
    with closing(Desktop()) as desktop:
        yield desktop


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def nits(tmp_path):
    return write_landscape(tmp_path / "land.exr", (640, 360))


def converted(*options):
    assert hdrplay("convert", "land.exr", "out.png", "--overwrite", *options).returncode == 0
    return np.asarray(Image.open("out.png"), int)


def alike(pixels, expected):
    """Within the one code that dither may add."""
    return np.abs(pixels - expected).max() <= 1


def accented(pixels):
    return np.abs(pixels - ACCENT).max(axis=-1) <= 1


def until_a_picture(app):
    """Before its first, the window is a dark grey and not black."""
    app.until_pixels(lambda pixels: np.median(pixels) > 30)


def until_frame(app, number):
    app.until_pixels(lambda pixels: pixels.any() and frame_number(pixels) == number)


def test_playing_seeking_stepping_and_quitting(desktop, tmp_path):
    name = "100% ##1 %s 日本.mkv"
    write_numbered_clip(tmp_path / name, 600, rate=4, size=(192, 108), audio="aac")
    with desktop.run(name, *SIZE) as app:
        app.until_pixels(lambda pixels: frame_number(pixels) >= 2)
        assert app.title == f"{name} – hdrplay"
        for keys, number in (
            ("space Home", 0),
            ("Right Right", 40),
            ("period", 41),
            ("comma comma", 39),
        ):
            app.press(*keys.split())
            until_frame(app, number)
        app.drag((100, 307), (400, 307))
        until_frame(app, 379)  # The line runs from 17.6 to 622.4.
        app.until_pixels(lambda pixels: accented(pixels[307, 30:390]).all())
        app.point(320, 150)
        app.until_pixels(lambda pixels: not accented(pixels).any())
        app.quit()
        assert app.stderr == ""
    with desktop.run(name, *SIZE) as app:
        until_a_picture(app)
        app.press("space")
        assert frame_number(app.pixels()) >= 379


def test_the_bar_has_thumbnails_menus_and_a_fine_drag_and_spares_subtitles(desktop, tmp_path):
    def is_green(pixels):
        return (pixels[..., 1] > 150) & (pixels[..., ::2].max(axis=-1) < 30)

    write_numbered_clip(tmp_path / "film.mkv", 600, rate=4, size=(192, 108))
    (tmp_path / "film.srt").write_text("00:00:00,000 --> 00:09:00,000\n<font color=lime>HH</font>")
    with desktop.run("film.mkv", "--pause", *SIZE) as app:
        plain = app.until_pixels(lambda pixels: is_green(pixels).any())
        app.point(500, 307)
        # The picture on the card is 208×117, and that moment's frame is number 478 or so.
        shown = app.until_pixels(lambda p: abs(frame_number(p[152:269, 396:604]) - 478) < 3)
        full = plain[is_green(plain)][:, 1].max()
        assert (shown == (0, full, 0)).all(axis=2).sum() == (plain == (0, full, 0)).all(
            axis=2
        ).sum()
        desktop.xdotool("keydown", "Shift_L")
        app.drag((300, 307), (602, 307))
        desktop.xdotool("keyup", "Shift_L")
        app.point(320, 100)
        until_frame(app, 29)
        app.point(405, 336)
        app.click(405, 336)
        app.until_pixels(lambda pixels: accented(pixels[200:290]).any())
        app.click(405, 276)
        app.point(320, 100)
        app.until_pixels(lambda pixels: not (is_green(pixels).any() or accented(pixels).any()))
        app.quit()
        assert app.stderr == ""


def test_a_capture_asked_for_just_before_quitting_is_saved(desktop, nits, tmp_path):
    with desktop.run("land.exr", *SIZE) as app:
        until_a_picture(app)
        app.process.send_signal(signal.SIGSTOP)  # So that both keys arrive together.
        app.press("s", "q")
        app.process.send_signal(signal.SIGCONT)
        assert app.process.wait() == 0
    assert np.asarray(Image.open(tmp_path / "land-0001.png")).shape == (360, 640, 3)


def test_shift_makes_a_slider_fine(desktop, nits):
    with desktop.run("land.exr", *WITH_PANEL) as app:
        until_a_picture(app)
        app.press("Tab")
        app.until_pixels(lambda pixels: accented(pixels[:50, 640:]).any())
        desktop.xdotool("keydown", "Shift_L")
        app.drag((830, EXPOSURE_ROW), (870, EXPOSURE_ROW))
        desktop.xdotool("keyup", "Shift_L")
        app.quit()
    exposure, share = PARAMETERS["exposure"], 40 / 158 / 10
    wanted = share * (exposure.maximum - exposure.minimum)
    assert read_preferences().picture.values == {"exposure": pytest.approx(wanted, rel=0.06)}


def test_the_picture_is_that_of_convert_and_follows_the_window(desktop, nits):
    expected = converted()
    with desktop.run("land.exr") as app:
        assert app.size == (640, 360)
        app.until_pixels(lambda pixels: alike(pixels, expected))
        desktop.xdotool("windowsize", app.window, 840, 360)
        app.until(lambda: app.measure() == (840, 360))
        pixels = app.until_pixels(lambda pixels: alike(pixels[:, 100:740], expected))
        assert not pixels[:, :100].any()
        app.press("question")
        app.until_pixels(lambda pixels: pixels.mean() < 50)
        app.press("Escape")
        app.until_pixels(lambda pixels: alike(pixels[:, 100:740], expected))
        app.quit()


def test_the_exploration_window_is_dragged_resized_and_given_a_range(desktop, nits):
    def holds(pixels, low, high, inside):
        linear = 255 * linear_to_srgb(np.clip((nits - low) / (high - low), 0, 1))
        return alike(pixels[90:450, :640][inside], linear[inside])

    with desktop.run("land.exr", *WITH_PANEL) as app:
        until_a_picture(app)
        app.press("E", "Tab")
        app.until_pixels(lambda pixels: accented(pixels[197, 230:410]).all())
        for x, text in ((840, "20"), (925, "300")):
            app.click(x, 277)
            app.enter(text)
        app.until_pixels(lambda pixels: holds(pixels, 20, 300, np.s_[108:252, 224:416]))
        app.drag((320, 270), (220, 220))
        app.until_pixels(lambda pixels: holds(pixels, 20, 300, np.s_[58:202, 124:316]))
        app.drag((316, 292), (416, 322))
        app.click(200, 200, button=4)
        app.click(200, 200, button=4)
        app.until_pixels(lambda pixels: holds(pixels, 40, 600, np.s_[58:232, 124:416]))
        app.drag((670, 100), (720, 100))
        app.until_pixels(lambda pixels: pixels[148:322, 124:416].mean() > 250)
        app.quit()


def test_a_slider_moves_the_picture_and_a_saved_preset_works_with_convert(desktop, nits):
    plain = converted()
    with desktop.run("land.exr", *WITH_PANEL) as app:
        until_a_picture(app)
        app.press("Tab")
        app.until_pixels(lambda pixels: alike(pixels[90:450, :640], plain))
        app.drag((890, 223), (905, 223))
        app.until_pixels(lambda pixels: pixels[90:450, :640].mean() > plain.mean() + 10)
        app.click(890, 98)
        app.enter("Bright quay")
        app.until(saved_presets)
        expected = converted("--preset", "bright quay")
        app.until_pixels(lambda pixels: alike(pixels[90:450, :640], expected))
        app.quit()
    assert read_preferences().picture.values["exposure"] > 0.5
    assert np.array_equal(converted(), plain)


def test_the_dialog_opens_files_and_a_bad_one_leaves_the_window_alive(desktop, nits, tmp_path):
    (tmp_path / "bad.mkv").write_text("not a film")
    with desktop.run(*SIZE) as app:
        for typed, title in (("bad", "bad.mkv"), ("land.exr", "land.exr")):
            app.until_pixels(lambda pixels: accented(pixels).any())
            app.press("ctrl+l")
            app.enter(typed)
            app.until(lambda title=title: app.title == f"{title} – hdrplay")
        app.until_pixels(lambda pixels: pixels.mean() > 60)
        app.quit()
        assert app.stderr == ""


def test_the_dialog_takes_arrow_keys_and_addresses(desktop, nits, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "z.exr").write_bytes((tmp_path / "land.exr").read_bytes())
    with serving(tmp_path) as server, desktop.run(*SIZE, tmp_path / "land.exr") as app:
        server.login = "me:hunter2"
        app.press("ctrl+l", "Up", "Return")
        app.until(lambda: app.title == "z.exr – hdrplay")
        app.press("ctrl+l")
        app.enter(server.url("land.exr", server.login))
        app.until(lambda: app.title == "land.exr – hdrplay" and server.requests)
        app.quit()
        assert app.stderr == ""


class Camera:
    """A stream on loopback that shows `number`, and hangs up while that is None."""

    def __init__(self, number):
        self.number, self._closed = number, threading.Event()
        self._server = socket.create_server(("127.0.0.1", 0))
        self._server.settimeout(0.05)
        self.host = f"127.0.0.1:{self._server.getsockname()[1]}"
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    def _serve(self):
        while not self._closed.is_set():
            with suppress(OSError, av.FFmpegError), self._server.accept()[0] as connection:
                self._send(connection)

    def _send(self, connection):
        def write(data):
            with suppress(OSError):
                connection.sendall(data)

        options = {"flush_packets": "1"}
        with av.open(SimpleNamespace(write=write), "w", "nut", container_options=options) as output:
            stream = output.add_stream("mjpeg", 10, width=192, height=108, pix_fmt="yuvj420p")
            while not self._closed.wait(0.1) and (number := self.number) is not None:
                output.mux(stream.encode(numbered_picture(number, "yuvj420p", (192, 108))))

    def close(self):
        self._closed.set()
        self._thread.join()
        self._server.close()


def test_a_camera_is_recorded_and_comes_back_after_a_break(desktop, tmp_path, config_folder):
    with (
        closing(Camera(5)) as camera,
        desktop.run("camera", f"tcp://me:hunter2@{camera.host}") as app,
    ):
        until_frame(app, 5)
        assert app.title == f"tcp://{camera.host} – hdrplay"
        middle = np.s_[
            app.size[1] // 2 + 2 : app.size[1] // 2 + 12,
            app.size[0] // 2 - 50 : app.size[0] // 2 + 50,
        ]
        assert app.pixels()[middle].min() > 50
        app.press("ctrl+r", "X")
        [snapshot] = app.until(lambda: list(tmp_path.glob("*.exr")))
        camera.number = None
        app.until_pixels(lambda pixels: pixels[middle].min() < 40)  # The message's plate.
        camera.number = 9
        until_frame(app, 9)
        app.quit()
    assert frame_number(light_of(snapshot)) == 5
    [recording] = tmp_path.glob("*.mp4")
    with av.open(recording) as video:
        assert frame_number(next(video.decode()).to_ndarray(format="rgb24")) == 5
    kept = [path.name + path.read_text() for path in config_folder.iterdir()]
    assert "hunter2" not in str([*kept, snapshot.name, recording.name])


def test_a_pfs_stream_plays_and_a_stalled_one_does_not_hold_up_quitting(desktop):
    frame = pfs_bytes({name: np.full((36, 64), 80.0) for name in "XYZ"})
    with desktop.run("-", *SIZE, stdin=subprocess.PIPE) as app, app.process.stdin as pipe:
        pipe.write(frame * 2 + frame[:100])
        pipe.flush()
        app.until_pixels(lambda pixels: pixels.mean() > 60)
        app.quit()
        assert app.stderr == ""


def test_an_untimed_run_ends_by_itself_and_never_loads_imgui(desktop):
    write_numbered_clip("clip.mkv")
    environment = desktop.environment | {"PYTHONPROFILEIMPORTTIME": "1"}
    result = hdrplay("clip.mkv", "--untimed", "--exit-at-end", *SIZE, env=environment)
    assert result.returncode == 0
    assert "moderngl" in result.stderr
    assert "imgui" not in result.stderr


@pytest.mark.parametrize(
    ("words", "changes", "mention"),
    [
        (["gone.mkv"], {}, "gone.mkv: no such file"),
        (["bad.mkv"], {}, "bad.mkv"),
        (["land.exr", "bad.mkv", "--exit-at-end"], {}, "bad.mkv"),
        (["land.exr"], {"DISPLAY": ""}, "no display"),
        (["gone.mkv"], {"DISPLAY": ""}, "gone.mkv"),
        (["land.exr"], {"MESA_GL_VERSION_OVERRIDE": "3.1"}, "OpenGL 3.3"),
        (["camera", "bad.mkv"], {}, "not a camera"),
    ],
)
def test_what_cannot_start_gives_one_line(desktop, nits, tmp_path, words, changes, mention):
    (tmp_path / "bad.mkv").write_text("not a film")
    environment = desktop.environment | {"XDG_RUNTIME_DIR": str(tmp_path)} | changes
    assert_one_line_error(hdrplay(*words, env=environment), mention)
