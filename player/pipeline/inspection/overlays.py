"""Drawing the source's light with tone mapping bypassed."""

from dataclasses import dataclass, replace

import moderngl

from ...gpu.device import Rect
from ..canvas import Canvas, intersection
from ..renderer import Drawing
from ..target import surface_snippet

Area = tuple[float, float, float, float]
"""Left, top, width and height, as shares of the picture."""

_SQUARES_DOWN = 60
FALSE_COLOR_LOW_NITS = 1e-3
FALSE_COLORS = (
    (0.0, 0.0, 0.0),
    (0.25, 0.05, 0.45),
    (0.1, 0.25, 0.9),
    (0.0, 0.7, 0.8),
    (0.15, 0.7, 0.2),
    (0.95, 0.9, 0.15),
    (1.0, 0.5, 0.05),
    (0.85, 0.05, 0.1),
    (1.0, 0.45, 0.85),
    (1.0, 1.0, 1.0),
)
"""sRGB, one for each decade from `FALSE_COLOR_LOW_NITS` up, and blended as they are between."""


@dataclass(frozen=True)
class Exploration:
    """A window in which `low_nits` to `high_nits` is mapped linearly to the display."""

    area: Area
    low_nits: float = 0.0
    high_nits: float = 1000.0
    mark: bool = False
    """Paint what is brighter red, and what is darker blue."""


def draw_exploration(drawing: Drawing, canvas: Canvas, window: Exploration) -> None:
    clipped = replace(canvas, clip=intersection(_pixels(canvas, window.area), canvas.clip))
    # An empty range is a threshold, not a division by zero.
    high_nits = max(window.high_nits, window.low_nits * 1.00001, 1e-12)
    _draw(drawing, clipped, MARK=window.mark, u_low_nits=window.low_nits, u_high_nits=high_nits)


def draw_false_color(drawing: Drawing, canvas: Canvas) -> None:
    palette = tuple(channel for color in FALSE_COLORS for channel in color)
    _draw(
        drawing, canvas, PALETTE=palette, STOPS=len(FALSE_COLORS), u_low_nits=FALSE_COLOR_LOW_NITS
    )


def draw_checkerboard(drawing: Drawing, canvas: Canvas) -> None:
    """Draw a checkerboard under the canvas's premultiplied picture, which becomes opaque."""
    if (region := canvas.region()) is None:
        return
    gpu, side = drawing.context.gpu, max(canvas.framebuffer.size[1] // _SQUARES_DOWN, 8)
    surface = surface_snippet(drawing.context.display)
    gpu.context.enable(moderngl.BLEND)
    gpu.context.blend_func = moderngl.ONE_MINUS_DST_ALPHA, moderngl.ONE
    try:
        gpu.draw("inspection/checkerboard.frag", region, surface, u_square_pixels=float(side))
    finally:
        gpu.context.disable(moderngl.BLEND)


def _draw(drawing: Drawing, canvas: Canvas, **names: object) -> None:
    if region := canvas.region():
        context = drawing.context
        context.gpu.draw(
            "inspection/overlay.frag",
            region,
            context.light,
            surface_snippet(context.display),
            canvas.alpha.snippet,
            **names,
        )


def _pixels(canvas: Canvas, area: Area) -> Rect:
    x, y, width, height = canvas.rect
    left, top, across, down = area
    low = 1 - top - down if canvas.bottom_up else top
    x0, x1 = round(left * width), round((left + across) * width)
    y0, y1 = round(low * height), round((low + down) * height)
    return x + x0, y + y0, x1 - x0, y1 - y0
