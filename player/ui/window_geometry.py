"""Where the window is, how large, and whether it fills the screen."""

from ..core.frame import Size, fit_inside
from .glfw_library import load_glfw
from .shells.shell import Shell

glfw = load_glfw()

_SMALLEST_FIRST_SIZE = (854, 480)
_SHARE_OF_SCREEN = 0.9


class WindowGeometry:
    def __init__(self, shell: Shell) -> None:
        self._shell, self._handle, self._native = shell, shell.handle, shell.native
        self._fullscreen = self._reported_fullscreen = False
        self._windowed: tuple[int, ...] | None = None
        """Its place and size, while glfw itself holds it in full screen."""
        self.measure()

    def measure(self) -> None:
        self.size: Size = glfw.get_framebuffer_size(self._handle)
        self.pixels_per_unit = self.size[0] / max(glfw.get_window_size(self._handle)[0], 1) or 1.0

    @property
    def refresh_seconds(self) -> float:
        monitor = self._shell.monitor()
        return 1 / ((glfw.get_video_mode(monitor).refresh_rate if monitor else 0) or 60)

    def fit_to(self, picture: Size, scale: float | None = None) -> None:
        """Take the shape of `picture`, at `scale` or else at a comfortable size."""
        ratio = self.pixels_per_unit
        x, y, width, height = self._shell.work_area()
        size = round(picture[0] * (scale or 1) / ratio), round(picture[1] * (scale or 1) / ratio)
        if scale is None and size[0] < 640 and size[1] < 360:
            size = fit_inside(size if min(size) else picture, _SMALLEST_FIRST_SIZE)
        if size[0] > width > 0 or size[1] > height > 0:
            size = fit_inside(size, (int(width * _SHARE_OF_SCREEN), int(height * _SHARE_OF_SCREEN)))
        size = max(size[0], 320), max(size[1], 180)
        if not self._fullscreen:
            self._shell.place(x + (width - size[0]) // 2, y + (height - size[1]) // 2, size)

    def widen_to(self, pixels: int) -> None:
        """As far as the screen allows, unless it is as wide already or fills the screen."""
        if not self._fullscreen and 0 < self.size[0] < pixels:
            x, y = glfw.get_window_pos(self._handle)
            width, height = glfw.get_window_size(self._handle)
            left, _, room, _ = self._shell.work_area()
            wider = max(min(round(pixels / self.pixels_per_unit), room or pixels), width)
            x = max(min(x - (wider - width) // 2, left + room - wider), left)
            self._shell.place(x, y, (wider, height))

    def set_fullscreen(self, wanted: bool) -> None:
        if wanted != self._fullscreen:
            self._fullscreen = wanted
            if self._windowed or not self._native.set_fullscreen(wanted):
                self._take_monitor(wanted)

    def fullscreen_change(self) -> bool | None:
        """Only a change counts, since our own request may not have been granted yet."""
        reported = self._native.is_fullscreen()
        if reported is None or reported == self._reported_fullscreen:
            return None
        self._fullscreen = self._reported_fullscreen = reported
        return reported

    def _take_monitor(self, wanted: bool) -> None:
        """glfw's own full screen, for where the system offers none."""
        if wanted:
            self._windowed = *glfw.get_window_pos(self._handle), *glfw.get_window_size(self._handle)
            monitor = self._shell.monitor()
            mode = glfw.get_video_mode(monitor)
            glfw.set_window_monitor(self._handle, monitor, 0, 0, *mode.size, mode.refresh_rate)
        elif self._windowed:
            glfw.set_window_monitor(self._handle, None, *self._windowed, glfw.DONT_CARE)
            self._windowed = None
