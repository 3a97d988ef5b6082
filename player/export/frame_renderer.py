"""Drawing a source's frames at the output's size and in its signal."""

from collections.abc import Iterable

import moderngl

from ..core.encoding import Transfer
from ..core.frame import RawFrame, Size, fit_inside
from ..gpu.device import Rect
from ..pipeline.canvas import Canvas
from ..pipeline.renderer import Renderer
from ..sources.source import SourceInfo
from ..sources.tracks import Track
from ..subtitles.files import SubtitleFile
from .hdr10 import LightLevels
from .job import Job
from .timing import TimeRange, is_held

# Shapes this close differ only by rounding, and a bar of one pixel would look like a fault.
_SAME_SHAPE_PIXELS = 2


class FrameRenderer:
    """A job's renderer, which adds black bars and burnt-in subtitles, and converts to HLG."""

    def __init__(
        self, renderer: Renderer, job: Job, info: SourceInfo, subtitles: Track | SubtitleFile | None
    ) -> None:
        self._renderer, self._job, self._info, self.gpu = renderer, job, info, renderer.gpu
        self._targets = renderer.gpu.new_pool()
        self.levels_before_hlg = LightLevels()
        self._burn_in = None
        if subtitles is not None:
            from .burn_in import BurnIn  # Its font libraries are slow to import.

            self._burn_in = BurnIn(self.gpu, info, subtitles, job.tags.primaries)

    def close(self) -> None:
        if self._burn_in:
            self._burn_in.close()

    def split_at_subtitles(self, shown: TimeRange) -> Iterable[TimeRange]:
        """The times of the pictures that a frame needs: more than one if a line falls inside it."""
        if self._burn_in and is_held(shown, self._info.frame_rate):
            return self._burn_in.split(shown)
        return [shown]

    def observe(self, frame: RawFrame) -> None:
        """Let the eye model adapt to a frame that is not written."""
        self._renderer.load(frame)
        rect = _centered(frame.display_size, self._job.size_of(frame, self._info))
        self._renderer.observe(
            self._job.settings, rect[2:], self._job.signal, alpha=self._job.alpha
        )

    def draw(self, frame: RawFrame, seconds: float) -> moderngl.Texture:
        """The output picture, with the subtitles of that source time. The next call reuses it."""
        job, gpu = self._job, self.gpu
        size = job.size_of(frame, self._info)
        self._targets.recycle()
        is_hlg = job.transfer is Transfer.HLG
        texture = self._targets.take(size, 4, "nu2" if is_hlg else job.dtype)
        framebuffer = gpu.framebuffer(texture)
        rect = _centered(frame.display_size, size)
        if rect[2:] != size:
            framebuffer.clear()
        self._renderer.load(frame)
        bits = 8 if texture.dtype == "f1" else None
        canvas = Canvas(framebuffer, rect, job.signal, bits, alpha=job.alpha)
        self._renderer.draw(job.settings, canvas)
        if self._burn_in:
            self._burn_in.draw(canvas, seconds)
        if is_hlg:
            self.levels_before_hlg.measure(gpu, texture)
            return gpu.compute("export/hlg.frag", size, dtype=job.dtype, u_source=texture)
        return texture


def _centered(picture: Size, bounds: Size) -> Rect:
    """The largest rectangle of the picture's shape in the middle of `bounds`."""
    width, height = fit_inside(picture, bounds)
    if max(bounds[0] - width, bounds[1] - height) <= _SAME_SHAPE_PIXELS:
        return 0, 0, *bounds
    return (bounds[0] - width) // 2, (bounds[1] - height) // 2, width, height
