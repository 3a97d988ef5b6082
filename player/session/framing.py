"""Zoom and pan, which place the picture in the window.

Here, as for the mouse, y runs down from the top, in framebuffer pixels.
"""

import math
from dataclasses import dataclass, replace

from ..core.frame import Size, fit_inside
from ..gpu.device import Rect

Point = tuple[float, float]

_MIN_ZOOM = 0.125
_MAX_PIXEL_SIDE = 256
"""How large one pixel of the source may get on the screen."""


@dataclass(frozen=True)
class Framing:
    """A zoom and a pan. In the methods, `area` is the window's room for the picture."""

    zoom: float = 1.0
    """The magnification, where 1 just fits the area."""
    center: Point = (0.5, 0.5)
    """The point of the picture, from 0 to 1 each way, that is in the middle of the area."""

    def rect(self, picture: Size, area: Size) -> Rect:
        width, height = (max(round(side * self.zoom), 1) for side in _fitted(picture, area))
        if self.zoom != 1 and abs(width - picture[0]) <= 1:
            width, height = picture  # Rounding must not spoil a pixel-for-pixel view.
        x, y = area[0] / 2 - self.center[0] * width, area[1] / 2 - self.center[1] * height
        return math.floor(x), math.floor(y), width, height

    def scale(self, picture: Size, area: Size) -> float:
        """Screen pixels to a pixel of the picture."""
        return self.rect(picture, area)[2] / picture[0]

    def visible(self, picture: Size, area: Size) -> tuple[float, float, float, float]:
        """Left, top, width and height of what the area shows, as shares of the picture."""
        x, y, width, height = self.rect(picture, area)
        left, top = max(-x / width, 0.0), max(-y / height, 0.0)
        right, bottom = min((area[0] - x) / width, 1.0), min((area[1] - y) / height, 1.0)
        return left, top, right - left, bottom - top

    def moved_to(self, area: Size, old_area: Size, picture: Size) -> "Framing":
        """The framing for a resized area, in which a zoomed picture keeps its size."""
        if self.zoom == 1:
            return self
        return replace(
            self, zoom=self.zoom * _fitted(picture, old_area)[0] / _fitted(picture, area)[0]
        )

    def zoomed(self, factor: float, picture: Size, area: Size, about: Point | None) -> "Framing":
        """The framing zoomed by `factor`. What is at the point `about` of the area stays there."""
        fitted = _fitted(picture, area)
        max_zoom = max(_MAX_PIXEL_SIDE * picture[0] / fitted[0], 1.0)
        zoom = min(max(self.zoom * factor, min(_MIN_ZOOM, picture[0] / fitted[0])), max_zoom)
        if abs(zoom - 1) < 1e-6:
            return Framing()
        x, y = (about[0] - area[0] / 2, about[1] - area[1] / 2) if about else (0.0, 0.0)
        shift = 1 / self.zoom - 1 / zoom
        return replace(self, zoom=zoom).panned(x * shift / fitted[0], y * shift / fitted[1])

    def panned(self, across: float, down: float) -> "Framing":
        """Look further right and down, by these shares of the picture."""
        x, y = self.center[0] + across, self.center[1] + down
        return replace(self, center=(min(max(x, 0.0), 1.0), min(max(y, 0.0), 1.0)))


def _fitted(picture: Size, area: Size) -> Size:
    """The picture's size at zoom 1. Shapes that differ only by rounding get no thin bar."""
    width, height = fit_inside(picture, area)
    return area if area[0] - width + area[1] - height <= 2 else (width, height)
