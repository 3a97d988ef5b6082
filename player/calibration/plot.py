"""A picture of a response curve."""

import io
import math

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from .profile import CameraProfile

_SIZE = (900, 600)
_LEFT, _TOP, _RIGHT, _BOTTOM = 80, 50, 860, 530
_COLORS = ("#d62728", "#2ca02c", "#1f5fd6")
_MAX_DECADES = 12
# Pillow's lines are not anti-aliased, so the plot is drawn large and shrunk.
_ZOOM = 3


def plot_response(profile: CameraProfile) -> bytes:
    """A PNG of the signal against the logarithm of the light."""
    with np.errstate(divide="ignore"):
        decades = np.log10(profile.response)
    last = math.ceil(decades.max())
    # The lowest hundredth of the signal falls towards no light at all.
    toe = decades[len(decades) // 100 :]
    first = min(max(math.floor(toe[np.isfinite(toe)].min()), last - _MAX_DECADES), last - 1)

    picture = Image.new("RGB", (_SIZE[0] * _ZOOM, _SIZE[1] * _ZOOM), "white")
    draw, font = ImageDraw.Draw(picture), ImageFont.load_default(15 * _ZOOM)

    def place(decade: float, signal: float, shift: tuple[int, int] = (0, 0)) -> tuple[float, float]:
        x = _LEFT + (_RIGHT - _LEFT) * (decade - first) / (last - first)
        return (x + shift[0]) * _ZOOM, (_BOTTOM + (_TOP - _BOTTOM) * signal + shift[1]) * _ZOOM

    for decade in range(first, last + 1):
        draw.line([place(decade, 0), place(decade, 1)], "#dddddd", _ZOOM)
        draw.text(place(decade, 0, (0, 8)), f"{10.0**decade:g}", "black", font, "ma")
    for signal in (0, 0.25, 0.5, 0.75, 1):
        draw.line([place(first, signal), place(last, signal)], "#dddddd", _ZOOM)
        draw.text(place(first, signal, (-8, 0)), f"{signal:.0%}", "black", font, "rm")
    unit = "Luminance in nits" if profile.absolute else "Relative light"
    draw.text(
        place((first + last) / 2, 0, (0, 36)), f"{unit} at {profile.exposure}", "black", font, "ma"
    )
    draw.text(place(first, 1, (0, -14)), "Camera signal", "black", font, "ls")
    signals = np.linspace(0, 1, len(decades))
    for column, color in zip(decades.T, _COLORS, strict=True):
        points = [place(*point) for point in zip(column, signals, strict=True) if point[0] >= first]
        draw.line(points, color, 2 * _ZOOM, "curve")
    encoded = io.BytesIO()
    picture.reduce(_ZOOM).save(encoded, "PNG")
    return encoded.getvalue()
