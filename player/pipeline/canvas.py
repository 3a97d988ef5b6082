"""Where a picture is drawn, and as what signal."""

from dataclasses import dataclass
from enum import StrEnum

from ..core.display import SDR_DISPLAY, Display
from ..core.frame import Size
from ..gpu.device import Rect, Region, Surface
from ..gpu.snippet import ShaderSnippet


class Signal(StrEnum):
    """The encoding of the values that are drawn."""

    SRGB = "srgb"
    """The sRGB curve, in the display's primaries."""
    LINEAR = "linear"
    """The same before the curve, for float files and framebuffers that encode by themselves."""
    PQ = "pq"
    """HDR10: PQ in BT.2020, up to the display's peak; up to 10,000 cd/m² with operator `none`."""
    NITS = "nits"
    """Linear Rec.709 in cd/m², with nothing cut off."""


class Alpha(StrEnum):
    """What becomes of a frame's alpha. The source stage's light is premultiplied by it."""

    OPAQUE = "opaque"
    """The light is mapped as it is, which shows it over black, and alpha is 1."""
    COPIED = "copied"
    """The same with the frame's alpha: for a host whose light is not premultiplied."""
    STRAIGHT = "straight"
    """The light is divided by alpha first, so that an edge is mapped as its surface is."""
    PREMULTIPLIED = "premultiplied"
    """As STRAIGHT, and the signal is then multiplied by alpha, ready to be blended."""

    @property
    def unpremultiplies(self) -> bool:
        return self in (Alpha.STRAIGHT, Alpha.PREMULTIPLIED)

    @property
    def snippet(self) -> ShaderSnippet:
        """The define that selects this mode in `output/with_alpha.glsl`."""
        return ShaderSnippet(**{f"ALPHA_{self.name}": True})


@dataclass(frozen=True)
class Canvas:
    """A rectangle of a framebuffer, and the way in which a picture is written to it."""

    framebuffer: Surface
    rect: Rect
    """The whole picture's place in the framebuffer. Zoomed in, it reaches past the edges."""
    signal: Signal = Signal.SRGB
    bits: int | None = 8
    """The depth to dither to, if any."""
    bottom_up: bool = False
    """The picture's top goes to the highest row, as a window needs."""
    clip: Rect | None = None
    """Draw only here."""
    alpha: Alpha = Alpha.OPAQUE
    pixelated: bool = False
    """Enlarge pixels as squares."""
    display: Display = SDR_DISPLAY
    """The screen behind the framebuffer. An HDR one's signal takes the place of `signal`."""

    @property
    def size(self) -> Size:
        return self.rect[2], self.rect[3]

    def region(self) -> Region | None:
        """The part of the picture that lands on the framebuffer, if any does."""
        x, y, width, height = self.rect
        viewport = intersection(intersection(self.rect, self.clip), (0, 0, *self.framebuffer.size))
        left, low, columns, rows = viewport
        if min(columns, rows) <= 0:
            return None
        u, across = (left - x) / width, columns / width
        v, down = (low - y) / height, rows / height
        if self.bottom_up:
            v, down = 1 - v, -down
        return Region(self.framebuffer, viewport, (u, v, across, down))


def intersection(rect: Rect, bounds: Rect | None) -> Rect:
    """The part of `rect` inside any `bounds`. Where they do not meet, a side is 0 or less."""
    x, y, width, height = bounds or rect
    left, low = max(rect[0], x), max(rect[1], y)
    right, high = min(rect[0] + rect[2], x + width), min(rect[1] + rect[3], y + height)
    return left, low, right - left, high - low
