"""The rasterizer of text, as outlined letters."""

import math
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import uharfbuzz as hb
from numpy.typing import NDArray
from PIL import Image

from .cues import Color, Span
from .layout import SUBPIXELS, Glyph, lay_out

# In ems. The room above and below holds the stacked marks of Thai and the Indic scripts.
_LINE_HEIGHT = 1.3
_ASCENT = 0.98
_OVERHANG = 0.5
_OUTLINE = 0.065


def padding_pixels(font_pixels: int) -> int:
    """The clear border round the box of text in an image from `draw_text`."""
    return math.ceil(font_pixels * _OVERHANG) + 2


@lru_cache(maxsize=16)
def draw_text(
    spans: tuple[Span, ...], font_pixels: int, bounds: tuple[int, int], justify: float
) -> NDArray[np.uint8]:
    """The text as straight RGBA. `justify` is 0 for flush left, 0.5 for centred, 1 for right."""
    max_lines = max(int(bounds[1] / (font_pixels * _LINE_HEIGHT)), 1)
    lines = lay_out(spans, font_pixels, bounds[0])[:max_lines]
    padding = padding_pixels(font_pixels)
    width = math.ceil(max(line.width for line in lines))
    size = width + 2 * padding, round(len(lines) * _LINE_HEIGHT * font_pixels) + 2 * padding
    origins = [
        (
            padding + round((width - line.width) * justify),
            padding + round((_ASCENT + number * _LINE_HEIGHT) * font_pixels),
        )
        for number, line in enumerate(lines)
    ]
    by_colors: dict[tuple[Color, Color], list[Glyph]] = {}
    for line, (left, baseline) in zip(lines, origins, strict=True):
        for glyph in line.glyphs:
            placed = glyph._replace(x=left + glyph.x, y=baseline - glyph.y)
            by_colors.setdefault((glyph.color, glyph.outline), []).append(placed)
    masks = {colors: _rasterize(glyphs, size) for colors, glyphs in by_colors.items()}
    letters, alpha = Image.new("RGB", size), np.zeros(size[::-1], np.uint8)
    for outline in dict.fromkeys(outline for _, outline in masks):
        coverage = np.maximum.reduce([masks[colors] for colors in masks if colors[1] == outline])
        dilated = _dilate(coverage, max(font_pixels * _OUTLINE, 1.0))
        letters.paste(outline, mask=Image.fromarray(dilated > alpha))
        np.maximum(alpha, dilated, out=alpha)
    for (color, _), mask in masks.items():
        letters.paste(color, mask=Image.fromarray(mask))
    return np.dstack([np.asarray(letters), alpha])


def _rasterize(glyphs: Iterable[Glyph], size: tuple[int, int]) -> NDArray[np.uint8]:
    """The coverage of glyphs whose places count from the top left corner."""
    width, height = size
    raster, unit = hb.RasterDraw(), 1 / SUBPIXELS
    raster.extents = hb.RasterExtents(0, 0, width, height, 0)
    for glyph in glyphs:
        raster.transform = (unit, 0, 0, -unit, glyph.x, glyph.y)
        raster.draw_glyph(glyph.font, glyph.number)
    return np.frombuffer(raster.render().buffer, np.uint8).reshape(height, -1)[:, :width]


def _dilate(mask: NDArray[np.uint8], radius: float) -> NDArray[np.uint8]:
    """`mask` widened by a disc with a soft rim."""
    reach = math.ceil(radius)
    padded = np.pad(mask, reach)
    height, width = mask.shape
    shifts: dict[int, list[tuple[int, int]]] = {}
    for down, across in np.ndindex(2 * reach + 1, 2 * reach + 1):
        weight = min(radius + 1 - math.hypot(down - reach, across - reach), 1.0)
        if weight > 0:
            shifts.setdefault(round(weight * 256), []).append((down, across))
    dilated = mask.copy()
    for weight, places in shifts.items():
        faded = (padded.astype(np.uint16) * weight >> 8).astype(np.uint8)
        for down, across in places:
            np.maximum(dilated, faded[down : down + height, across : across + width], out=dilated)
    return dilated
