"""The post-process module, for other people's renderers."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable
from typing import Any, Protocol, Self, SupportsIndex

import moderngl

from ..config.looks import look_keys
from ..core.encoding import REFERENCE_WHITE_NITS, Encoding, Transfer
from ..core.errors import UsageError
from ..core.parameters import Value
from ..enhancers.mesh_light import unsharp_masked
from ..gpu.device import Rect, read_texture
from ..gpu.host import Host, HostFramebuffer, HostTexture, cropped
from ..gpu.pool import TexturePool
from ..pipeline.canvas import Canvas
from ..pipeline.inspection.overlays import Exploration, draw_exploration
from ..pipeline.renderer import Drawing, Renderer
from ..pipeline.settings import PARAMETERS
from ..pipeline.source_stage import TextureFrame
from ..pipeline.target import display_parameters
from . import arguments, host_objects

_log = logging.getLogger(__name__)


class _HasGlo(Protocol):
    @property
    def glo(self) -> Any: ...


class _HasId(Protocol):
    @property
    def id(self) -> Any: ...


_GlObject = _HasGlo | _HasId | SupportsIndex
"""moderngl's or arcade's, pyglet's, or a raw name."""


class ToneMapper:
    """Draws a host's HDR texture to its framebuffer, as an eye would have seen it.

    `ctx` is your moderngl, pyglet or arcade context, or None for whichever is current. It must be
    current whenever `render` or `release` is called; its state is left as it was found.
    `nits_per_unit` is the cd/m² that 1.0 stands for: without it the scale is unknown, and there are
    no night effects. `alpha` is "straight" or "premultiplied", in the texture and the framebuffer
    alike; or "opaque", to pass over the texture's and write 1.

    `output` is the framebuffer's encoding: "srgb"; "scrgb", linear Rec.709 with 1.0 at 80 cd/m²;
    or "pq", in BT.2020. The last two are fitted to `display_peak`, 1,000 cd/m² unless it is set,
    with reference white at `white_nits`. The other keywords are those of `tonemap`.
    """

    def __init__(
        self,
        ctx: Any = None,
        nits_per_unit: float | None = None,
        *,
        alpha: str = "straight",
        output: str = "srgb",
        white_nits: float = REFERENCE_WHITE_NITS,
        preset: str | os.PathLike[str] | None = None,
        operator: str | None = None,
        enhance: str | Iterable[str] | None = None,
        lut: str | os.PathLike[str] | None = None,
        ocio_config: str | os.PathLike[str] | None = None,
        ocio_display: str | None = None,
        ocio_view: str | None = None,
        **parameters: Value,
    ) -> None:
        self._context = host_objects.GivenContext(ctx)
        looks = arguments.checked_looks(lut, ocio_config, ocio_display, ocio_view)
        self._settings = arguments.checked_settings(preset, operator, enhance, parameters, looks)
        self._alpha = arguments.one_of("alpha", alpha, arguments.ALPHAS)
        self._nits_per_unit = arguments.positive_or_none("nits_per_unit", nits_per_unit)
        self._display = arguments.checked_display(output, white_nits)
        self._exploration: Exploration | None = None
        self._seconds = 0.0
        self._warned_of_clipping = False
        self._host = Host() if ctx is None else None
        self._renderer: Renderer | None = None
        self._crops: TexturePool | None = None
        self._drawing: Drawing | None = None

    def configure(
        self,
        *,
        nits_per_unit: float | None = None,
        alpha: str | None = None,
        output: str | None = None,
        white_nits: float | None = None,
        preset: str | os.PathLike[str] | None = None,
        operator: str | None = None,
        enhance: str | Iterable[str] | None = None,
        lut: str | os.PathLike[str] | None = None,
        ocio_config: str | os.PathLike[str] | None = None,
        ocio_display: str | None = None,
        ocio_view: str | None = None,
        **parameters: Value,
    ) -> None:
        """Change what is given and keep the rest. A `preset` starts afresh.

        `lut=""` drops the LUT, and an `operator` the OpenColorIO view.
        """
        scale = arguments.positive_or_none("nits_per_unit", nits_per_unit)
        display = arguments.checked_display(output, white_nits, self._display)
        alpha = self._alpha if alpha is None else arguments.one_of("alpha", alpha, arguments.ALPHAS)
        looks = arguments.checked_looks(lut, ocio_config, ocio_display, ocio_view)
        self._settings = arguments.checked_settings(
            preset, operator, enhance, parameters, looks, self._settings
        )
        self._nits_per_unit = scale or self._nits_per_unit
        self._display, self._alpha = display, alpha

    def settings(self) -> dict[str, Any]:
        """Every keyword as it stands, so that `ToneMapper(ctx, **settings)` draws the same."""
        settings, display = self._settings, self._display
        parameters = PARAMETERS | {each.name: each for each in display_parameters(display)}
        outputs = {transfer: name for name, transfer in arguments.OUTPUTS.items()}
        return {
            "nits_per_unit": self._nits_per_unit,
            "alpha": self._alpha,
            "output": outputs[display.transfer],
            "white_nits": display.white_nits,
            "operator": None if settings.ocio else settings.operator,
            "enhance": list(settings.enhancers),
            **look_keys(settings),
            **{name: settings.values.of(each) for name, each in parameters.items()},
        }

    def adapted_nits(self) -> float | None:
        """The cd/m² that the eye had adapted to in the last frame; None before the first.

        The context must be current, and this waits for the GPU.
        """
        if self._host is None or self._drawing is None:
            return None
        with self._host.borrowed():
            return float(read_texture(self._drawing.adaptation_state)[0, 0, 1])

    def explore(
        self,
        area: tuple[float, float, float, float] | None,
        low_nits: float = 0.0,
        high_nits: float = REFERENCE_WHITE_NITS,
        *,
        mark: bool = False,
    ) -> None:
        """Bypass tone mapping in `area`, and map `low_nits` to `high_nits` linearly there.

        `area` is x, y, width and height in texture coordinates; None closes the window. `mark`
        paints what is above the range red, and what is below it blue.
        """
        area = None if area is None else arguments.rectangle("area", area)
        low = arguments.not_negative("low_nits", low_nits)
        high = arguments.not_negative("high_nits", high_nits)
        if low >= high:
            raise UsageError(f"the range must rise, not go from {low:g} to {high:g}")
        mark = arguments.switch("mark", mark)
        self._exploration = None if area is None else Exploration(area, low, high, mark)

    def render(
        self,
        texture: _GlObject,
        framebuffer: _GlObject,
        dt: float = 1 / 60,
        *,
        viewport: tuple[int, int, int, int] | None = None,
        source_rect: tuple[int, int, int, int] | None = None,
        depth: _GlObject | None = None,
        smoothed: _GlObject | None = None,
    ) -> None:
        """Draw `texture`, linear Rec.709, to `framebuffer`, keeping orientation and alpha.

        Both are a library's objects or raw names. `dt` is the seconds since the last frame.
        `source_rect` is the part of the texture to show: x, y, width and height in texels. `depth`
        is for the `depth` enhancer, with greater values further away. `smoothed` is a picture
        of what a `MeshSmoother` gave, for 3D unsharp masking.
        """
        dt = arguments.not_negative("dt", dt)
        part = host_objects.source_rect(texture, source_rect)
        host = self._host = self._host or self._context.attach(texture)
        rect = host_objects.viewport(host.gl, framebuffer, viewport)
        if rect is not None and min(rect[2:]) <= 0:
            return  # A minimised window.
        with host.borrowed():
            renderer = self._renderer = self._renderer or Renderer(host.context)
            host_objects.check_owner(framebuffer, host.handle)
            target = HostFramebuffer(host.gl, host_objects.framebuffer_name(framebuffer), rect)
            if self._display.transfer is Transfer.LINEAR and target.bits is not None:
                raise UsageError(
                    f"scRGB needs a float framebuffer; this one's {target.bits} bits would clip it"
                )
            self._drawing = None
            renderer.load(self._next_frame(host, renderer, texture, depth, smoothed, part, dt))
            canvas = Canvas(
                target,
                target.rect,
                bits=target.bits,
                alpha=arguments.ALPHAS[self._alpha],
                display=self._display,
            )
            drawing = self._drawing = renderer.draw(self._settings, canvas)
            if self._exploration is not None:
                draw_exploration(drawing, canvas, self._exploration)

    def reset(self) -> None:
        """Adapt to the next frame at once: call it on a cut."""
        if self._renderer is not None:
            self._renderer.reset()

    def release(self) -> None:
        """Free every OpenGL object of the mapper's own. A later `render` starts afresh.

        If its context is not current, they stay until that context is destroyed.
        """
        if self._host is not None and self._host.is_current:
            with self._host.borrowed():
                if self._renderer is not None:
                    self._renderer.release()
                self._host.release()
        self._host = self._renderer = self._crops = self._drawing = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.release()

    def _next_frame(
        self,
        host: Host,
        renderer: Renderer,
        texture: _GlObject,
        depth: _GlObject | None,
        smoothed: _GlObject | None,
        part: Rect | None,
        dt: float,
    ) -> TextureFrame:
        light = HostTexture(host, host_objects.texture_name("texture", texture))
        distance = (
            None if depth is None else HostTexture(host, host_objects.texture_name("depth", depth))
        )
        if light.bits is not None and not self._warned_of_clipping:
            self._warned_of_clipping = True
            _log.warning(
                f"the texture is {light.bits}-bit, so its light is already clipped at 1.0; "
                "render to a float format such as RGBA16F"
            )
        crops = self._crops = self._crops or renderer.gpu.new_pool()
        crops.recycle()

        def shown(whole: HostTexture) -> moderngl.Texture:
            return cropped(renderer.gpu, whole, part, light.size, crops) if part else whole

        picture = shown(light)
        if smoothed is not None:
            mask = HostTexture(host, host_objects.texture_name("smoothed", smoothed))
            if mask.bits is not None or mask.components == 1:
                raise UsageError("smoothed must hold three floats a texel, as RGBA16F does")
            picture = unsharp_masked(renderer.gpu, picture, shown(mask), crops)
        frame = TextureFrame(
            texture=picture,
            depth_texture=distance and shown(distance),
            encoding=Encoding(nits_per_unit=self._nits_per_unit or REFERENCE_WHITE_NITS),
            calibrated=self._nits_per_unit is not None,
            pts_seconds=self._seconds + dt,
        )
        self._seconds += dt
        return frame
