"""The tutorial, followed key by key in the real window, with each thing that it promises."""

import json
import re
import sys
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from docs.refresh import ROOT
from hdrplay.config.preferences import read_preferences
from tests.support import spied_window
from tests.support.desktop import Desktop

KEY = re.compile(r"`((?:Shift\+)?(?:[^\s`]|[A-Z][A-Za-z]+))`")
X_NAMES = {
    "Esc": "Escape",
    "Space": "space",
    "PgUp": "Prior",
    "?": "question",
    "Shift+Right": "shift+Right",
}
ACCENT = (250, 168, 56)
# Places in the tunnel, as shares of the picture.
EXIT, WALL, LAMP = (0.5, 0.52), (0.48, 0.33), (0.662, 0.48)


class Reader:
    """Someone who presses the tutorial's keys in the order in which it names them."""

    def __init__(self, app, spy_file):
        self.app, self._spy_file = app, spy_file
        self.keys_left = KEY.findall((ROOT / "docs/tutorial.md").read_text(encoding="utf-8"))
        app.until(spy_file.exists)

    def press(self, *keys):
        assert [self.keys_left.pop(0) for _ in keys] == list(keys)
        self.app.press(*(X_NAMES.get(key, key) for key in keys))

    def sees(self, condition=lambda shown: True):
        """What the window shows, once it meets `condition`."""

        def met():
            shown = SimpleNamespace(**json.loads(self._spy_file.read_text()))
            assert shown.warnings == []
            return condition(shown) and shown

        return self.app.until(met)

    def pixel(self, across, down):
        width, height = self.sees().picture_area
        return round(across * width), round(height / 2 + (down - 0.5) * width * 9 / 16)

    def picture_with(self, condition):
        (left, top), (right, bottom) = self.pixel(0, 0), self.pixel(1, 1)
        inside = np.s_[top:bottom, left:right]
        return self.app.until_pixels(lambda pixels: condition(pixels[inside]))[inside]

    def nits_at(self, place):
        self.app.point(*self.pixel(*place))
        return self.sees(
            lambda shown: shown.probe_nits and shown.pointer == pytest.approx(place, abs=0.01)
        ).probe_nits


def around(picture, place):
    """The mean colour of a small patch."""
    x, y = round(place[0] * picture.shape[1]), round(place[1] * picture.shape[0])
    return picture[y - 2 : y + 3, x - 2 : x + 3].mean(axis=(0, 1))


def has_accent(pixels):
    return (np.abs(pixels - ACCENT).max(axis=-1) <= 1).any()


def open_a_clip(reader):
    reader.sees(lambda shown: shown.playing and shown.seconds)
    reader.press("Space", "Home")
    reader.sees(lambda shown: not shown.playing and shown.seconds == 0)
    reader.app.point(*reader.pixel(0.5, 0.99))
    daylight = reader.picture_with(lambda picture: has_accent(picture[-70:]))
    red, _, blue = around(daylight, (0.1, 0.25))
    assert blue > red + 20, "the sky is blue"
    reader.press("?")
    reader.picture_with(lambda picture: picture.mean() < daylight.mean() - 25)
    reader.press("Esc")


def explore_a_highlight(reader):
    reader.press("Right", "Shift+Right")
    reader.sees(lambda shown: shown.seconds == 6)
    tunnel = reader.picture_with(lambda picture: around(picture, EXIT).min() > 150)
    assert 20 < around(tunnel, (0.2, 0.3)).max() < 110, "the walls are dark, but can be seen"
    assert around(tunnel, (0.5, 0.43)).mean() > around(tunnel, (0.5, 0.2)).mean() + 20, "glare"

    reader.press("e", "Tab")
    fitted = reader.sees(lambda shown: shown.area_peak_nits and shown.range_nits[0])
    reader.picture_with(lambda picture: has_accent(picture) and around(picture, WALL).max() < 10)
    assert 1000 < reader.nits_at(EXIT) / reader.nits_at(WALL) < 20_000

    reader.app.desktop.xdotool("click", "--repeat", 20, "--delay", 1, 5)
    reader.sees(lambda shown: shown.range_nits[1] == pytest.approx(fitted.range_nits[1] / 1024))
    reader.picture_with(lambda p: around(p, WALL).max() > 60 and around(p, EXIT).min() > 250)

    reader.app.drag(reader.pixel(0.5, 0.5), reader.pixel(LAMP[0] + 0.1, LAMP[1] - 0.1))
    lamp = reader.sees(lambda s: s.area_peak_nits < 0.5 * fitted.area_peak_nits)
    reader.press("a")
    reader.sees(lambda shown: shown.range_nits[1] == pytest.approx(lamp.area_peak_nits, rel=0.05))
    reader.press("e")
    reader.sees(lambda shown: not shown.rectangle)


def watch_night_fall(reader):
    reader.press("PgUp")
    reader.sees(lambda shown: shown.seconds == 10)
    reader.press("Space")
    trace = reader.sees(lambda shown: shown.seconds > 19.9 and not shown.playing).adaptation
    (first_nits, _, first_rods), (last_nits, adapted_nits, last_rods) = trace[0], trace[-1]
    assert last_nits < first_nits / 1000
    assert adapted_nits == pytest.approx(last_nits, rel=0.5)
    assert first_rods < 0.1 < 0.5 < last_rods

    night = reader.picture_with(lambda picture: np.median(picture) < 90 and not has_accent(picture))
    red, _, blue = around(night, (0.55, 0.3))
    assert 20 < red < blue < 1.6 * red, "the sky is blue-grey"
    houses = night[:, : night.shape[1] // 3]
    assert (houses[..., 0] > houses[..., 2] + 50).mean() > 0.02, "the windows are warm"

    def changes(picture):
        """Of the left side and the right, clear of the line and the labels."""
        difference = (picture - night)[len(night) // 4 : -len(night) // 4]
        return [side.mean() for side in np.array_split(difference, 5, axis=1)[::4]]

    reader.press("C", "k")
    reader.sees(lambda shown: shown.operator == "reinhard")
    reader.picture_with(lambda picture: abs(changes(picture)[0]) < 2 < 20 < changes(picture)[1])
    reader.press("K", "C")
    reader.sees(lambda shown: shown.operator == "perceptual")
    reader.picture_with(lambda picture: np.abs(changes(picture)).max() < 2)
    return night


def test_the_tutorial(tmp_path, monkeypatch):
    spy_file, program = tmp_path / "shown.json", (sys.executable, spied_window.__file__)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SPY_FILE", str(spy_file))
    with closing(Desktop((992, 540))) as desktop, desktop.run("demo", program=program) as app:
        reader = Reader(app, spy_file)
        open_a_clip(reader)
        explore_a_highlight(reader)
        night = watch_night_fall(reader)
        reader.press("s", "q")
        assert (app.process.wait(), app.stderr) == (0, "")
    assert reader.keys_left == []
    [saved] = tmp_path.glob("*.png")
    assert np.asarray(Image.open(saved)).mean() == pytest.approx(night.mean(), abs=6)
    assert read_preferences().picture.operator == "perceptual"
