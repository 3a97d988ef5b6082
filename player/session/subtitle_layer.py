"""Lays subtitle images over the finished picture, so that they take no part in tone mapping."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import moderngl
import numpy as np

from ..color.transfer import linear_to_srgb
from ..gpu.device import Gpu, Rect
from ..pipeline.canvas import Canvas
from ..subtitles.cues import SubtitleImage


class SubtitleLayer:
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
        """`picture` counts rows from the bottom. Images are kept from `floor` to `ceiling`."""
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
