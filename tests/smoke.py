"""One short use of each library.

`.ci/try-lowest` runs this with the oldest versions that we allow. The suite leaves it out.
"""

import gzip
import pkgutil
import subprocess
import sys
from contextlib import closing

import numpy as np
import tifffile

import hdrplay
from hdrplay.config.presets import load_preset, save_preset
from tests.support.clips import write_numbered_clip
from tests.support.desktop import Desktop
from tests.support.programs import hdrplay as command
from tests.support.session_bus import PrivateBus
from tests.support.web import numbers, serving

ACCENT = (250, 168, 56)


def run(*words):
    result = command(*words)
    assert result.returncode == 0, result.stderr
    return result.stdout


def light_in(path):
    with hdrplay.open(path) as source:
        return next(iter(source)).to_nits()


def test_every_module_imports():
    names = [module.name for module in pkgutil.walk_packages(hdrplay.__path__, "hdrplay.")]
    names.remove("hdrplay.__main__")
    names.remove("hdrplay.system.win32_desktop_entry")  # It needs the registry.
    subprocess.run([sys.executable, "-c", f"import {', '.join(names)}"], check=True)


def test_pictures_and_video_are_written_read_and_scored(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("demo", "-o", "light.exr", "--operator", "none", "--size", "320x180")
    light = light_in("light.exr")
    tifffile.imwrite("light.tif", light, photometric="rgb", compression="lzw")
    assert np.corrcoef(light_in("light.tif").ravel(), light.ravel())[0, 1] > 0.999
    for name in ("picture.png", "clip.mp4"):
        run("convert", "light.exr", name, "--operator", "linear")
        assert light_in(name).shape == light.shape
    assert "tmqi" in run("compare", "light.exr", "picture.png").lower()


def test_an_address_is_fetched_and_unpacked(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    packed = gzip.compress(write_numbered_clip(tmp_path / "a.mkv", 3).read_bytes())
    with serving(tmp_path) as server:
        server.intercept = lambda request, _: request.answer(200, packed, Content_Encoding="gzip")
        assert numbers(server.url("a.mkv")) == [0, 1, 2]


def test_a_preset_is_saved():
    save_preset("mine", load_preset("thesis"))
    assert load_preset("mine") == load_preset("thesis")


def test_the_window_plays_a_clip_with_sound_and_subtitles(tmp_path):
    clip = write_numbered_clip(tmp_path / "a.mkv", 12, audio="aac")
    text = '1\n00:00:00,000 --> 00:00:09,000\n<font color="#ff0000">Größe über alle Maße</font>\n'
    clip.with_suffix(".srt").write_text(text, encoding="cp1252")
    words = (clip, "--loop", "--size", "640x360", "--operator", "linear")
    with closing(PrivateBus()) as bus, closing(Desktop()) as desktop:
        desktop.bus_address = bus.address
        with desktop.run(*words) as app:
            app.until(lambda: desktop.tool("playerctl", "status") == "Playing\n")
            app.until_pixels(lambda pixels: (pixels[..., 0] - pixels[..., 1] > 200).any())
            app.press("Tab")
            app.until_pixels(lambda pixels: (np.abs(pixels - ACCENT).max(axis=-1) <= 1).any())
            app.quit()
