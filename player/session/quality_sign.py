"""The small sign that says the picture is computed at less than its size.

It is laid over the picture like a subtitle: ImGui would cost a pass just when there is no time.
"""

from functools import lru_cache

import numpy as np

from ..core.frame import Size
from ..subtitles.cues import SubtitleImage

_SUPERSAMPLING = 3


@lru_cache(maxsize=4)
def quality_sign(quality: float, area: Size) -> tuple[SubtitleImage]:
    """For the lower right corner of `area`."""
    from PIL import Image, ImageDraw, ImageFont

    from ..subtitles.fonts import bundled_font

    pixels, text, file = max(area[1] // 64, 12), f"{quality:.0%} quality", bundled_font()
    em = pixels * _SUPERSAMPLING
    font = ImageFont.truetype(file.path, em) if file else ImageFont.load_default(em)
    width, height = round(font.getlength(text) + 1.4 * em), round(1.7 * em)
    image = Image.new("RGBA", (width, height))
    draw = ImageDraw.Draw(image)
    draw.rounded_rectangle((0, 0, width - 1, height - 1), 0.4 * em, (12, 12, 13, 150))
    draw.text((width / 2, height / 2), text, (225, 225, 228, 255), font, anchor="mm")
    sign = image.reduce(_SUPERSAMPLING)
    x, y = area[0] - sign.width - pixels, area[1] - sign.height - pixels
    return (SubtitleImage(x, y, np.asarray(sign)),)
