"""Drawing each frame as the output needs it."""

from typing import TYPE_CHECKING

import moderngl

from ..core.encoding import Transfer
from ..core.frame import RawFrame, Size, fit_inside
from ..gpu.device import Rect
from ..pipeline.canvas import Canvas
from ..pipeline.renderer import Renderer
from ..sources.source import SourceInfo
from .hdr10 import LightLevels
from .job import Job

if TYPE_CHECKING:
    from .burn_in import BurnIn

# Shapes this close differ only by rounding, and a bar of one pixel would look like a fault.
_SAME_SHAPE_PIXELS = 2


class FrameRenderer:
    """Draws frames into a texture of the output's size, between black bars if need be."""

    def __init__(
        self, renderer: Renderer, job: Job, info: SourceInfo, subtitles: "BurnIn | None"
    ) -> None:
        self._renderer, self._job, self._info, self._subtitles = renderer, job, info, subtitles
        self._targets = renderer.gpu.new_pool()
        self.levels_before_hlg = LightLevels()

    def observe(self, frame: RawFrame) -> None:
        self._renderer.load(frame)
        rect = placed(frame.display_size, self._job.size_of(frame, self._info))
        self._renderer.observe(
            self._job.settings, rect[2:], self._job.signal, alpha=self._job.alpha
        )

    def paint(self, frame: RawFrame) -> moderngl.Texture:
        job, gpu = self._job, self._renderer.gpu
        size = job.size_of(frame, self._info)
        self._targets.recycle()
        is_hlg = job.transfer is Transfer.HLG
        texture = self._targets.take(size, 4, "nu2" if is_hlg else job.dtype)
        framebuffer = gpu.framebuffer(texture)
        rect = placed(frame.display_size, size)
        if rect[2:] != size:
            framebuffer.clear()
        self._renderer.load(frame)
        bits = 8 if texture.dtype == "f1" else None
        canvas = Canvas(framebuffer, rect, job.signal, bits, alpha=job.alpha)
        self._renderer.draw(job.settings, canvas)
        if self._subtitles:
            self._subtitles.draw(canvas, frame.pts_seconds)
        if is_hlg:
            self.levels_before_hlg.measure(gpu, texture)
            return gpu.compute("export/hlg.frag", size, dtype=job.dtype, u_source=texture)
        return texture


def placed(picture: Size, bounds: Size) -> Rect:
    """As large as fits, in the middle."""
    width, height = fit_inside(picture, bounds)
    if max(bounds[0] - width, bounds[1] - height) <= _SAME_SHAPE_PIXELS:
        return 0, 0, *bounds
    return (bounds[0] - width) // 2, (bounds[1] - height) // 2, width, height
