"""The real overlay and ImGui over a flat picture, with no window and a clock that tests move.

Controls are found as users find them, by the words or the icon that they show.
"""

import os
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pytest
from imgui_bundle import imgui
from PIL import Image, ImageFilter

from hdrplay.session.commands import COMMANDS, run
from hdrplay.session.items import PlaylistItem
from hdrplay.session.launch import Launch
from hdrplay.session.session import Session
from hdrplay.session.statistics import Statistics
from hdrplay.sources.source import Kind
from hdrplay.ui import imgui_link
from hdrplay.ui.events import Button, Key, Modifiers, Pointer, Wheel
from hdrplay.ui.inputs import Inputs
from hdrplay.ui.keys import NO_OWN_KEYS
from hdrplay.ui.overlay import Overlay
from tests.support.playing import CountingSource, SimulatedDevice
from tests.support.sessions import settle

PLAIN, CTRL, SHIFT = Modifiers(), Modifiers(ctrl=True), Modifiers(shift=True)
PICTURES = Path(__file__).parents[1] / "ui/pictures"
REDRAW = "HDRPLAY_REDRAW_PICTURES"
_FLAT = (0.3, 0.42, 0.5)
_ONLY_NOTED = ("open", "open-camera", "open-demo")
"""These commands would reach beyond the test."""
_CONTROLS = "button selectable slider_float input_text input_text_with_hint"
_LIMITS = {1.2: 36, 4: 9}
"""By the radius of a blur, the codes that pictures may then differ by: in edges, and in tints."""


class Box(NamedTuple):
    text: str
    left: float
    top: float
    right: float
    bottom: float

    def at(self, across=0.5, down=0.5):
        x, y = (self.right - self.left) * across, (self.bottom - self.top) * down
        return round(self.left + x), round(self.top + y)


class MadeUpSource(CountingSource):
    def __init__(self, seconds, frame, info):
        super().__init__(1 if info["kind"] is Kind.STILL else int(seconds * 10), 10)
        self.info = replace(self.info, **{"size": (16, 9), "frame_count": len(self.times), **info})
        self._fields = {"planes": (np.ones((9, 16, 3), np.float32),), "calibrated": True, **frame}

    def frames(self, start_seconds=0.0):
        return (replace(frame, **self._fields) for frame in super().frames(start_seconds))

    @property
    def cached_frames(self):
        return list(range(10, 30)) if self.info.kind is Kind.SEQUENCE else []


def clip(name="Harbour", kind=Kind.VIDEO, seconds=100, frame=(), subtitles=(), **info):
    """A playlist item of 16×9 pixels at 10 frames a second, with these fields of `SourceInfo`."""
    info = {"name": name, "kind": kind, **info}
    return PlaylistItem(
        name, lambda options: MadeUpSource(seconds, dict(frame), info), subtitles=subtitles
    )


class FlatWindow:
    """What the overlay needs of a `Window`."""

    def __init__(self, context, size, scale=1.0):
        self.context, self.size, self.scale = context, size, scale
        self.framebuffer = context.simple_framebuffer(size)
        self.cursor, self.clipboard = "ARROW", ""

    def set_cursor(self, shape):
        self.cursor = shape

    def get_clipboard(self):
        return self.clipboard

    def set_clipboard(self, text):
        self.clipboard = text

    def read_pixels(self):
        width, height = self.framebuffer.size
        return np.frombuffer(self.framebuffer.read(), np.uint8).reshape(height, width, 3)[::-1]

    def close(self):
        self.framebuffer.release()


class Interface:
    def __init__(self, window, session, patch):
        self.window, self.session, self.view = window, session, session.view
        self.now, self.statistics = 0.0, Statistics()
        self._words, self._controls, self._issued, self._painting = [], [], [], False
        self._identities = set()
        self._spy(patch)
        self.overlay = Overlay(window, session, self.statistics, NO_OWN_KEYS)
        self.inputs = Inputs(session, lambda: self.overlay.link)
        self.alpha, self.status, self.tooltip = 1.0, None, None

    # What is shown

    def draw(self, frames=2):
        for _ in range(frames):
            self.now += 1 / 60
            self._words.clear()
            self._controls.clear()
            self._identities.clear()
            self.tooltip = None
            self.overlay.build(self.alpha)
            if self._painting:
                self._paint_picture()
            self.overlay.finish(self.alpha, self.status, self.window.framebuffer)
            self.inputs.frame_drawn(
                self.overlay.link, controls_held=self.overlay.holds_controls, now=self.now
            )

    @property
    def words(self):
        return [box.text for box in self._words]

    def find(self, text, index=-1):
        """The last of them by default, which is on top."""
        found = [box for box in self._words if box.text == text]
        assert found, f"{text!r} is not among {self.words}"
        return found[index]

    def beside(self, label, index=-1):
        """The rightmost control in the row of this label."""
        label = self.find(label, index)
        x, y = label.at()
        row = [box for box in self._controls if box.top <= y <= box.bottom and box.left > x]
        return max(row, key=lambda box: box.left)

    def control(self, name):
        """One that shows no words, by ImGui's name for it."""
        return next(box for box in self._controls if box.text == name)

    def value(self, label):
        """The words after these."""
        return self.words[self.words.index(label) + 1]

    def pixels(self):
        self.draw()
        self._painting = True
        self.draw(1)
        self._painting = False
        return self.window.read_pixels()

    # What the user does. Each returns the commands that it issued.

    def send(self, *events):
        self._issued.clear()
        self.inputs.take(events, self.now)
        self.draw(1)
        while self.inputs.needs_frame or self.inputs.ready or self.overlay.link.has_queued_input:
            self.inputs.take((), self.now)
            self.draw(1)
        self.draw(1)
        issued = self._issued
        return [each for index, each in enumerate(issued) if issued[index - 1 : index] != [each]]

    def point(self, where):
        return self.send(self._pointer(where))

    def click(self, where, modifiers=PLAIN, button=0, times=1):
        self.now += 0.5  # Or it would make a double click with the last.
        presses = (Button(button, down, modifiers) for down in (True, False) * times)
        return self.send(self._pointer(where), *presses)

    def hold(self, start, end, modifiers=PLAIN):
        self.now += 0.5
        return self.send(self._pointer(start), Button(0, True, modifiers)) + self.point(end)

    def let_go(self, modifiers=PLAIN):
        return self.send(Button(0, False, modifiers))

    def drag(self, start, end, modifiers=PLAIN):
        return self.hold(start, end, modifiers) + self.let_go(modifiers)

    def scroll(self, where, up=0.0, across=0.0, modifiers=PLAIN):
        return self.send(self._pointer(where), Wheel(across, up, modifiers))

    def press(self, *names, modifiers=PLAIN):
        return self.send(*(Key(name, modifiers) for name in names))

    def pick(self, label, entry):
        self.click(self.beside(label))
        return self.click(self._in_list(entry))

    def rest(self, where):
        """The words of the tooltip that then appears."""
        self.point(where)
        for _ in range(3):
            self.now += 0.25
            self.draw(1)
        return self.tooltip.text if self.tooltip else ""

    def run(self, *command):
        """With no notice of it left on show."""
        run(self.session, *command)
        settle(self.session)
        self.now += 10
        self.draw()

    def _in_list(self, text):
        rows = [box for box in self._controls if box.text.removeprefix("##").isdigit()]
        places = [box.at() for box in self._words if box.text == text]
        inside = [
            (x, y)
            for x, y in places
            if any(row.left <= x <= row.right and row.top <= y <= row.bottom for row in rows)
        ]
        assert inside, f"{text!r} is not among {self.words}"
        return inside[0]

    def _pointer(self, where):
        where = self.find(where) if isinstance(where, str) else where
        return Pointer(where.at() if isinstance(where, Box) else where, moved=True)

    def _paint_picture(self):
        framebuffer, frame, area = self.window.framebuffer, self.session.frame, self.view.area
        framebuffer.clear(0.03, 0.03, 0.03)
        if frame:
            x, y, width, height = self.view.framing.rect(frame.display_size, area)
            framebuffer.clear(*_FLAT, viewport=(x, area[1] - y - height, width, height))

    def _spy(self, patch):
        def after(owner, name, note):
            real = getattr(owner, name)

            def spy(*arguments, **keywords):
                result = real(*arguments, **keywords)
                note(*arguments)
                return result

            patch.setattr(owner, name, spy)

        def item(text):
            return Box(text, *imgui.get_item_rect_min(), *imgui.get_item_rect_max())

        def note_control(box, identity):
            assert identity not in self._identities, f"ImGui takes {box} for another control"
            self._identities.add(identity)
            self._controls.append(box)

        def invisible(name, *_):
            note_control(item(name), imgui.get_id(name))

        def control(name, *_):
            invisible(name)
            if shown := name.partition("##")[0]:
                self._words.append(item(shown))

        def written(_, *arguments):
            (x, y), _, text = arguments[2:5] if len(arguments) > 3 else arguments
            width, height = imgui.calc_text_size(text)
            if text:
                self._words.append(Box(str(text), x, y, x + width, y + height))

        def combo(name, *arguments, real=imgui.begin_combo):
            (x, y), width = imgui.get_cursor_screen_pos(), imgui.calc_item_width()
            note_control(
                Box(name, x, y, x + width, y + imgui.get_frame_height()), imgui.get_id(name)
            )
            return real(name, *arguments)

        def render(data, real=imgui.backends.opengl3_render_draw_data):
            if self._painting:
                real(data)

        def noting(name, action):
            def act(session, *arguments):
                self._issued.append((name, *arguments))
                return None if name in _ONLY_NOTED else action(session, *arguments)

            return act

        for name in _CONTROLS.split():
            after(imgui, name, control)
        after(imgui, "invisible_button", invisible)
        for name in ("text_unformatted", "text_disabled", "text_colored", "separator_text"):
            after(imgui, name, lambda *words: words[-1] and self._words.append(item(words[-1])))
        after(imgui, "end_tooltip", lambda: setattr(self, "tooltip", self._words.pop()))
        after(imgui.ImDrawList, "add_text", written)
        patch.setattr(imgui, "begin_combo", combo)
        patch.setattr(imgui.backends, "opengl3_render_draw_data", render)
        patch.setattr(imgui_link, "time", SimpleNamespace(perf_counter=lambda: self.now))
        patch.setattr(self.session.notices, "_now", lambda: self.now)
        for name, command in COMMANDS.items():
            patch.setitem(COMMANDS, name, command._replace(action=noting(name, command.action)))


@contextmanager
def open_interface(context, *items, size=(800, 450), scale=1.0, tab=None, **launch):
    launch = {"items": items, "paused": True, "open_device": SimulatedDevice, **launch}
    with ExitStack() as stack:
        session = stack.enter_context(closing(Session(Launch(**launch))))
        window = stack.enter_context(closing(FlatWindow(context, size, scale)))
        interface = Interface(window, session, stack.enter_context(pytest.MonkeyPatch.context()))
        stack.callback(interface.overlay.link.close)
        stack.callback(interface.overlay.thumbnails.release)
        settle(session)
        if tab:
            session.view.panel, session.view.tab = True, tab
        interface.now += 10
        interface.draw()
        yield interface


def differences(one, other):
    """Where two pictures differ by more than another driver's or ImGui's rounding would."""
    images = [Image.fromarray(np.ascontiguousarray(pixels)) for pixels in (one, other)]
    wrong = np.zeros(one.shape[:2], bool)
    for radius, limit in _LIMITS.items():
        a, b = (
            np.asarray(each.filter(ImageFilter.GaussianBlur(radius)), np.int16) for each in images
        )
        wrong |= (np.abs(a - b) > limit).any(axis=2)
    return wrong


def assert_looks_like(name, pixels):
    path = PICTURES / f"{name}.png"
    expected = np.asarray(Image.open(path).convert("RGB")) if path.exists() else np.zeros(0)
    if expected.shape != pixels.shape:
        fault = f"{path.name} is missing, or of another size"
    elif len(wrong := np.argwhere(differences(pixels, expected))):
        fault = f"{path.name} differs from x, y = {wrong.min(0)[::-1]} to {wrong.max(0)[::-1]}"
    else:
        return
    assert os.environ.get(REDRAW), f"{fault}. If that is meant, run `make pictures` and look at it."
    # Rounded to every fourth code, a picture takes half the room.
    Image.fromarray(pixels & 0xFC | 2).save(path, optimize=True)
