"""The sizing and placing of subtitles on the picture."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ..core.frame import Size
from .cues import Bitmap, SubtitleImage, Text
from .text_raster import draw_text, padding_pixels

_FONT_SHARE = 0.048
"""The usual font size, as a share of the picture's height."""
_FONT_PIXELS = (9, 240)
_EMS_A_LINE = 1.17
"""SubStation's font size is the height of a line, which in Roboto is this."""
_MARGIN_SHARE = 0.04
_MAX_AT_ONCE = 16
_STANDARD_DEFINITION_WIDTH = 720


def draw_contents(
    contents: tuple[Text | Bitmap, ...], size: Size, scale: float, lift: float = 0.0
) -> tuple[SubtitleImage, ...]:
    """The images for a picture of `size`. `lift` raises low ones by that share of its height."""
    images = []
    taken: dict[int, int] = {}
    # Dialogue goes before placed signs, of which a typeset script may have hundreds.
    ordered = sorted(
        contents, key=lambda item: isinstance(item, Text) and item.position is not None
    )
    for content in ordered[:_MAX_AT_ONCE]:
        if isinstance(content, Bitmap):
            image = _place_bitmap(content, size)
        else:
            image = _place_text(content, size, scale, taken)
        if image and 2 * image.y + len(image.pixels) > size[1]:
            image = replace(image, y=max(image.y - round(lift * size[1]), 0))
        if image:
            images.append(image)
    return tuple(images)


def _font_pixels(text: Text, size: Size, scale: float) -> int:
    """The font size. A wide film gets that of a 16:9 screen, and a tall one goes by its width."""
    width, height = size
    screen_height = min(max(height, width * 9 / 16), width, height * 1.5)
    pixels = screen_height * _FONT_SHARE if text.size is None else height * text.size / _EMS_A_LINE
    smallest, largest = _FONT_PIXELS
    return min(max(round(pixels * scale), smallest), largest)


def _place_text(
    text: Text, size: Size, scale: float, taken: dict[int, int]
) -> SubtitleImage | None:
    """A text's image. `taken` is the height in use at each alignment, so that texts stack."""
    width, height = size
    font_pixels = _font_pixels(text, size, scale)
    margin_x, margin_y = round(width * _MARGIN_SHARE), round(height * _MARGIN_SHARE)
    across, down = (text.alignment - 1) % 3 / 2, 1 - (text.alignment - 1) // 3 / 2
    room = width - 2 * margin_x, height - 2 * margin_y
    pixels = draw_text(text.spans, font_pixels, room, across)
    padding = padding_pixels(font_pixels)
    box_width, box_height = pixels.shape[1] - 2 * padding, pixels.shape[0] - 2 * padding
    if text.position:
        x, y = text.position[0] * width, text.position[1] * height
    else:
        offset = taken.get(text.alignment, 0)
        taken[text.alignment] = offset + box_height
        if offset and offset + box_height > room[1]:
            return None
        x = margin_x + across * room[0]
        y = margin_y + down * room[1] + (-offset if down == 1 else offset)
    left, top = x - across * box_width - padding, y - down * box_height - padding
    return _inside(pixels, round(left), round(top), size)


def _place_bitmap(bitmap: Bitmap, size: Size) -> SubtitleImage | None:
    scale_x, scale_y = size[0] / bitmap.canvas[0], size[1] / bitmap.canvas[1]
    if bitmap.canvas[0] > _STANDARD_DEFINITION_WIDTH:
        # Its pixels are square, so a picture of another shape has had its black bars cut off.
        scale_x = scale_y = max(scale_x, scale_y)
    height, width = bitmap.indices.shape
    scaled_size = (
        min(max(round(width * scale_x), 1), 2 * size[0]),
        min(max(round(height * scale_y), 1), 2 * size[1]),
    )
    image = Image.fromarray(bitmap.palette[bitmap.indices])
    pixels = np.asarray(image.resize(scaled_size, Image.Resampling.BICUBIC))
    left = size[0] / 2 + (bitmap.x - bitmap.canvas[0] / 2) * scale_x
    top = size[1] / 2 + (bitmap.y - bitmap.canvas[1] / 2) * scale_y
    return _inside(pixels, round(left), round(top), size)


def _inside(pixels: NDArray[np.uint8], left: int, top: int, size: Size) -> SubtitleImage | None:
    """Trim the clear border, and move what is left into the picture."""
    rows, columns = (np.flatnonzero(pixels[..., 3].any(axis=axis)) for axis in (1, 0))
    if not len(rows):
        return None
    pixels = pixels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1][: size[1], : size[0]]
    x = min(max(left + int(columns[0]), 0), size[0] - pixels.shape[1])
    y = min(max(top + int(rows[0]), 0), size[1] - pixels.shape[0])
    return SubtitleImage(x, y, np.ascontiguousarray(pixels))
