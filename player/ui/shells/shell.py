"""A window that glfw makes and holds by itself, as on X11, and for SDR on Windows and macOS."""

import ctypes
from collections.abc import Callable, Mapping
from typing import Any

from ...core.display import Display
from ...core.errors import HdrplayError
from ...core.frame import Size
from ...gpu.context import opengl_error
from ...system.native_window import NativeWindow
from ...system.window_systems import USUAL_WINDOW_SYSTEM, native_window
from ..glfw_library import load_glfw

glfw = load_glfw()

Fit = Callable[[Display], Display]
"""From a display's own range to the one that pictures are made for."""

_GL_FRAMEBUFFER, _GL_BACK_LEFT, _GL_RED_SIZE = 0x8D40, 0x0402, 0x8212
_GetParameter = ctypes.CFUNCTYPE(None, *[ctypes.c_uint] * 3, ctypes.POINTER(ctypes.c_int))


class Shell:
    """Sizes and places are in the window system's units. `exact` asks for a size in pixels."""

    system = USUAL_WINDOW_SYSTEM
    can_stay_on_top = True
    handle: Any
    native: NativeWindow

    def __init__(self, size: Size, why_sdr: str, *, exact: bool, vsync: bool) -> None:
        glfw.init_hint(glfw.COCOA_CHDIR_RESOURCES, False)
        if not glfw.init():
            raise HdrplayError(
                "there is no display to open a window on; run this in a desktop session, "
                "or write a file with 'hdrplay convert'"
            )
        monitor = glfw.get_primary_monitor()
        deep = bool(monitor) and glfw.get_video_mode(monitor).bits.red >= 10
        self._open(size, {glfw.SCALE_TO_MONITOR: not exact}, deep=deep)
        if exact:
            self._resize_in_pixels(size)
        glfw.swap_interval(int(vsync))
        self.native = native_window(glfw, self.handle)
        self.why_sdr = why_sdr

    def load_opengl_function(self, name: str) -> int:
        """For moderngl, whether the context is GLX, EGL, WGL or Cocoa."""
        return int(glfw.get_proc_address(name) or 0)

    def display(self, mode: str, fit: Fit) -> Display:
        """What the next frame must be drawn for. If that is SDR, `why_sdr` tells the reason."""
        return self._sdr

    def show(self) -> None:
        glfw.show_window(self.handle)

    def damaged(self) -> None:
        """The window was displayed, moved or resized, and is about to be drawn again."""

    def swap(self) -> None:
        glfw.swap_buffers(self.handle)

    def wake(self) -> None:
        glfw.post_empty_event()

    def before_wait(self) -> None:
        """Raises if waiting for events could never end."""

    def after_wait(self) -> bool:
        """Returns whether the window has to be drawn again, for a reason that glfw does not see."""
        return False

    @property
    def needs_frame(self) -> bool:
        """`after_wait` would say so already."""
        return False

    @property
    def minimized(self) -> bool:
        return bool(glfw.get_window_attrib(self.handle, glfw.ICONIFIED))

    def set_title(self, title: str) -> None:
        glfw.set_window_title(self.handle, title)

    def place(self, x: int, y: int, size: Size) -> None:
        glfw.set_window_size(self.handle, *size)
        glfw.set_window_pos(self.handle, x, y)

    def monitor(self) -> Any:
        """The one under the window's middle."""
        x, y = glfw.get_window_pos(self.handle)
        width, height = glfw.get_window_size(self.handle)
        for monitor in glfw.get_monitors():
            left, top, across, down = glfw.get_monitor_workarea(monitor)
            if 0 <= x + width // 2 - left < across and 0 <= y + height // 2 - top < down:
                return monitor
        return glfw.get_primary_monitor()

    def work_area(self) -> tuple[int, ...]:
        """Left, top, width and height, less the window's frame; zeros if there is no screen."""
        if not (monitor := self.monitor()):
            return 0, 0, 0, 0
        x, y, width, height = glfw.get_monitor_workarea(monitor)
        left, top, right, bottom = glfw.get_window_frame_size(self.handle)
        return x + left, y + top, width - left - right, height - top - bottom

    def close(self) -> None:
        glfw.terminate()

    def _resize_in_pixels(self, size: Size) -> None:
        """On a Retina screen, glfw took `size` for points of several pixels each."""
        ratio = glfw.get_framebuffer_size(self.handle)[0] / glfw.get_window_size(self.handle)[0]
        if ratio > 1:
            glfw.set_window_size(self.handle, *(max(round(side / ratio), 1) for side in size))

    def _open(self, size: Size, hints: Mapping[int, int], *, deep: bool) -> None:
        """Make the window and its context. `deep` asks for 10 bits, and takes the nearest."""
        colors = glfw.RED_BITS, glfw.GREEN_BITS, glfw.BLUE_BITS
        depth = {**dict.fromkeys(colors, 10), glfw.ALPHA_BITS: 2} if deep else {}
        self.handle = create_window(size, {**hints, **depth})
        if not self.handle:
            glfw.terminate()
            raise opengl_error("this display offers no such window")
        glfw.make_context_current(self.handle)
        ask = _GetParameter(self.load_opengl_function("glGetFramebufferAttachmentParameteriv"))
        ask(_GL_FRAMEBUFFER, _GL_BACK_LEFT, _GL_RED_SIZE, bits := ctypes.c_int())
        self._sdr = Display(bits=10 if bits.value >= 10 else 8)


def create_window(size: Size, hints: Mapping[int, int]) -> Any:
    """Hidden. It is false if there is no such window."""
    glfw.default_window_hints()
    for hint, value in (
        (glfw.CONTEXT_VERSION_MAJOR, 3),
        (glfw.CONTEXT_VERSION_MINOR, 3),
        (glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE),
        (glfw.OPENGL_FORWARD_COMPAT, True),
        (glfw.DEPTH_BITS, 0),
        (glfw.STENCIL_BITS, 0),
        (glfw.VISIBLE, False),
        (glfw.AUTO_ICONIFY, False),
        *hints.items(),
    ):
        glfw.window_hint(hint, value)
    for hint in (glfw.X11_CLASS_NAME, glfw.X11_INSTANCE_NAME):
        glfw.window_hint_string(hint, "hdrplay")
    return glfw.create_window(*size, "hdrplay", None, None)
