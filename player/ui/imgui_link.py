"""An ImGui context on our window.

ImGui's own glfw back end would queue every key while we skip its frames, so it is fed from here.
"""

import time

import moderngl
from imgui_bundle import imgui

from . import theme
from .events import Button, Event, Key, Modifiers, Pointer, Wheel
from .window import Window

_EDITING_KEYS = {
    "Left": imgui.Key.left_arrow,
    "Right": imgui.Key.right_arrow,
    "Up": imgui.Key.up_arrow,
    "Down": imgui.Key.down_arrow,
    "PgUp": imgui.Key.page_up,
    "PgDn": imgui.Key.page_down,
    "Home": imgui.Key.home,
    "End": imgui.Key.end,
    "Enter": imgui.Key.enter,
    "Tab": imgui.Key.tab,
    "Backspace": imgui.Key.backspace,
    "Delete": imgui.Key.delete,
    "Esc": imgui.Key.escape,
    **{letter: getattr(imgui.Key, letter) for letter in "acvxyz"},
}
_CURSORS = {
    imgui.MouseCursor_.text_input.value: "IBEAM",
    imgui.MouseCursor_.resize_all.value: "RESIZE_ALL",
    imgui.MouseCursor_.resize_ew.value: "RESIZE_EW",
    imgui.MouseCursor_.resize_ns.value: "RESIZE_NS",
    imgui.MouseCursor_.resize_nesw.value: "RESIZE_NESW",
    imgui.MouseCursor_.resize_nwse.value: "RESIZE_NWSE",
}


class ImguiLink:
    """Takes events at any time; a frame is `begin`, the controls, then `render`."""

    def __init__(self, window: Window) -> None:
        self._window = window
        self._context = imgui.create_context()
        self._io = imgui.get_io()
        self._io.set_ini_filename("")
        self._io.config_input_text_cursor_blink = False  # A blink would need frames while idle.
        self._io.config_mac_osx_behaviors = False  # Command arrives as Ctrl already.
        platform = imgui.get_platform_io()
        platform.platform_get_clipboard_text_fn = lambda _: window.get_clipboard()
        platform.platform_set_clipboard_text_fn = lambda _, text: window.set_clipboard(text)
        imgui.backends.opengl3_init("#version 330 core")
        self.fonts = theme.Fonts()
        self._scale, self._last_seconds = 0.0, time.perf_counter()

    @property
    def typing(self) -> bool:
        return self._io.want_text_input

    @property
    def has_queued_input(self) -> bool:
        """ImGui takes one click or key a frame, so that none is lost."""
        return len(self._context.input_events_queue) > 0

    def close_list(self) -> bool:
        """Returns whether a drop-down list was open."""
        if was_open := len(self._context.open_popup_stack) > 0:
            imgui.internal.close_popup_to_level(0, True)
        return was_open

    def feed(self, event: Event) -> None:
        io = self._io
        match event:
            case Pointer(at):
                io.add_mouse_pos_event(*(at or (-imgui.FLT_MAX, -imgui.FLT_MAX)))
            case Button(number, down, modifiers) if number < 3:
                self._hold(modifiers)
                io.add_mouse_button_event(number, down)
            case Wheel(across, up, modifiers):
                self._hold(modifiers)
                io.add_mouse_wheel_event(across, up)
            case Key(name, modifiers) if len(name) == 1 and not any(modifiers):
                self._hold(modifiers)
                io.add_input_character(ord(name))
            case Key(name, modifiers) if name in _EDITING_KEYS:
                self._hold(modifiers)
                io.add_key_event(_EDITING_KEYS[name], True)
                io.add_key_event(_EDITING_KEYS[name], False)

    def begin(self, scale: float) -> None:
        if scale != self._scale:
            self._scale = scale
            theme.apply_style(scale)
        now = time.perf_counter()
        self._io.display_size = imgui.ImVec2(*self._window.size)
        self._io.delta_time, self._last_seconds = max(now - self._last_seconds, 1e-4), now
        imgui.backends.opengl3_new_frame()
        imgui.new_frame()

    def render(self, target: moderngl.Framebuffer) -> None:
        self._window.set_cursor(_CURSORS.get(int(imgui.get_mouse_cursor()), "ARROW"))
        imgui.render()
        target.use()
        imgui.backends.opengl3_render_draw_data(imgui.get_draw_data())

    def close(self) -> None:
        imgui.backends.opengl3_shutdown()
        imgui.destroy_context(self._context)

    def _hold(self, modifiers: Modifiers) -> None:
        keys = imgui.Key.mod_ctrl, imgui.Key.mod_alt, imgui.Key.mod_shift
        for key, down in zip(keys, modifiers, strict=True):
            self._io.add_key_event(key, down)
