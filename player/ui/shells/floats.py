"""A window of half floats, which is HDR on Windows and macOS."""

import logging
import time

from ...core.display import Display
from ...core.frame import Size
from ...system.hdr_surface import HdrUnavailable
from ...system.opengl import GlLibrary
from ...system.window_systems import float_surface, native_window
from .shell import Fit, Shell, create_window, glfw

_ASK_EVERY_SECONDS = 1.0
"""glfw passes on no word of a change in the screen's range."""
_log = logging.getLogger(__name__)


class FloatShell(Shell):
    """Takes the place of `sdr`, which is left as it was if this raises.

    Otherwise `sdr` stays hidden, since destroying it would let go of the current context too.
    """

    def __init__(self, sdr: Shell, size: Size, *, exact: bool, vsync: bool) -> None:
        self._library, self.why_sdr = GlLibrary(), ""
        hints = {glfw.CLIENT_API: glfw.NO_API, glfw.SCALE_TO_MONITOR: not exact}
        if not (handle := create_window(size, hints)):
            raise HdrUnavailable("the system made no second window")
        try:
            self.handle, self.native = handle, native_window(glfw, handle)
            self._surface = float_surface(glfw, handle, vsync)
            self._screen, self._asked_at = self._surface.display(), time.perf_counter()
        except Exception:
            glfw.destroy_window(handle)
            glfw.make_context_current(sdr.handle)
            raise
        if exact:
            self._resize_in_pixels(size)

    def load_opengl_function(self, name: str) -> int:
        return self._library.load_opengl_function(name)

    def display(self, mode: str, fit: Fit) -> Display:
        """The surface is the same whatever `mode` has become since."""
        if (now := time.perf_counter()) > self._asked_at + _ASK_EVERY_SECONDS:
            self._asked_at = now
            try:
                self._screen = self._surface.display()
            except (HdrUnavailable, OSError) as error:
                _log.info("keeping the screen's last known range: %s", error)
        return self._screen

    def show(self) -> None:
        super().show()
        self._surface.update()

    def damaged(self) -> None:
        self._surface.update()

    def swap(self) -> None:
        self._surface.swap()

    def close(self) -> None:
        self._surface.close()
        super().close()
