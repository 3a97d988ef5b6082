"""hdrplay as a Windows program: its window, sound, dialogs, streams and files."""

import ctypes
import os
import subprocess
import sys
from contextlib import closing, contextmanager
from ctypes import byref, c_void_p
from ctypes.wintypes import RECT
from pathlib import Path

import miniaudio
import numpy as np
import pytest

from hdrplay.cli.doctor import runner
from hdrplay.cli.main import main
from hdrplay.core.address import locate
from hdrplay.system.file_dialog import SystemFileDialog
from tests.support.clips import write_numbered_clip
from tests.support.playing import wait_until
from tests.support.programs import HDRPLAY, hdrplay
from tests.support.windows import only_on_windows, only_under_wine

pytestmark = only_on_windows

TIMEOUT_SECONDS = 120
WM_CLOSE, WM_SETTEXT, WM_COMMAND, SPI_GETWORKAREA = 0x10, 0x0C, 0x111, 0x30
OK, CANCEL, FILE_NAME_FIELD = 1, 2, 0x47C
QUICK = ("--operator", "none")


def user32():
    return ctypes.windll.user32


def window_called(title):
    def visible():
        window = user32().FindWindowW(None, title)
        return user32().IsWindowVisible(window) and window

    return wait_until(visible, TIMEOUT_SECONDS)


@contextmanager
def running(*command, **keywords):
    with subprocess.Popen(command, **keywords) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def recording():
    """Under Wine, the default input hears the default output."""

    def listen():
        while True:
            heard.extend((yield))

    heard, listener = bytearray(), listen()
    next(listener)
    with miniaudio.CaptureDevice(nchannels=1, sample_rate=8000) as device:
        device.start(listener)
        yield lambda: np.frombuffer(heard[-4000:], np.int16) / 32768


@only_under_wine("it listens to the sound")
def test_a_film_as_large_as_the_screen_plays_with_sound_and_its_title_bar_on_show(tmp_path):
    room, frame = RECT(), RECT()
    user32().SystemParametersInfoW(SPI_GETWORKAREA, 0, byref(room), 0)
    size = room.right - room.left, room.bottom - room.top
    clip = write_numbered_clip(tmp_path / "закат.mkv", 4, rate=1, size=size, audio="aac")
    words = (clip, "--loop", *QUICK)
    with recording() as heard, running(*HDRPLAY, *words, stderr=subprocess.PIPE) as process:
        window = window_called("закат.mkv – hdrplay")
        user32().GetWindowRect(window, byref(frame))
        tone = wait_until(lambda: (s := heard()).size == 2000 and s.std() > 0.1 and [s], 120)[0]
        user32().PostMessageW(window, WM_CLOSE, 0, 0)
        assert (process.communicate(timeout=TIMEOUT_SECONDS)[1], process.returncode) == (b"", 0)
    assert room.left <= frame.left < frame.right <= room.right
    assert room.top <= frame.top < frame.bottom <= room.bottom
    assert 4 * np.abs(np.fft.rfft(tone)).argmax() == pytest.approx(440, abs=10)


@pytest.mark.parametrize("button", [OK, CANCEL])
def test_the_system_s_file_dialog(tmp_path, button):
    (film := tmp_path / "закат 1.mkv").touch()
    with closing(SystemFileDialog(tmp_path, [".mkv"])) as dialog:
        window = window_called("Open")
        assert dialog.answer() is None
        user32().SendDlgItemMessageW(window, FILE_NAME_FIELD, WM_SETTEXT, 0, film.name)
        user32().PostMessageW(window, WM_COMMAND, button, c_void_p())
        [paths] = wait_until(lambda: (p := dialog.answer()) is not None and [p], TIMEOUT_SECONDS)
    assert list(map(Path, paths)) == [film] * (button == OK)


def test_without_a_console_a_window_that_cannot_open_gives_a_message_box():
    script = (
        "import sys; sys.stderr = None; from hdrplay.ui.window import glfw; "
        "glfw.create_window = lambda *_: None; from hdrplay.cli.main import main; exit(main([]))"
    )
    with running(sys.executable, "-c", script, stdout=subprocess.DEVNULL) as process:
        user32().PostMessageW(window_called("hdrplay"), WM_CLOSE, 0, 0)
        assert process.wait(TIMEOUT_SECONDS) == 1


@only_under_wine("it knows what the machine has")
def test_doctor_claims_no_decoder_and_tries_the_hdr_window(monkeypatch):
    monkeypatch.setitem(runner._TIMEOUT_SECONDS, "warning", TIMEOUT_SECONDS)
    groups = {name: gravity for name, gravity in runner.GROUPS.items() if name != "graphics"}
    found = {finding.name: finding for finding in runner.examine(groups)}
    assert [each.summary for each in found.values() if each.status != "ok"] == []
    assert found["window"].details["system"] == "Windows"
    assert found["sound"].details["system"] == "wasapi"
    assert found["hardware decoders"].details["decoders"] == {}
    assert "--display hdr" not in found["HDR window"].details["why_sdr"]


def test_wildcards_are_expanded_and_redirected_text_is_utf8(tmp_path):
    write_numbered_clip(tmp_path / "ж.mkv", 1)
    result = hdrplay("info", tmp_path / "*.MKV", text=False)
    assert {"ж.mkv", "96×64"} <= set(result.stdout.decode().replace(",", "").split())


def test_av1_is_encoded_in_silence(tmp_path):
    clip = write_numbered_clip(tmp_path / "a.mkv", 1)
    result = hdrplay("convert", clip, tmp_path / "b.mkv", "--codec", "av1", *QUICK)
    assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.parametrize(("name", "held"), [("out.mp4", "out.mp4"), ("f%d.png", "f3.png")])
def test_a_file_in_use_is_refused_before_any_frame(tmp_path, capsys, monkeypatch, name, held):
    clip = write_numbered_clip(tmp_path / "a.mkv", 3)
    monkeypatch.setattr("hdrplay.pipeline.renderer.Renderer.load", lambda *_: pytest.fail("began"))
    with (tmp_path / held).open("w"):
        assert main(["convert", str(clip), str(tmp_path / name), "--overwrite"]) == 1
    assert f"{held}: is open in another program" in capsys.readouterr().err
    assert sorted(os.listdir(tmp_path)) == ["a.mkv", held]


def test_ctrl_break_tidies_up_as_ctrl_c_does(tmp_path):
    script = """import signal, sys
from hdrplay.cli.main import main
from hdrplay.pipeline.renderer import Renderer
Renderer.load = lambda *_: signal.raise_signal(signal.SIGBREAK)
sys.exit(main(sys.argv[1:]))"""
    command = [sys.executable, "-c", script, "demo", "-o", tmp_path / "a.mp4", "--size", "64x36"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT_SECONDS)
    assert (result.returncode, result.stderr) == (130, "hdrplay: interrupted\n")
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize(
    ("address", "path"),
    [
        ("file://nas/share/x%20y.mkv", r"\\nas\share\x y.mkv"),
        ("file:////nas/share/x.mkv", r"\\nas\share\x.mkv"),
        ("file://localhost/C:/x.mkv", r"C:\x.mkv"),
        ("file:///C:/caf%C3%A9.mkv", r"C:\café.mkv"),
        ("file:///C:/caf%E9.mkv", r"C:\café.mkv"),
    ],
)
def test_file_addresses(monkeypatch, address, path):
    monkeypatch.setattr("locale.getencoding", lambda: "cp1252")
    assert str(locate(address)) == path
