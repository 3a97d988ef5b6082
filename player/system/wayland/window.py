"""A window on Wayland, around a surface of glfw's."""

from collections import deque
from collections.abc import Callable

from ...core.frame import Size
from ..native_window import NativeWindow
from .client import WaylandConnection, WaylandObject
from .presentation import PresentationFeedback
from .toplevel import Toplevel


class WaylandWindow(NativeWindow):
    def __init__(
        self, display: int, surface: int, size: Size, on_change: Callable[[Size], None]
    ) -> None:
        self.connection = connection = WaylandConnection(display)
        self.surface = WaylandObject(connection, "wl_surface", surface)
        self.frames = PresentationFeedback(connection, self.surface)
        self._inhibit_manager = connection.bind("zwp_idle_inhibit_manager_v1")
        self._inhibitor: WaylandObject | None = None
        self._wake_calls: deque[WaylandObject] = deque()
        self.surface.send("attach", None, 0, 0)  # A surface with a buffer cannot become a window.
        self.surface.send("commit")
        self.toplevel = Toplevel(connection, self.surface, "hdrplay", size, on_change)

    def is_fullscreen(self) -> bool:
        return self.toplevel.fullscreen

    def set_fullscreen(self, wanted: bool) -> bool:
        self.toplevel.set_fullscreen(wanted)
        return True

    def set_playing(self, playing: bool) -> None:
        if self._inhibitor:
            self._inhibitor.destroy()
            self._inhibitor = None
        if playing and self._inhibit_manager:
            self._inhibitor = self._inhibit_manager.make("create_inhibitor", self.surface)

    def last_refresh_seconds(self) -> float | None:
        return self.frames.refreshed_at

    def wake(self) -> None:
        """From any thread. glfw's own way leaks an object each time."""
        self._wake_calls.append(self.connection.display.make("sync"))
        self.connection.flush()

    def after_wait(self) -> None:
        self.toplevel.dispatch()
        while self._wake_calls:
            self._wake_calls.popleft().destroy()
        self.connection.check()
