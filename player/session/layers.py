"""The layers over the finished picture, which take no part in tone mapping."""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

import moderngl
import numpy as np

from ..color.transfer import linear_to_srgb
from ..core.display import Display
from ..core.frame import Size
from ..gpu.device import Gpu, Rect, Region
from ..pipeline.canvas import Canvas
from ..pipeline.target import surface_snippet
from ..subtitles.cues import SubtitleImage

_SIGN_SUPERSAMPLING = 3


class OverlayLayer:
    """A clear sRGB layer for text and controls, which is laid over an HDR surface's picture."""

    def __init__(self, gpu: Gpu) -> None:
        self._gpu, self._pool = gpu, gpu.new_pool()
        self._texture: moderngl.Texture | None = None

    @property
    def framebuffer(self) -> moderngl.Framebuffer | None:
        """The layer's framebuffer, while it is open."""
        return self._gpu.framebuffer(self._texture) if self._texture else None

    def open(self, size: Size) -> moderngl.Framebuffer:
        """Clear the layer until `close`. Blending into it must leave it premultiplied."""
        self._texture = self._pool.take(size, 4, "f1")
        framebuffer = self._gpu.framebuffer(self._texture)
        framebuffer.clear(0.0, 0.0, 0.0, 0.0)
        return framebuffer

    def close(self) -> None:
        self._pool.recycle()
        self._texture = None

    def lay_over(
        self, picture: moderngl.Texture | None, framebuffer: moderngl.Framebuffer, display: Display
    ) -> None:
        """Composite into `framebuffer`. With no `picture`, the layer must be opaque."""
        assert self._texture is not None
        self._gpu.draw(
            "ui/overlay_layer.frag",
            Region(framebuffer, (0, 0, *self._texture.size)),
            surface_snippet(display),
            u_picture=picture or self._texture,
            u_layer=self._texture,
        )


class SubtitleLayer:
    """The textures of some subtitle images, uploaded when the images change."""

    def __init__(self, gpu: Gpu) -> None:
        self._gpu, self._pool = gpu, gpu.new_pool()
        self._images: Sequence[SubtitleImage] = ()
        self._textures: list[moderngl.Texture] = []

    def draw(
        self,
        images: Sequence[SubtitleImage],
        framebuffer: moderngl.Framebuffer,
        picture: Rect,
        *,
        brightness: float,
        floor: int,
        ceiling: int,
    ) -> None:
        """Blend images over `picture`, between rows `floor` and `ceiling`, counted from below."""
        if images is not self._images:
            self._upload(images)
        rows = [picture[1] + picture[3] - image.y - len(image.pixels) for image in images]
        tops = [picture[1] + picture[3] - image.y for image in images]
        lift, drop = max(floor - min(rows), 0), min(ceiling - max(tops), 0)
        middle = picture[1] + picture[3] // 2
        context = self._gpu.context
        context.enable(moderngl.BLEND)
        # Alpha adds up, so that a window stays opaque and a clear layer ends premultiplied.
        beneath = moderngl.ONE_MINUS_SRC_ALPHA
        factors: Any = moderngl.SRC_ALPHA, beneath, moderngl.ONE, beneath  # Its stub allows two.
        context.blend_func = factors
        for image, texture, row in zip(images, self._textures, rows, strict=True):
            rect = picture[0] + image.x, row + (lift if row < middle else drop), *texture.size
            if region := Canvas(framebuffer, rect, bottom_up=True).region():
                self._gpu.draw(
                    "ui/subtitle.frag", region, u_image=texture, u_white=_signal(brightness)
                )
        context.disable(moderngl.BLEND)

    def _upload(self, images: Sequence[SubtitleImage]) -> None:
        self._pool.recycle()
        self._images, self._textures = images, []
        for image in images:
            height, width = image.pixels.shape[:2]
            self._textures.append(self._pool.take((width, height), 4, "f1"))
            self._textures[-1].write(np.ascontiguousarray(image.pixels))


@cache
def _signal(brightness: float) -> float:
    return float(linear_to_srgb(brightness))


@lru_cache(maxsize=4)
def quality_sign(quality: float, area: Size) -> tuple[SubtitleImage]:
    """The sign, in the lower right corner, that says the picture is computed at a lower size.

    It is drawn as a subtitle is: ImGui would cost a pass just when there is no time.
    """
    from PIL import Image, ImageDraw, ImageFont

    from ..subtitles.fonts import bundled_font

    pixels, text, file = max(area[1] // 64, 12), f"{quality:.0%} quality", bundled_font()
    em = pixels * _SIGN_SUPERSAMPLING
    font = ImageFont.truetype(file, em) if file else ImageFont.load_default(em)
    width, height = round(font.getlength(text) + 1.4 * em), round(1.7 * em)
    image = Image.new("RGBA", (width, height))
    draw = ImageDraw.Draw(image)
    draw.rounded_rectangle((0, 0, width - 1, height - 1), 0.4 * em, (12, 12, 13, 150))
    draw.text((width / 2, height / 2), text, (225, 225, 228, 255), font, anchor="mm")
    sign = image.reduce(_SIGN_SUPERSAMPLING)
    x, y = area[0] - sign.width - pixels, area[1] - sign.height - pixels
    return (SubtitleImage(x, y, np.asarray(sign)),)
