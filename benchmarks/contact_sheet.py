"""Labelled pictures in a grid."""

from typing import NamedTuple

from PIL import Image, ImageDraw, ImageFont

_PICTURE_HEIGHT = 300
_CAPTION_HEIGHT = 24
_GAP = 8


class Tile(NamedTuple):
    picture: Image.Image
    caption: str


def contact_sheet(rows: list[list[Tile]]) -> Image.Image:
    """The pictures of a column must share a shape."""
    widths = [round(_PICTURE_HEIGHT * tile.picture.width / tile.picture.height) for tile in rows[0]]
    row_height = _PICTURE_HEIGHT + _CAPTION_HEIGHT
    size = sum(widths) + _GAP * (len(widths) + 1), row_height * len(rows) + _GAP
    sheet = Image.new("RGB", size, (40, 40, 40))
    draw, font = ImageDraw.Draw(sheet), ImageFont.load_default(13)
    for number, row in enumerate(rows):
        left, top = _GAP, _GAP + number * row_height
        for (picture, caption), width in zip(row, widths, strict=True):
            small = picture.resize((width, _PICTURE_HEIGHT), Image.Resampling.LANCZOS)
            sheet.paste(small, (left, top))
            draw.text((left, top + _PICTURE_HEIGHT + 2), caption, (220, 220, 220), font)
            left += width + _GAP
    return sheet
