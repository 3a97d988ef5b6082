"""The one renderer behind the window, export, cameras and embedding."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import moderngl

from ..analysis.frame_context import FrameContext
from ..analysis.parameters import DEBAND, DEBAND_THRESHOLD, DITHER
from ..analysis.temporal_state import TemporalState
from ..core.display import SDR_DISPLAY, Display
from ..core.frame import ProceduralFrame, RawFrame, Size, fit_inside
from ..enhancers.chain import enhance
from ..enhancers.registry import ENHANCERS
from ..gpu.device import Gpu
from ..gpu.snippet import ShaderSnippet
from ..operators.registry import OPERATORS
from .adjustments import adjustments
from .canvas import Alpha, Canvas, Signal
from .looks import Looks
from .output_stage import present
from .settings import Settings
from .source_stage import SourceStage
from .target import output_range
from .values import VALUES_VIEW, values_operator


class Drawing(NamedTuple):
    """What the last picture was made from; good until the next one."""

    context: FrameContext
    picture: ShaderSnippet
    """The whole way from planes to display light, for `output/picture.glsl`."""
    tone_mapping: ShaderSnippet
    """What the operator returned."""

    @property
    def adaptation_state(self) -> moderngl.Texture:
        """The state texture of the operator's own meter, or else of the shared one."""
        state = self.tone_mapping.uniforms.get("u_state") or self.context.meter.uniforms["u_state"]
        assert isinstance(state, moderngl.Texture)
        return state


class Renderer:
    """`load` a frame, then `draw` it as often as needed. The context must be current."""

    def __init__(self, gl_context: moderngl.Context) -> None:
        self.gpu = Gpu(gl_context)
        self.source = SourceStage(self.gpu)
        self._temporal_state = TemporalState(self.gpu)
        self._looks = Looks(self.gpu)
        self._drawn_seconds: float | None = None
        self._elapsed_seconds = 0.0
        self._loaded = False

    def load(self, frame: RawFrame) -> None:
        """Make `frame` the current one. The eye's time is the change in `pts_seconds`."""
        self.source.load(frame)
        self._loaded = True

    def reset(self) -> None:
        """Forget the frames before, as after a seek: the next picture is fully adapted."""
        self._drawn_seconds = None

    def draw(
        self, settings: Settings, canvas: Canvas, *, view: str | None = None, quality: float = 1.0
    ) -> Drawing:
        """Draw the current frame, or one of the operator's `views`.

        A `quality` below 1 computes the picture at that share of its size, with cheap scaling.
        """
        draft = quality < 1
        canvas = replace(canvas, alpha=self._possible(canvas.alpha))
        size = self._working_size(canvas.size, canvas.signal, quality)
        drawing = self._prepare(
            settings, size, canvas.signal, canvas.alpha, view, draft=draft, display=canvas.display
        )
        present(drawing.context, drawing.picture, canvas, draft=draft)
        return drawing

    def render(
        self,
        settings: Settings,
        size: Size,
        signal: Signal = Signal.SRGB,
        *,
        dtype: str = "f4",
        bits: int | None = None,
        alpha: Alpha = Alpha.OPAQUE,
    ) -> moderngl.Texture:
        """`draw` into an RGBA texture that is good until the next picture."""
        alpha = self._possible(alpha)
        working_size = self._working_size(size, signal, 1.0)
        drawing = self._prepare(settings, working_size, signal, alpha)
        texture = self.gpu.temporaries.take(size, 4, dtype)
        canvas = Canvas(self.gpu.framebuffer(texture), (0, 0, *size), signal, bits, alpha=alpha)
        present(drawing.context, drawing.picture, canvas, draft=False)
        return texture

    def observe(
        self,
        settings: Settings,
        size: Size,
        signal: Signal = Signal.SRGB,
        *,
        alpha: Alpha = Alpha.OPAQUE,
    ) -> None:
        """Adapt to the current frame as `render` would, without making the picture."""
        working_size = self._working_size(size, signal, 1.0)
        self._prepare(settings, working_size, signal, self._possible(alpha))

    def release(self) -> None:
        self._looks.release()
        self.gpu.release()

    def _possible(self, alpha: Alpha) -> Alpha:
        """`alpha`, unless the frame is procedural and so keeps its depth where alpha would be."""
        return Alpha.OPAQUE if isinstance(self.source.frame, ProceduralFrame) else alpha

    def _working_size(self, size: Size, signal: Signal, quality: float) -> Size:
        """The size to compute at: no more pixels than the source has or the canvas shows."""
        own = self.source.frame.display_size
        # Enlarging the finished picture cuts it to 0..1, which light in cd/m² must not be.
        if signal is not Signal.NITS:
            size = min(size[0], own[0]), min(size[1], own[1])
            if max(size) > self.gpu.max_side:
                size = fit_inside(size, (self.gpu.max_side, self.gpu.max_side))
        return math.ceil(size[0] * quality), math.ceil(size[1] * quality)

    def _prepare(
        self,
        settings: Settings,
        size: Size,
        signal: Signal,
        alpha: Alpha,
        view: str | None = None,
        *,
        draft: bool = False,
        display: Display = SDR_DISPLAY,
    ) -> Drawing:
        self._advance()
        self.gpu.temporaries.recycle()
        operator = (
            self._looks.operator(settings.ocio) if settings.ocio else OPERATORS[settings.operator]
        )
        as_light = settings.keeps_light and signal in (Signal.PQ, Signal.NITS)
        if self.source.frame.channel or (self.source.frame.data_range and not as_light):
            operator, view = values_operator(as_light=as_light), VALUES_VIEW
            settings = settings.with_values({DITHER.name: False})  # Equal values stay equal.
        view = view if view in operator.views else None
        output = output_range(settings, self.source.frame, signal, display, debug_view=bool(view))
        debands = settings.values.switch(DEBAND)
        deband_codes = settings.values.number(DEBAND_THRESHOLD) if debands else 0.0
        light = self.source.light(size, draft=draft, deband_codes=deband_codes)
        context = FrameContext(
            gpu=self.gpu,
            temporal_state=self._temporal_state,
            values=settings.values,
            frame=self.source.frame,
            size=size,
            light=ShaderSnippet(light, UNPREMULTIPLY=alpha.unpremultiplies),
            depth=partial(self.source.depth, size),
            sdr_rendition=self.source.sdr_rendition,
            elapsed_seconds=self._elapsed_seconds,
            display=output.display,
            display_peak_nits=output.peak_nits,
            sdr_white_nits=output.sdr_white_nits,
            view=view,
            sparse_base_level=operator.sparse_base_level,
        )
        tone_mapping = operator.prepare(context)
        picture = ShaderSnippet(context.light, context.gamut, tone_mapping)
        if not operator.keeps_light and context.view is None:
            picture = ShaderSnippet(picture, adjustments(context))
        if context.view is None:
            picture = enhance(context, picture, [ENHANCERS[name] for name in settings.enhancers])
        if settings.lut and context.view is None:
            picture = ShaderSnippet(picture, self._looks.lut(settings.lut))
        return Drawing(context, picture, tone_mapping)

    def _advance(self) -> None:
        """Move the eye's time on to a newly loaded frame. Going back forgets the past."""
        seconds = self.source.frame.pts_seconds
        if self._loaded:
            self._temporal_state.advance()
        if self._drawn_seconds is None or seconds < self._drawn_seconds:
            self._temporal_state.forget()
        elif self._loaded:
            self._elapsed_seconds = seconds - self._drawn_seconds
        self._drawn_seconds, self._loaded = seconds, False
        self._temporal_state.begin_picture()
