"""The presenter, which draws a session's picture and tools, and takes the readings on show."""

import time
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..config.preferences import SUBTITLE_BRIGHTNESS
from ..core.display import SDR_DISPLAY, Display
from ..core.frame import RawFrame, Size
from ..gpu.device import Region, read_texture
from ..pipeline.canvas import Alpha, Canvas
from ..pipeline.inspection.overlays import draw_checkerboard, draw_exploration, draw_false_color
from ..pipeline.inspection.readouts import Readouts
from ..pipeline.inspection.stored_values import stored_values
from ..pipeline.inspection.timing import timed_stages
from ..pipeline.renderer import Drawing
from ..pipeline.target import fitted, texture_type
from ..subtitles.cues import SubtitleImage
from .comparison import CompareMode
from .framing import Framing
from .layers import OverlayLayer, SubtitleLayer, quality_sign
from .session import Session
from .sides import Sides
from .statistics import Statistics
from .tools import Tool
from .view import Tab, View

_PIXELATED_FROM_SCALE = 3.0
_TIMING_EVERY_SECONDS = 1.0
_MAX_PROBES_A_DRAWING = 50
"""Probes before a redraw is forced. Each takes a texture, which only a redraw gives back."""


class Presenter:
    """The drawing side of a session, in which it changes nothing.

    The picture's area lies at the framebuffer's origin, and its top is the highest row.
    """

    def __init__(self, context: moderngl.Context) -> None:
        self._sides = Sides(context)
        self.gpu = self._sides.renderer.gpu
        self.statistics = Statistics(graphics=context.info["GL_RENDERER"])
        self.subtitles: tuple[SubtitleImage, ...] = ()
        self._readouts = Readouts(self._sides.renderer)
        self._subtitle_layer, self._sign_layer = SubtitleLayer(self.gpu), SubtitleLayer(self.gpu)
        self._overlay_layer = OverlayLayer(self.gpu)
        self._cache_pool, self._render_pool = self.gpu.new_pool(), self.gpu.new_pool()
        self._cached: moderngl.Texture | None = None
        self._drawing: Drawing | None = None
        self._drawn_state: object = None
        self._probe_count, self._traced_discontinuities, self._timed_at = 0, 0, 0.0

    def is_stale(self, session: Session, quality: float) -> bool:
        """Whether a redraw would differ from what was last drawn."""
        before = self.subtitles
        self._update_subtitles(session)
        return self.subtitles is not before or _picture_state(session, quality) != self._drawn_state

    def draw(
        self,
        session: Session,
        framebuffer: moderngl.Framebuffer,
        *,
        quality: float = 1.0,
        keep: bool = False,
        subtitle_floor: int = 0,
        subtitle_headroom: int = 0,
    ) -> None:
        """Draw the picture and its subtitles, which `finish` must follow.

        With `keep` the picture is cached, so that redrawing the controls over it costs one copy.
        """
        frame, area, display = session.frame, session.view.area, session.view.display
        self._update_subtitles(session)
        layered = display.is_hdr and bool(keep or self.subtitles or quality < 1 or frame is None)
        self._overlay_layer.close()
        layer = self._overlay_layer.open(framebuffer.size) if layered else framebuffer
        if frame is None:
            layer.clear(0.045, 0.045, 0.05, 1.0)
            self._drawn_state, self.statistics.fitted_nits = _picture_state(session, quality), None
            return
        # The squares go by the framebuffer's alpha, which a window may lack.
        if not (keep or layered or _shows_checkerboard(session, frame)):
            self._cached = None
            self._draw_picture(session, frame, framebuffer, quality)
        else:
            changed = _picture_state(session, quality) != self._drawn_state
            if self._cached is None or changed or self._probe_count > _MAX_PROBES_A_DRAWING:
                self._cache_pool.recycle()
                self._cached = self._cache_pool.take(area, 4, texture_type(display))
                self._draw_picture(session, frame, self.gpu.framebuffer(self._cached), quality)
            if not layered:
                whole = Region(framebuffer, (0, 0, *area))
                self.gpu.draw("ui/copy.frag", whole, u_source=self._cached)
        self._probe(session)
        rows = {"floor": subtitle_floor, "ceiling": area[1] - subtitle_headroom}
        if quality < 1:
            sign = quality_sign(quality, area)
            self._sign_layer.draw(sign, layer, (0, 0, *area), brightness=1.0, **rows)
        if not self.subtitles:
            return
        x, y, width, height = Framing().rect(frame.display_size, area)
        self._subtitle_layer.draw(
            self.subtitles,
            layer,
            (x, area[1] - y - height, width, height),
            brightness=session.option(SUBTITLE_BRIGHTNESS) / 100,
            **rows,
        )

    def finish(
        self,
        session: Session,
        framebuffer: moderngl.Framebuffer,
        draw_controls: Callable[[moderngl.Framebuffer], None] | None = None,
    ) -> None:
        """Draw the controls, which blend sRGB into a framebuffer, and composite any HDR layer."""
        if draw_controls:
            draw_controls(self._overlay_layer.framebuffer or framebuffer)
        if self._overlay_layer.framebuffer:
            display = fitted(session.view.display, session.settings.values)
            self._overlay_layer.lay_over(self._cached, framebuffer, display)

    def window_as_sdr(self, session: Session) -> NDArray[np.uint8]:
        """The window that was just finished, as an SDR screen would show it. Top row first."""
        self._render_pool.recycle()
        layer = self._overlay_layer.framebuffer
        size = layer.size if layer else session.view.area
        texture = self._render_pool.take(size, 4, "f1")
        if session.frame:
            framebuffer = self.gpu.framebuffer(texture)
            canvas = _window_canvas(session.view, session.frame, framebuffer, SDR_DISPLAY)
            self._paint(session, session.frame, canvas, 1.0)
            self._drawn_state = self._drawing = None
        if layer:
            picture, texture = texture, self._render_pool.take(size, 4, "f1")
            self._overlay_layer.lay_over(picture, self.gpu.framebuffer(texture), SDR_DISPLAY)
        return read_texture(texture)[::-1, :, :3]

    def render(self, session: Session, size: Size, dtype: str = "f1") -> moderngl.Texture:
        """The whole frame in sRGB, top row first, in a texture good until the next call."""
        assert session.frame is not None
        self._render_pool.recycle()
        texture = self._render_pool.take(size, 4, dtype)
        framebuffer = self.gpu.framebuffer(texture)
        framebuffer.clear()
        rect = Framing().rect(session.frame.display_size, size)
        self._paint(
            session,
            session.frame,
            Canvas(framebuffer, rect, bits=8 if dtype == "f1" else None),
            1.0,
        )
        self._drawn_state = self._drawing = None
        return texture

    def release(self) -> None:
        self._readouts.release()
        self._sides.release()

    def _update_subtitles(self, session: Session) -> None:
        player, frame = session.player, session.frame
        if player and frame and player.subtitles.tracks:
            size = Framing().rect(frame.display_size, session.view.area)[2:]
            self.subtitles = player.subtitles.images(player.position_seconds, size)
        else:
            self.subtitles = ()

    def _draw_picture(
        self, session: Session, frame: RawFrame, framebuffer: moderngl.Framebuffer, quality: float
    ) -> None:
        view, statistics = session.view, self.statistics
        canvas = _window_canvas(view, frame, framebuffer, view.display)
        timed = view.shows(Tab.INFO) and time.monotonic() > self._timed_at + _TIMING_EVERY_SECONDS
        with timed_stages(self.gpu) if timed else nullcontext(statistics.stage_seconds) as stages:
            drawing = self._drawing = self._paint(session, frame, canvas, quality)
        if timed:
            statistics.stage_seconds, self._timed_at = stages, time.monotonic()
        statistics.working_size, statistics.quality = drawing.context.size, quality
        with Tool.READINGS.drawing():
            self._measure(session, drawing)
        self._drawn_state, self._probe_count = _picture_state(session, quality), 0

    def _paint(self, session: Session, frame: RawFrame, canvas: Canvas, quality: float) -> Drawing:
        """Draw the sides and the tools over them, and return the main side's drawing."""
        view = session.view
        over_checkerboard = _shows_checkerboard(session, frame)
        canvas = replace(canvas, alpha=Alpha.PREMULTIPLIED) if over_checkerboard else canvas
        with Tool.CHECKERBOARD.drawing(is_on=over_checkerboard):
            sides = self._sides.draw(session, frame, canvas, quality)
        drawing = sides[0].drawing
        exploration, self.statistics.fitted_nits = view.exploration, None
        if view.fit_wanted:
            self._readouts.immediate = True
            with Tool.EXPLORATION.drawing():
                light = self._readouts.area(drawing, view.exploration.area)
            self.statistics.fitted_nits = light.fitted_nits
            exploration = view.exploration_between(*light.fitted_nits)
        # Two looks have the same light, and two files each their own.
        for side in sides[: 1 if view.wipe else 2]:
            if view.false_color:
                with Tool.FALSE_COLOR.drawing():
                    draw_false_color(*side)
            if view.exploring:
                with Tool.EXPLORATION.drawing():
                    draw_exploration(*side, exploration)
        if over_checkerboard:
            with Tool.CHECKERBOARD.drawing():
                draw_checkerboard(drawing, canvas)
        return drawing

    def _measure(self, session: Session, drawing: Drawing) -> None:
        """Take the Inspect tab's readings of a new drawing."""
        view, statistics, readouts = session.view, self.statistics, self._readouts
        inspecting, jumped = (
            view.shows(Tab.INSPECT),
            self._traced_discontinuities != session.discontinuities,
        )
        # A reading normally comes one call late, which is stale after a jump or a time unused.
        readouts.immediate = jumped or not session.playing or statistics.tones is None
        self._traced_discontinuities = session.discontinuities
        if jumped or not inspecting:
            statistics.trace.clear()
        statistics.largest_difference = (
            None if session.playing else self._sides.difference.largest()
        )
        statistics.tones = readouts.tones(drawing) if inspecting else None
        measured = inspecting and view.exploring
        statistics.area = readouts.area(drawing, view.exploration.area) if measured else None
        if inspecting:
            statistics.add_to_trace(drawing.context.frame.pts_seconds, readouts.adaptation(drawing))

    def _probe(self, session: Session) -> None:
        """Read the light and the stored values under the pointer."""
        view, statistics = session.view, self.statistics
        if self._drawing and view.pointer and (view.probing or view.shows(Tab.INSPECT)):
            self._readouts.immediate = not session.playing or statistics.probe is None
            with (Tool.PROBE if view.probing else Tool.READINGS).drawing():
                statistics.probe = self._readouts.probe(self._drawing, *view.pointer)
            self._probe_count += 1
        else:
            statistics.probe = None
        frames = {"File": session.frame, "Reference": session.frame and session.frame.reference}
        statistics.values = {
            label: values
            for label, frame in frames.items()
            if statistics.probe
            and frame
            and view.pointer
            and (values := stored_values(frame, *view.pointer))
        }


def _shows_checkerboard(session: Session, frame: RawFrame) -> bool:
    has_alpha = frame.has_alpha or bool(frame.reference and frame.reference.has_alpha)
    is_difference = session.comparison.mode_for(frame) is CompareMode.DIFFERENCE
    return session.view.checkerboard and has_alpha and frame.channel != "A" and not is_difference


def _window_canvas(
    view: View, frame: RawFrame, framebuffer: moderngl.Framebuffer, display: Display
) -> Canvas:
    """The picture's canvas in the window. What it will not cover is cleared."""
    x, y, width, height = view.framing.rect(frame.display_size, view.area)
    if max(x, y, view.area[0] - x - width, view.area[1] - y - height) > 0:
        framebuffer.clear(0.0, 0.0, 0.0, 1.0)
    enlarged = width >= _PIXELATED_FROM_SCALE * frame.display_size[0]
    return Canvas(
        framebuffer,
        (x, view.area[1] - y - height, width, height),
        bits=display.bits,
        bottom_up=True,
        clip=(0, 0, *view.area),
        pixelated=enlarged and view.framing.zoom > 1,
        display=display,
    )


def _picture_state(session: Session, quality: float) -> object:
    """Everything that the picture and its readings depend on."""
    view = session.view
    return (
        (session.frame, session.discontinuities, session.settings, quality, view.display),
        (view.area, view.framing, view.false_color, view.debug_view, view.wipe, view.wipe_position),
        (view.exploring and view.exploration, view.fit_wanted, view.panel and view.tab),
        (view.checkerboard, session.comparison),
        (view.shows(Tab.INSPECT) or session.comparison.reference) and session.playing,
    )
