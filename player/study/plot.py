"""A picture of the z-scores and their intervals."""

import io
import math
from collections.abc import Sequence

from PIL import Image, ImageDraw, ImageFont

from ..core.text import printable
from .scaling import Ranking

_WIDTH, _LEFT, _RIGHT = 900, 230, 860
_ROW, _ABOVE, _BELOW = 34, 56, 40
_LONGEST_NAME = 26
_INK = "#1f5fd6"
# Pillow's lines are not anti-aliased, so the plot is drawn large and shrunk.
_ZOOM = 3


def plot_rankings(rankings: Sequence[Ranking]) -> bytes:
    """A PNG with a panel for each, all on one scale."""
    reach = max(abs(z) + (each.interval or 0) for each in rankings for z in each.z_scores.values())
    panels = [_panel(ranking, math.ceil(2 * reach + 0.1) / 2) for ranking in rankings]
    picture = Image.new("RGB", (_WIDTH, sum(panel.height for panel in panels)))
    top = 0
    for panel in panels:
        picture.paste(panel, (0, top))
        top += panel.height
    encoded = io.BytesIO()
    picture.save(encoded, "PNG")
    return encoded.getvalue()


def _panel(ranking: Ranking, reach: float) -> Image.Image:
    rows = len(ranking.z_scores)
    size = _WIDTH * _ZOOM, (_ABOVE + rows * _ROW + _BELOW) * _ZOOM
    picture = Image.new("RGB", size, "white")
    draw, font = ImageDraw.Draw(picture), ImageFont.load_default(15 * _ZOOM)

    def place(z: float, row: float, across: int = 0, down: int = 0) -> tuple[float, float]:
        x = _LEFT + (_RIGHT - _LEFT) * (z + reach) / (2 * reach)
        return (x + across) * _ZOOM, (_ABOVE + (row + 0.5) * _ROW + down) * _ZOOM

    bars = "with 95% intervals" if ranking.interval else "too few for intervals"
    title = f"{printable(ranking.question).capitalize()}: z-scores of {ranking.votes} votes, {bars}"
    draw.text(place(-reach, -0.5, down=-14), title, "black", font, "ls")
    for half in range(-round(2 * reach), round(2 * reach) + 1):
        color = "#dddddd" if half else "#999999"
        draw.line([place(half / 2, -0.5), place(half / 2, rows - 0.5)], color, _ZOOM)
        draw.text(place(half / 2, rows - 0.5, down=8), f"{half / 2:g}", "black", font, "ma")
    for row, (look, z) in enumerate(ranking.z_scores.items()):
        name = look if len(look) <= _LONGEST_NAME else f"...{look[3 - _LONGEST_NAME :]}"
        draw.text(place(-reach, row, -14), printable(name), "black", font, "rm")
        if ranking.interval:
            ends = z - ranking.interval, z + ranking.interval
            draw.line([place(end, row) for end in ends], _INK, 2 * _ZOOM)
            for end in ends:
                draw.line([place(end, row, down=-6), place(end, row, down=6)], _INK, 2 * _ZOOM)
        draw.circle(place(z, row), 5 * _ZOOM, _INK)
    return picture.reduce(_ZOOM)
