"""The objects that a host hands over: moderngl's, pyglet's and arcade's, or raw OpenGL names.

pyglet and arcade may not be installed, so their classes are known by name.
"""

import operator
import sys
from contextlib import suppress
from typing import Any

import moderngl

from ..core.errors import HdrplayError, UsageError
from ..gpu import constants
from ..gpu.device import Rect
from ..gpu.host import Host
from ..gpu.native import NativeGl
from ..workarounds.moderngl_handles import has_handle, has_namesake, is_taken
from . import arguments

_GL_INT_LIMIT = 2**31
_ARCADE_CLASSES: dict[type, str] = {
    moderngl.Buffer: "Buffer",
    moderngl.Texture: "Texture2D",
    moderngl.Framebuffer: "Framebuffer",
}


class GivenContext:
    """The `ctx` of a mapper, which need not be current until it first draws."""

    def __init__(self, ctx: Any) -> None:
        self._ctx = ctx.window.context if _is_from("arcade", "Context", ctx) else ctx
        if not (isinstance(ctx, moderngl.Context | None) or hasattr(self._ctx, "set_current")):
            raise arguments.wrong_argument(
                "ctx", "a moderngl context, or None for the current one", ctx
            )
        self._current_at_first = NativeGl().current_context()

    def attach(self, given: object) -> Host:
        """The host of the current context. In any other, `given` would name another object.

        Only the first time is checked: a host releases us when it replaces its context.
        """
        gl = NativeGl()
        handle = gl.current_context()
        if handle is not None and not self._may_have(gl, handle, given):
            raise HdrplayError("this mapper was given another OpenGL context; make that current")
        host, self._ctx = Host(), None
        return host

    def _may_have(self, gl: NativeGl, handle: int, given: object) -> bool:
        if not isinstance(self._ctx, moderngl.Context):
            pyglet = sys.modules.get("pyglet.gl")
            return self._ctx is None or pyglet is None or pyglet.current_context is self._ctx
        if (known := has_handle(self._ctx, handle)) is not None:
            return known
        if handle == self._current_at_first:
            return not has_namesake(given, handle)
        # moderngl turns this on in every context that it meets.
        return bool(gl.IsEnabled(constants.TEXTURE_CUBE_MAP_SEAMLESS)) and not is_taken(handle)


def texture_name(argument: str, given: Any) -> int:
    return _name(argument, given, moderngl.Texture)


def buffer_name(argument: str, given: Any) -> int:
    return _name(argument, given, moderngl.Buffer)


def framebuffer_name(given: Any) -> int:
    return _name("framebuffer", given, moderngl.Framebuffer)


def check_owner(framebuffer: Any, handle: int) -> None:
    """Contexts may share textures, but never framebuffers."""
    owner = framebuffer.ctx if isinstance(framebuffer, moderngl.Framebuffer) else None
    if owner is not None and has_handle(owner, handle) is False:
        raise UsageError("the framebuffer belongs to another OpenGL context than the current one")


def source_rect(texture: Any, given: Rect | None) -> Rect | None:
    """The part to show, in the whole texture's texels. None means all of it."""
    rect = None if given is None else _pixels("source_rect", given)
    if not _is_from("pyglet", "TextureRegion", texture):
        return rect
    x, y, width, height = rect or (0, 0, texture.width, texture.height)
    return texture.x + x, texture.y + y, width, height


def viewport(gl: NativeGl, framebuffer: Any, given: Rect | None) -> Rect | None:
    """The area to draw to. None means the whole framebuffer."""
    if given is not None:
        return _pixels("viewport", given)
    name = framebuffer_name(framebuffer)
    if isinstance(framebuffer, moderngl.Framebuffer):
        return framebuffer.viewport
    if _is_from("arcade", "Framebuffer", framebuffer):
        # A window's is in points.
        scale = framebuffer.ctx.window.get_pixel_ratio() if framebuffer.is_default else 1
        return _pixels("viewport", [round(scale * each) for each in framebuffer.viewport])
    # OpenGL cannot tell a window's size, and the viewport belongs to what is bound.
    if name in (0, gl.integer(constants.DRAW_FRAMEBUFFER_BINDING)):
        return gl.ask_four(gl.GetIntegerv, constants.VIEWPORT)
    return None


def _pixels(argument: str, given: object) -> Rect:
    x, y, width, height = rect = tuple(map(int, arguments.rectangle(argument, given)))
    if max(map(abs, rect)) >= _GL_INT_LIMIT:
        raise arguments.wrong_argument(argument, "in pixels", given)
    return x, y, width, height


def _name(argument: str, given: Any, kind: type) -> int:
    """The OpenGL name in a library's object, a ctypes or NumPy integer, or an int."""
    is_arcades = _is_from("arcade", _ARCADE_CLASSES[kind], given)
    # Each kind of object is numbered by itself, so another kind's name would mean a stranger.
    if hasattr(given, "glo") and not (isinstance(given, kind) or is_arcades):
        raise UsageError(f"a {kind.__name__} is needed as {argument}, not a {type(given).__name__}")
    name = given
    for attribute in ("glo", "id", "value"):
        name = getattr(name, attribute, name)
    # So would a released one's, once the driver has used it again. arcade's becomes the window's.
    if isinstance(getattr(given, "mglo", None), moderngl.InvalidObject) or (
        is_arcades and not name and not getattr(given, "is_default", False)
    ):
        raise UsageError(f"the {kind.__name__} given as {argument} has been released")
    with suppress(TypeError):
        if not isinstance(name, bool) and 0 <= operator.index(name) < 2 * _GL_INT_LIMIT:
            return operator.index(name)
    is_picture = getattr(given, "ndim", 0) > 1 and kind is not moderngl.Buffer
    advice = "; tonemap() takes arrays" if is_picture else ""
    raise UsageError(
        f"{argument} is {arguments.describe(given)}, "
        f"which is neither a moderngl object nor an OpenGL name{advice}"
    )


def _is_from(package: str, name: str, given: object) -> bool:
    classes = type(given).__mro__
    return any((c.__module__.partition(".")[0], c.__name__) == (package, name) for c in classes)
