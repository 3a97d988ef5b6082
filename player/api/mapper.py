"""The post-process module, for other people's renderers."""

from __future__ import annotations

import math
import operator as operators
import os
from collections.abc import Iterable
from typing import Any, Self, SupportsIndex

import moderngl

from ..config.presets import resolve_settings
from ..core.encoding import REFERENCE_WHITE_NITS, Encoding
from ..core.errors import UsageError
from ..core.parameters import Value
from ..gpu import constants
from ..gpu.device import Rect
from ..gpu.host import Host, HostFramebuffer, HostTexture
from ..pipeline.canvas import Canvas
from ..pipeline.inspection.overlays import Exploration, draw_exploration
from ..pipeline.renderer import Renderer
from ..pipeline.source_stage import TextureFrame

_Texture = moderngl.Texture | SupportsIndex
_Framebuffer = moderngl.Framebuffer | SupportsIndex


class ToneMapper:
    """Draws a host's HDR texture to its framebuffer, as an eye would have seen it.

    `ctx` is your moderngl context, or None for whichever context is current. It must be current
    whenever `render` or `release` is called; its state is left as it was found. `nits_per_unit` is
    the cd/m² that 1.0 stands for: without it the scale is unknown, and there are no night
    effects. The other keywords are those of `tonemap`.
    """

    def __init__(
        self,
        ctx: moderngl.Context | None = None,
        nits_per_unit: float | None = None,
        *,
        preset: str | os.PathLike[str] | None = None,
        operator: str | None = None,
        enhance: str | Iterable[str] | None = None,
        **parameters: Value,
    ) -> None:
        self._settings = resolve_settings(preset, operator, enhance, parameters)
        self._nits_per_unit = _checked_scale(nits_per_unit)
        self._exploration: Exploration | None = None
        self._seconds = 0.0
        # A moderngl context that was handed over need not be current yet.
        self._host = Host() if ctx is None else None
        self._renderer: Renderer | None = None

    def configure(
        self,
        *,
        nits_per_unit: float | None = None,
        preset: str | os.PathLike[str] | None = None,
        operator: str | None = None,
        enhance: str | Iterable[str] | None = None,
        **parameters: Value,
    ) -> None:
        """Change what is given and keep the rest. A `preset` starts afresh."""
        scale = _checked_scale(nits_per_unit)
        self._settings = resolve_settings(preset, operator, enhance, parameters, self._settings)
        self._nits_per_unit = scale or self._nits_per_unit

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
        if area is not None and not _four_numbers(area):
            raise UsageError(f"the area must be x, y, width and height from 0 to 1, not {area}")
        if not (_finite(low_nits, high_nits) and 0 <= low_nits < high_nits):
            raise UsageError(f"the range must rise from 0 or more, not {low_nits} to {high_nits}")
        self._exploration = None if area is None else Exploration(area, low_nits, high_nits, mark)

    def render(
        self,
        texture: _Texture,
        framebuffer: _Framebuffer,
        dt: float = 1 / 60,
        *,
        viewport: tuple[int, int, int, int] | None = None,
        depth: _Texture | None = None,
    ) -> None:
        """Draw `texture`, linear Rec.709, to `framebuffer` as sRGB, keeping orientation and alpha.

        Both are moderngl objects or raw names. `dt` is the seconds since the last frame. `depth`
        is for the `depth` enhancer, with greater values further away.
        """
        if not (_finite(dt) and dt >= 0):
            raise UsageError(f"dt must be 0 or more seconds, not {dt}")
        host = self._host = self._host or Host()
        rect = _viewport(host, framebuffer, viewport)
        if rect is not None and min(rect[2:]) <= 0:
            return  # A minimised window.
        self._seconds += dt
        with host.borrowed():
            renderer = self._renderer = self._renderer or Renderer(host.context)
            target = HostFramebuffer(host.gl, _name(framebuffer, moderngl.Framebuffer), rect)
            renderer.load(
                TextureFrame(
                    texture=HostTexture(host.gl, _name(texture)),
                    depth_texture=None if depth is None else HostTexture(host.gl, _name(depth)),
                    encoding=Encoding(nits_per_unit=self._nits_per_unit or REFERENCE_WHITE_NITS),
                    calibrated=self._nits_per_unit is not None,
                    pts_seconds=self._seconds,
                )
            )
            canvas = Canvas(target, target.rect, bits=target.bits, keep_alpha=True)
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


def _finite(*numbers: Any) -> bool:
    try:
        return all(map(math.isfinite, numbers))
    except TypeError:
        return False


def _four_numbers(given: Any) -> bool:
    return hasattr(given, "__len__") and len(given) == 4 and _finite(*given)


def _checked_scale(nits_per_unit: float | None) -> float | None:
    if nits_per_unit is not None and not (_finite(nits_per_unit) and nits_per_unit > 0):
        raise UsageError(f"nits_per_unit must be a number above 0, not {nits_per_unit!r}")
    return nits_per_unit


def _name(thing: _Texture | _Framebuffer, kind: type = moderngl.Texture) -> int:
    """From a moderngl or pyglet object, a ctypes or NumPy integer, or an int."""
    # Each kind of object is numbered by itself, so another kind's name would mean a stranger.
    if hasattr(thing, "glo") and not isinstance(thing, kind):
        raise UsageError(f"a {kind.__name__} is needed here, not a {type(thing).__name__}")
    for attribute in ("glo", "id", "value"):
        thing = getattr(thing, attribute, thing)
    if not isinstance(thing, SupportsIndex):
        raise UsageError(
            f"a {type(thing).__name__} is neither a moderngl object nor an OpenGL name"
        )
    return operators.index(thing)


def _viewport(host: Host, framebuffer: _Framebuffer, given: Rect | None) -> Rect | None:
    """None means the whole framebuffer."""
    if given is None and isinstance(framebuffer, moderngl.Framebuffer):
        given = framebuffer.viewport
    if given is not None:
        if not _four_numbers(given):
            raise UsageError(f"the viewport must be x, y, width and height, not {given}")
        x, y, width, height = map(int, given)
        return x, y, width, height
    gl = host.gl
    # OpenGL cannot tell a window's size, and the viewport belongs to what is bound.
    bound = gl.integer(constants.DRAW_FRAMEBUFFER_BINDING)
    if _name(framebuffer, moderngl.Framebuffer) in (0, bound):
        return gl.ask_four(gl.GetIntegerv, constants.VIEWPORT)
    return None
