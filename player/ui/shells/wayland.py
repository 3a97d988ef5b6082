"""A window on Wayland. glfw gives the surface, its context, its scale and all input.

To glfw the window stays hidden, and the frame is ours: glfw's would not tell us of the
compositor's full screen, and would keep the screen awake there through a pause.
"""

import ctypes
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...core.display import Display
from ...core.errors import HdrplayError
from ...core.frame import Size
from ...system.hdr_surface import HdrUnavailable
from ...system.wayland.color import ColorManagement
from ...system.wayland.window import WaylandWindow
from .shell import Fit, Shell, glfw

_log = logging.getLogger(__name__)


@contextmanager
def _reporting_connection_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise HdrplayError(str(error)) from None


class WaylandShell(Shell):
    system = "Wayland"
    can_stay_on_top = False
    native: WaylandWindow

    def __init__(self, size: Size, *, exact: bool, vsync: bool) -> None:
        self._vsync, self._damaged, self._unseen = vsync, False, False
        self._color: ColorManagement | None = None
        self.why_sdr = ""
        self._outputs: set[int] = set()
        try:
            self._connect(size)
            if exact:
                self.place(0, 0, self._in_units(size))
        except Exception:
            glfw.terminate()
            raise

    def _connect(self, size: Size) -> None:
        glfw.init_hint(glfw.PLATFORM, glfw.PLATFORM_WAYLAND)
        glfw.init_hint(glfw.WAYLAND_LIBDECOR, glfw.WAYLAND_DISABLE_LIBDECOR)
        started = glfw.init()
        glfw.init_hint(glfw.PLATFORM, glfw.ANY_PLATFORM)
        if not started:
            raise OSError((glfw.get_error()[1] or b"glfw did not start").decode(errors="replace"))
        self._open(size, {glfw.CONTEXT_CREATION_API: glfw.EGL_CONTEXT_API}, deep=True)
        # A swap that waits for the display would wait for ever while the window is out of sight.
        # The compositor never tears, and frames are timed from its feedback.
        glfw.swap_interval(0)
        self._egl, self._swapped_size = ctypes.CDLL("libEGL.so.1"), size
        # The driver holds a buffer of the first size already. Swapped now, it is never seen.
        if not self._swap_buffers():
            raise OSError("the driver cannot show a frame")
        display, surface = glfw.get_wayland_display(), glfw.get_wayland_window(self.handle)
        self.native = WaylandWindow(display, surface, size, self._on_change)
        try:
            if self._sdr.bits == 8:
                raise HdrUnavailable("the driver offers no 10-bit surface")
            self._color = ColorManagement(self.native.connection, self.native.surface)
        except HdrUnavailable as reason:
            self.why_sdr = str(reason)

    def display(self, mode: str, fit: Fit) -> Display:
        with _reporting_connection_errors():
            try:
                return self._color.follow(mode, fit) if self._color else self._sdr
            except HdrUnavailable as reason:
                self.why_sdr = str(reason)
                return self._sdr

    def show(self) -> None:
        """The first frame does that."""

    def swap(self) -> None:
        if self._vsync:
            self.native.frames.watch_next_commit()
        if not self._swap_buffers():
            _log.info("a frame was not shown: EGL error %#x", self._egl.eglGetError())
        # A buffer that the driver took before a resize still had the old size.
        size = glfw.get_framebuffer_size(self.handle)
        self._damaged, self._swapped_size = self._damaged or size != self._swapped_size, size

    def wake(self) -> None:
        self.native.wake()

    def before_wait(self) -> None:
        """glfw would spin for ever on events that a broken connection has left undelivered."""
        with _reporting_connection_errors():
            self.native.connection.check()

    def after_wait(self) -> bool:
        native, frames, before = self.native, self.native.frames, (self._unseen, self._outputs)
        with _reporting_connection_errors():
            native.after_wait()
            if glfw.window_should_close(self.handle):  # That is how glfw says it could not send.
                native.connection.roundtrip()
        if native.toplevel.closed:
            glfw.set_window_should_close(self.handle, True)
        if self._damaged:
            frames.expect_to_be_seen()
        self._unseen, self._outputs = frames.unseen, frames.outputs
        damaged, self._damaged = self._damaged, False
        return damaged or (self._unseen, self._outputs) != before

    @property
    def needs_frame(self) -> bool:
        return self._damaged

    @property
    def minimized(self) -> bool:
        return self._unseen

    def set_title(self, title: str) -> None:
        self.native.toplevel.set_title(title)

    def place(self, x: int, y: int, size: Size) -> None:
        """The compositor chooses where."""
        self.native.toplevel.resize(size)

    def monitor(self) -> Any:
        ours = (
            each for each in glfw.get_monitors() if glfw.get_wayland_monitor(each) in self._outputs
        )
        return next(ours, glfw.get_primary_monitor())

    def work_area(self) -> tuple[int, ...]:
        *_, width, height = super().work_area()
        return 0, 0, *self._in_units((width, height))

    def close(self) -> None:
        self.native.toplevel.close()
        super().close()

    def _swap_buffers(self) -> bool:
        """glfw does not swap a window that it takes to be hidden."""
        surface = glfw.get_egl_display(), glfw.get_egl_surface(self.handle)
        return bool(self._egl.eglSwapBuffers(*map(ctypes.c_void_p, surface)))

    def _in_units(self, pixels: Size) -> Size:
        scale = glfw.get_window_content_scale(self.handle)[0] or 1.0
        return round(pixels[0] / scale), round(pixels[1] / scale)

    def _on_change(self, size: Size) -> None:
        glfw.set_window_size(self.handle, *size)
        self._damaged = True
