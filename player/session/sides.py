"""Draws the picture, and whatever it is compared with: another look, file or layer."""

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
    drawing: Drawing
    canvas: Canvas
    """Clipped to its side of a wipe."""


class _Eye:
    """A renderer that keeps up with the session's frames."""

    def __init__(self, context: moderngl.Context) -> None:
        self.renderer = Renderer(context)
        self._frame: RawFrame | None = None
        self._run: object = None

    def follow(self, frame: RawFrame, run: object) -> Renderer:
        """`run` changes whenever a frame does not follow from the one before."""
        if frame is not self._frame:
            self.renderer.load(frame)
        if run != self._run:
            self.renderer.reset()
        self._frame, self._run = frame, run
        return self.renderer


class Sides:
    def __init__(self, context: moderngl.Context) -> None:
        self._eye = _Eye(context)
        self._left_eye: _Eye | None = None
        self.renderer = self._eye.renderer
        self.difference = Difference(self.renderer.gpu)

    def draw(self, session: Session, frame: RawFrame, canvas: Canvas, quality: float) -> list[Side]:
        """The first is the one that is measured. A second lies left of the wipe's line."""
        view, mode = session.view, session.comparison.mode_for(frame)
        settings, reference = (
            session.comparison.settings_for(frame, session.settings),
            frame.reference,
        )

        def side(eye: _Eye, shown: RawFrame, look: Settings, part: Canvas) -> Side:
            renderer = eye.follow(shown, (session.discontinuities, mode is CompareMode.REFERENCE))
            look = look if canvas.display.is_hdr else sdr_settings(look, view.display)
            debug_view = view.debug_view if eye is self._eye else None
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
            sides = [side(self._eye, shown, settings, canvas)]
        if left is None:
            self._release_left()
            return sides
        self._left_eye = self._left_eye or _Eye(self.renderer.gpu.context)
        right, top = (canvas.clip or canvas.rect)[2], canvas.framebuffer.size[1]
        edge = round(canvas.rect[0] + view.wipe_position * canvas.rect[2])
        part = replace(canvas, clip=(0, 0, min(edge, right), top))
        with Tool.WIPE.drawing():
            return [*sides, side(self._left_eye, *left, part)]

    def release(self) -> None:
        self._release_left()
        self.renderer.release()

    def _release_left(self) -> None:
        if self._left_eye:
            self._left_eye.renderer.release()
            self._left_eye = None
