"""The glfw window and its OpenGL context."""

import ctypes
import logging
import threading
import time
from collections.abc import Callable
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..core.frame import Size
from .events import Button, Drop, Event, Expose, Fullscreen, Modifiers, Pointer, Wheel
from .glfw_library import load_glfw
from .icon import icon_pixels
from .keyboard import Keyboard, modifiers_of
from .shells.choice import open_shell
from .shells.shell import Fit
from .window_geometry import WindowGeometry

glfw = load_glfw()

_FIRST_SIZE = (1280, 720)
_ICON_SIDES = (32, 64)
_WAITED_SECONDS = 0.001
"""A swap that takes longer has waited for the refresh."""
_log = logging.getLogger(__name__)


class Window:
    """Hidden until `show`. Only `wake` may be called from other threads."""

    def __init__(self, size: Size | None, *, vsync: bool, display_mode: str = "auto") -> None:
        self._events: list[Event] = []
        self._alive, self._guard = False, threading.Lock()
        self._vsync = vsync
        self._redraw: Callable[[], None] | None = None
        self._cursors: dict[str, Any] = {}
        self._cursor: str | None = "ARROW"
        self._title, self._on_top, self._playing = "hdrplay", False, False
        self._shell = shell = open_shell(
            size or _FIRST_SIZE, exact=size is not None, vsync=vsync, hdr=display_mode == "hdr"
        )
        self._handle, self._native, self.system = shell.handle, shell.native, shell.system
        moderngl.init_context(shell)
        self.context = moderngl.get_context()
        self.geometry = WindowGeometry(shell)
        self.display = shell.display(display_mode, lambda display: display)
        self._refusal = ""
        self._resting_at: tuple[float, float] | None = None
        self._measure()
        self._listen()
        self._alive = True

    def show(self) -> None:
        self._shell.show()
        self._resting_at = glfw.get_cursor_pos(self._handle)
        self._measure()

    def wait(self, seconds: float, redraw: Callable[[], None]) -> list[Event]:
        """The events so far, or else those of the next `seconds`, cut short by `wake`.

        Where a resize holds up the wait, `redraw` is called from within it.
        """
        self._shell.before_wait()
        self._redraw = redraw if self._native.blocks_while_resizing else None
        try:
            if seconds > 0 and not (self._events or self._shell.needs_frame):
                glfw.wait_events_timeout(seconds)
            else:
                glfw.poll_events()
        except UnicodeDecodeError:  # From glfw's reading of a dropped file's name.
            self._events.append(Drop([], Modifiers()))
        self._redraw = None
        if self._shell.after_wait():
            self._on_damage()
        events = self._events.copy()
        self._events.clear()
        if events:
            self._measure()
            if (on := self.geometry.fullscreen_change()) is not None:
                events.append(Fullscreen(on))
        return events

    def wake(self) -> None:
        with self._guard:
            if self._alive:
                self._shell.wake()

    @property
    def closed(self) -> bool:
        return bool(glfw.window_should_close(self._handle))

    def swap(self, after_seconds: float = 0.0) -> float | None:
        """Returns a time at which the display refreshed, by `perf_counter`, if one is known."""
        if after_seconds:
            # Let the GPU work meanwhile.
            ctypes.CFUNCTYPE(None)(self._shell.load_opengl_function("glFlush"))()
            time.sleep(after_seconds)
        began = time.perf_counter()
        self._shell.swap()
        ended = time.perf_counter()
        if not self._vsync:
            return None
        waited = ended - began > _WAITED_SECONDS
        return self._native.last_refresh_seconds() or (ended if waited else None)

    def read_pixels(self) -> NDArray[np.uint8]:
        """What has been drawn since the last `swap`, top row first."""
        width, height = self.size
        data = self.framebuffer.read((0, 0, width, height))
        return np.frombuffer(data, np.uint8).reshape(height, width, 3)[::-1]

    def follow(self, title: str, *, fullscreen: bool, on_top: bool, playing: bool) -> None:
        """Take on this state, where it is new."""
        if title != self._title:
            self._title = title
            self._shell.set_title(title)
        if on_top != self._on_top:
            self._on_top = on_top
            glfw.set_window_attrib(self._handle, glfw.FLOATING, on_top)
            if on_top and not self._shell.can_stay_on_top:
                _log.warning("on %s only the window's own menu can keep it on top", self.system)
        if playing != self._playing:
            self._playing = playing
            self._native.set_playing(playing)
        self.geometry.set_fullscreen(fullscreen)

    def follow_display(self, mode: str, fit: Fit) -> None:
        """Bring `display` up to date. The next frame has to be drawn for it."""
        self.display = self._shell.display(mode, fit)
        refusal = self.why_sdr if mode == "hdr" else ""
        if refusal and refusal != self._refusal:
            _log.warning("HDR is not in use: %s", refusal)
        self._refusal = refusal

    @property
    def why_sdr(self) -> str:
        return "" if self.display.is_hdr else self._shell.why_sdr

    def set_icon(self) -> None:
        icons = [(side, side, icon_pixels(side).tolist()) for side in _ICON_SIDES]
        glfw.set_window_icon(self._handle, len(icons), icons)

    def bring_forward(self) -> None:
        if self.minimized:
            glfw.restore_window(self._handle)
        glfw.focus_window(self._handle)

    def set_cursor(self, shape: str | None) -> None:
        """One of glfw's shapes, such as RESIZE_EW, or None to hide it."""
        if shape == self._cursor:
            return
        self._cursor = shape
        mode = glfw.CURSOR_NORMAL if shape else glfw.CURSOR_HIDDEN
        glfw.set_input_mode(self._handle, glfw.CURSOR, mode)
        if shape:
            if shape not in self._cursors:
                self._cursors[shape] = glfw.create_standard_cursor(getattr(glfw, f"{shape}_CURSOR"))
            glfw.set_cursor(self._handle, self._cursors[shape] or None)

    def get_clipboard(self) -> str:
        return bytes(glfw.get_clipboard_string(self._handle) or b"").decode(errors="replace")

    def set_clipboard(self, text: str) -> None:
        glfw.set_clipboard_string(self._handle, text)

    def close(self) -> None:
        with self._guard:
            self._alive = False
        self._shell.close()

    def _measure(self) -> None:
        self.geometry.measure()
        self.size = self.geometry.size
        self.minimized: bool = self._shell.minimized or min(self.size) < 1
        self.scale: float = glfw.get_window_content_scale(self._handle)[0] or 1.0
        self.framebuffer = self.context.screen
        # moderngl reads the window's size only once, and has no way to be told of a new one.
        vars(self.framebuffer)["_size"] = self.size
        self.framebuffer.viewport = (0, 0, *self.size)

    def _listen(self) -> None:
        handle, keyboard = self._handle, Keyboard(self._events.append)
        glfw.set_key_callback(handle, keyboard.on_key)
        glfw.set_char_callback(handle, keyboard.on_character)
        glfw.set_cursor_pos_callback(handle, self._on_pointer)
        glfw.set_cursor_enter_callback(handle, self._on_crossing)
        glfw.set_mouse_button_callback(handle, self._on_button)
        glfw.set_scroll_callback(handle, lambda _, x, y: self._on_scroll(x, y, keyboard.modifiers))
        glfw.set_drop_callback(
            handle, lambda _, paths: self._events.append(Drop(paths, keyboard.modifiers))
        )
        glfw.set_window_refresh_callback(handle, self._on_refresh)
        glfw.set_framebuffer_size_callback(handle, self._on_damage)
        glfw.set_window_content_scale_callback(handle, self._on_damage)
        glfw.set_window_iconify_callback(handle, self._on_damage)
        glfw.set_window_pos_callback(handle, self._on_damage)  # Perhaps to another screen.

    def _on_damage(self, *_: object) -> None:
        self._shell.damaged()
        self._events.append(Expose())

    def _on_refresh(self, _: object) -> None:
        self._on_damage()
        if redraw := self._redraw:
            self._redraw = None  # Drawing may ask for a refresh in its turn.
            self._measure()
            redraw()
            self._redraw = redraw

    def _on_pointer(self, _: object, x: float, y: float) -> None:
        # A window that opens under a resting pointer is told its place, though nothing moved.
        at = x * self.geometry.pixels_per_unit, y * self.geometry.pixels_per_unit
        self._events.append(Pointer(at, moved=(x, y) != self._resting_at))
        self._resting_at = None

    def _on_crossing(self, _: object, entered: int) -> None:
        if not entered:
            self._events.append(Pointer(None, moved=False))

    def _on_scroll(self, across: float, up: float, modifiers: Modifiers) -> None:
        if gain := self._native.scroll_gain():
            self._events.append(Wheel(across * gain, up * gain, modifiers))

    def _on_button(self, _: object, button: int, action: int, mods: int) -> None:
        self._events.append(Button(button, action == glfw.PRESS, modifiers_of(mods)))
