"""The post-process module, for other people's renderers."""

from __future__ import annotations

import operator as operators
import os
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, Self, SupportsIndex

import moderngl

from ..core.encoding import REFERENCE_WHITE_NITS, Encoding, Transfer
from ..core.errors import UsageError
from ..core.parameters import Value
from ..gpu import constants
from ..gpu.device import Rect
from ..gpu.host import Host, HostFramebuffer, HostTexture
from ..pipeline.canvas import Alpha, Canvas
from ..pipeline.inspection.overlays import Exploration, draw_exploration
from ..pipeline.renderer import Renderer
from ..pipeline.source_stage import TextureFrame
from . import arguments

_Texture = moderngl.Texture | SupportsIndex
_Framebuffer = moderngl.Framebuffer | SupportsIndex
_GL_INT_LIMIT = 2**31


class ToneMapper:
    """Draws a host's HDR texture to its framebuffer, as an eye would have seen it.

    `ctx` is your moderngl or pyglet context, or None for whichever is current. It must be current
    whenever `render` or `release` is called; its state is left as it was found. `nits_per_unit` is
    the cd/m² that 1.0 stands for: without it the scale is unknown, and there are no night
    effects.

    `output` is the framebuffer's encoding: "srgb"; "scrgb", linear Rec.709 with 1.0 at 80 cd/m²;
    or "pq", in BT.2020. The last two are fitted to `display_peak`, 1,000 cd/m² unless it is set,
    with reference white at `white_nits`. The other keywords are those of `tonemap`.
    """

    def __init__(
        self,
        ctx: moderngl.Context | None = None,
        nits_per_unit: float | None = None,
        *,
        output: str = "srgb",
        white_nits: float = REFERENCE_WHITE_NITS,
        preset: str | os.PathLike[str] | None = None,
        operator: str | None = None,
        enhance: str | Iterable[str] | None = None,
        **parameters: Value,
    ) -> None:
        # pyglet's contexts are known by their method, since pyglet may not be installed.
        if not (isinstance(ctx, moderngl.Context | None) or hasattr(ctx, "set_current")):
            raise arguments.wrong_argument(
                "ctx", "a moderngl context, or None for the current one", ctx
            )
        self._settings = arguments.checked_settings(preset, operator, enhance, parameters)
        self._nits_per_unit = arguments.positive_or_none("nits_per_unit", nits_per_unit)
        self._display = arguments.checked_display(output, white_nits)
        self._exploration: Exploration | None = None
        self._seconds = 0.0
        # A moderngl context that was handed over need not be current yet.
        self._host = Host() if ctx is None else None
        self._renderer: Renderer | None = None

    def configure(
        self,
        *,
        nits_per_unit: float | None = None,
        output: str | None = None,
        white_nits: float | None = None,
        preset: str | os.PathLike[str] | None = None,
        operator: str | None = None,
        enhance: str | Iterable[str] | None = None,
        **parameters: Value,
    ) -> None:
        """Change what is given and keep the rest. A `preset` starts afresh."""
        scale = arguments.positive_or_none("nits_per_unit", nits_per_unit)
        display = arguments.checked_display(output, white_nits, self._display)
        self._settings = arguments.checked_settings(
            preset, operator, enhance, parameters, self._settings
        )
        self._nits_per_unit = scale or self._nits_per_unit
        self._display = display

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
        texture: _Texture,
        framebuffer: _Framebuffer,
        dt: float = 1 / 60,
        *,
        viewport: tuple[int, int, int, int] | None = None,
        depth: _Texture | None = None,
    ) -> None:
        """Draw `texture`, linear Rec.709, to `framebuffer`, keeping orientation and alpha.

        Both are moderngl objects or raw names. `dt` is the seconds since the last frame. `depth`
        is for the `depth` enhancer, with greater values further away.
        """
        dt = arguments.not_negative("dt", dt)
        host = self._host = self._host or Host()
        rect = _viewport(host, framebuffer, viewport)
        if rect is not None and min(rect[2:]) <= 0:
            return  # A minimised window.
        with host.borrowed():
            renderer = self._renderer = self._renderer or Renderer(host.context)
            target = HostFramebuffer(host.gl, _framebuffer_name(framebuffer), rect)
            if self._display.transfer is Transfer.LINEAR and target.bits is not None:
                raise UsageError(
                    f"scRGB needs a float framebuffer; this one's {target.bits} bits would clip it"
                )
            light = HostTexture(host.gl, _name("texture", texture))
            distance = None if depth is None else HostTexture(host.gl, _name("depth", depth))
            self._seconds += dt
            renderer.load(
                TextureFrame(
                    texture=light,
                    depth_texture=distance,
                    encoding=Encoding(nits_per_unit=self._nits_per_unit or REFERENCE_WHITE_NITS),
                    calibrated=self._nits_per_unit is not None,
                    pts_seconds=self._seconds,
                )
            )
            canvas = Canvas(
                target, target.rect, bits=target.bits, alpha=Alpha.COPIED, display=self._display
            )
            drawing = renderer.draw(self._settings, canvas)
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
        self._host = self._renderer = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.release()


def _name(argument: str, given: Any, kind: type = moderngl.Texture) -> int:
    """From a moderngl or pyglet object, a ctypes or NumPy integer, or an int."""
    # Each kind of object is numbered by itself, so another kind's name would mean a stranger.
    if hasattr(given, "glo") and not isinstance(given, kind):
        raise UsageError(f"a {kind.__name__} is needed as {argument}, not a {type(given).__name__}")
    # So would a released one's, once the driver has used it again.
    if isinstance(getattr(given, "mglo", None), moderngl.InvalidObject):
        raise UsageError(f"the {kind.__name__} given as {argument} has been released")
    name = given
    for attribute in ("glo", "id", "value"):
        name = getattr(name, attribute, name)
    with suppress(TypeError):
        if not isinstance(name, bool) and 0 <= operators.index(name) < 2 * _GL_INT_LIMIT:
            return operators.index(name)
    advice = "; tonemap() takes arrays" if getattr(given, "ndim", 0) > 1 else ""
    raise UsageError(
        f"{argument} is {arguments.describe(given)}, "
        f"which is neither a moderngl object nor an OpenGL name{advice}"
    )


def _framebuffer_name(given: _Framebuffer) -> int:
    return _name("framebuffer", given, moderngl.Framebuffer)


def _viewport(host: Host, framebuffer: _Framebuffer, given: Rect | None) -> Rect | None:
    """None means the whole framebuffer."""
    if given is not None:
        x, y, width, height = rect = tuple(map(int, arguments.rectangle("viewport", given)))
        if max(map(abs, rect)) >= _GL_INT_LIMIT:
            raise arguments.wrong_argument("viewport", "in pixels", given)
        return x, y, width, height
    name = _framebuffer_name(framebuffer)
    if isinstance(framebuffer, moderngl.Framebuffer):
        return framebuffer.viewport
    gl = host.gl
    # OpenGL cannot tell a window's size, and the viewport belongs to what is bound.
    if name in (0, gl.integer(constants.DRAW_FRAMEBUFFER_BINDING)):
        return gl.ask_four(gl.GetIntegerv, constants.VIEWPORT)
    return None
