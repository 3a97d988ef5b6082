"""The two sides of a comparison: the picture, and another look, file or layer."""

from dataclasses import replace
from typing import NamedTuple

import moderngl

from ..core.frame import RawFrame
from ..pipeline.canvas import Canvas
from ..pipeline.inspection.difference import Difference
from ..pipeline.renderer import Drawing, Renderer
from ..pipeline.settings import Settings
from ..pipeline.target import sdr_settings
from .comparison import CompareMode
from .session import Session
from .tools import Tool


class Side(NamedTuple):
    """A picture that has been drawn, and where."""

    drawing: Drawing
    canvas: Canvas
    """The left side's is clipped at the wipe. The main side is drawn whole, underneath it."""


class _SideRenderer:
    """The renderer of one side, with an adaptation of its own."""

    def __init__(self, context: moderngl.Context) -> None:
        self.renderer = Renderer(context)
        self._frame: RawFrame | None = None
        self._continuity: object = None

    def prepare(self, frame: RawFrame, continuity: object) -> Renderer:
        """Load `frame` if it is new. A change of `continuity` marks a jump, and resets the eye."""
        if frame is not self._frame:
            self.renderer.load(frame)
        if continuity != self._continuity:
            self.renderer.reset()
        self._frame, self._continuity = frame, continuity
        return self.renderer


class Sides:
    """The renderers of the picture and of the left side of a wipe."""

    def __init__(self, context: moderngl.Context) -> None:
        self._main = _SideRenderer(context)
        self._left: _SideRenderer | None = None
        self.renderer = self._main.renderer
        self.difference = Difference(self.renderer.gpu)

    def draw(self, session: Session, frame: RawFrame, canvas: Canvas, quality: float) -> list[Side]:
        """Draw and return the main side, which the tools measure, and any left side of a wipe."""
        view, mode = session.view, session.comparison.mode_for(frame)
        settings = session.comparison.settings_for(frame, session.settings)
        reference = frame.reference

        def side(
            side_renderer: _SideRenderer, shown: RawFrame, look: Settings, part: Canvas
        ) -> Side:
            renderer = side_renderer.prepare(
                shown, (session.discontinuities, mode is CompareMode.REFERENCE)
            )
            look = look if canvas.display.is_hdr else sdr_settings(look, view.display)
            debug_view = view.debug_view if side_renderer is self._main else None
            return Side(renderer.draw(look, part, view=debug_view, quality=quality), part)

        shown = reference if reference and mode is CompareMode.REFERENCE else frame
        if reference and mode is CompareMode.DIFFERENCE:
            with Tool.DIFFERENCE.drawing():
                shown = self.difference.between(frame, reference)
        else:
            self.difference.release()
        left = (frame, view.wipe) if view.wipe else None
        if reference and mode is CompareMode.WIPE:
            left = reference, settings
        with Tool.DEBUG_VIEW.drawing(is_on=bool(view.debug_view)):
            sides = [side(self._main, shown, settings, canvas)]
        if left is None:
            self._release_left()
            return sides
        self._left = self._left or _SideRenderer(self.renderer.gpu.context)
        right, top = (canvas.clip or canvas.rect)[2], canvas.framebuffer.size[1]
        edge = round(canvas.rect[0] + view.wipe_position * canvas.rect[2])
        part = replace(canvas, clip=(0, 0, min(edge, right), top))
        with Tool.WIPE.drawing():
            return [*sides, side(self._left, *left, part)]

    def release(self) -> None:
        self._release_left()
        self.renderer.release()

    def _release_left(self) -> None:
        if self._left:
            self._left.renderer.release()
            self._left = None
