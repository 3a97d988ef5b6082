"""A host's context, textures and framebuffers: wrapped, and never owned."""

import ctypes
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import moderngl

from ..core.errors import HdrplayError, UsageError
from ..core.frame import Size
from . import constants as c
from .context import default_context_kept, note_driver_use
from .device import Gpu, Rect, Region
from .native import NativeGl
from .pool import TexturePool
from .snippet import SampledTexture
from .state_guard import TEXTURE_UNITS, StateGuard


class Host:
    """The host's context that is current when this is made.

    The moderngl context here is our own second view of it, so that nothing that a moderngl host
    has cached, such as its bound framebuffer, ever changes.
    """

    def __init__(self) -> None:
        self.gl = NativeGl()
        handle = self.gl.current_context()
        if handle is None:
            raise HdrplayError(
                "no OpenGL context is current on this thread; make one current first"
            )
        note_driver_use()
        self.handle = handle
        self._guard = StateGuard(self.gl)
        if self._guard.version < (3, 3):
            raise HdrplayError(
                "OpenGL 3.3 is needed, but the current context is older; "
                "ask for a 3.3 core profile when you make the window"
            )
        with self._guard.attaching(), default_context_kept():
            loader: Any = self.gl
            moderngl.init_context(loader)
            self.context = moderngl.get_context()
            # moderngl edits textures on this unit, so it must be guarded and hold no input.
            self.context.default_texture_unit = TEXTURE_UNITS - 1
            self._witness = self.context.framebuffer(self.context.renderbuffer((1, 1)))
        self.sampler = self.gl.ask(self.gl.GenSamplers, 1)
        """It makes a host's texture complete without its mipmaps."""
        self.gl.SamplerParameteri(self.sampler, c.TEXTURE_MIN_FILTER, moderngl.LINEAR)
        for axis in (c.TEXTURE_WRAP_S, c.TEXTURE_WRAP_T):
            self.gl.SamplerParameteri(self.sampler, axis, c.CLAMP_TO_EDGE)
        # Kept where it changes no picture. The host's `random` is not ours to draw from.
        self._mark = 1001 + secrets.randbits(23)
        self.gl.SamplerParameteri(self.sampler, c.TEXTURE_MAX_LOD, self._mark)

    @property
    def is_current(self) -> bool:
        return self.gl.current_context() == self.handle and self._holds_our_objects()

    @contextmanager
    def borrowed(self) -> Iterator[None]:
        if not self.is_current:
            raise HdrplayError(
                "this mapper belongs to another OpenGL context; make that current, "
                "or call release() if it has been destroyed"
            )
        with self._guard.borrowed():
            yield

    def release(self) -> None:
        self.gl.DeleteSamplers(1, ctypes.byref(ctypes.c_uint(self.sampler)))
        self._witness.color_attachments[0].release()
        self._witness.release()

    def _holds_our_objects(self) -> bool:
        """A new context may get an old one's address, and even share its samplers."""
        gl, witness = self.gl, self._witness
        if not (gl.IsSampler(self.sampler) and gl.IsFramebuffer(witness.glo)):
            return False
        hosts_own = gl.integer(c.READ_FRAMEBUFFER_BINDING)
        gl.BindFramebuffer(c.READ_FRAMEBUFFER, witness.glo)
        about = partial(
            gl.ask, gl.GetFramebufferAttachmentParameteriv, c.READ_FRAMEBUFFER, c.COLOR_ATTACHMENT0
        )
        attached = about(c.ATTACHMENT_OBJECT_TYPE), about(c.ATTACHMENT_OBJECT_NAME)
        gl.BindFramebuffer(c.READ_FRAMEBUFFER, hosts_own)
        mark = gl.ask(gl.GetSamplerParameteriv, self.sampler, c.TEXTURE_MAX_LOD)
        return (mark, *attached) == (self._mark, c.RENDERBUFFER, witness.color_attachments[0].glo)


class HostTexture(SampledTexture):
    """A host's 2D texture, wrapped anew for each frame: a name may come to mean another."""

    def __init__(self, host: Host, name: int) -> None:
        gl = self._gl = host.gl
        self._sampler = host.sampler
        self._glo = name
        self._size = _texture_size(gl, name)
        if self._size is None:
            raise UsageError(
                f"texture {name} is not a 2D texture with storage; resolve a multisampled one first"
            )
        about = partial(gl.ask, gl.GetTexLevelParameteriv, c.TEXTURE_2D, _base_level(gl))
        if about(c.TEXTURE_RED_TYPE) in (c.INT, c.UNSIGNED_INT):
            raise UsageError(f"texture {name} holds integers; give it a float format")
        self._components = 4 if about(c.TEXTURE_GREEN_SIZE) else 1
        whole_codes = about(c.TEXTURE_RED_TYPE) == c.UNSIGNED_NORMALIZED
        self.bits = about(c.TEXTURE_RED_SIZE) if whole_codes else None
        """The bits of an integer channel; None for floats."""

    def use(self, location: int = 0) -> None:
        self._gl.ActiveTexture(c.TEXTURE0 + location)
        self._gl.BindTexture(c.TEXTURE_2D, self.glo)
        self._gl.BindSampler(location, self._sampler)

    def leave(self, location: int) -> None:
        self._gl.BindSampler(location, 0)


def cropped(
    gpu: Gpu, texture: moderngl.Texture, rect: Rect, size: Size, pool: TexturePool
) -> moderngl.Texture:
    """A copy of `rect`, which is in the texels of a texture of `size` that covers the same view."""
    x, y, width, height = rect
    if min(x, y) < 0 or min(width, height) < 1 or x + width > size[0] or y + height > size[1]:
        raise UsageError(
            f"source_rect {rect} is empty, or not inside the {size[0]}×{size[1]} texture"
        )
    copy = pool.take((width, height), texture.components)
    window = x / size[0], y / size[1], width / size[0], height / size[1]
    region = Region(gpu.framebuffer(copy), (0, 0, width, height), window)
    gpu.draw("source/crop.frag", region, u_source=texture)
    return copy


class HostFramebuffer:
    """A host's framebuffer as a `Surface`. Without a `viewport`, all of it is drawn to."""

    def __init__(self, gl: NativeGl, name: int, viewport: Rect | None) -> None:
        self._gl = gl
        self._name = name
        if name and not gl.IsFramebuffer(name):
            raise UsageError(f"{name} is not the name of a framebuffer in this context")
        gl.BindFramebuffer(c.DRAW_FRAMEBUFFER, name)
        if gl.CheckFramebufferStatus(c.DRAW_FRAMEBUFFER) != c.FRAMEBUFFER_COMPLETE:
            raise UsageError(f"framebuffer {name} is not complete; give it a colour attachment")
        buffer = gl.integer(c.DRAW_BUFFER0)
        self._attachment = {c.BACK: c.BACK_LEFT, c.FRONT: c.FRONT_LEFT}.get(buffer, buffer)
        self.rect = viewport or (0, 0, *self._attachment_size())
        self.size: Size = (self.rect[0] + self.rect[2], self.rect[1] + self.rect[3])
        self.bits = self._bits()
        """The bits of an integer channel; None for floats."""

    def use(self) -> None:
        self._gl.BindFramebuffer(c.DRAW_FRAMEBUFFER, self._name)
        self._gl.Disable(c.SCISSOR_TEST)
        # The host's other attachments would get rubbish. Our passes with several are done by now.
        self._gl.ColorMask(0, 0, 0, 0)
        self._gl.ColorMaski(0, 1, 1, 1, 1)

    @property
    def viewport(self) -> Rect:
        return self.rect

    @viewport.setter
    def viewport(self, rect: Rect) -> None:
        self._gl.Viewport(*rect)

    def _about_attachment(self, name: int) -> int:
        gl = self._gl
        return gl.ask(
            gl.GetFramebufferAttachmentParameteriv, c.DRAW_FRAMEBUFFER, self._attachment, name
        )

    def _bits(self) -> int | None:
        if not (self._attachment and self._about_attachment(c.ATTACHMENT_OBJECT_TYPE)):
            return 8  # A window's buffer that has no storage yet.
        whole_codes = self._about_attachment(c.ATTACHMENT_COMPONENT_TYPE) == c.UNSIGNED_NORMALIZED
        return self._about_attachment(c.ATTACHMENT_RED_SIZE) if whole_codes else None

    def _attachment_size(self) -> Size:
        gl = self._gl
        name = self._about_attachment(c.ATTACHMENT_OBJECT_NAME)
        if self._about_attachment(c.ATTACHMENT_OBJECT_TYPE) == c.RENDERBUFFER:
            gl.BindRenderbuffer(c.RENDERBUFFER, name)
            return (
                gl.ask(gl.GetRenderbufferParameteriv, c.RENDERBUFFER, c.RENDERBUFFER_WIDTH),
                gl.ask(gl.GetRenderbufferParameteriv, c.RENDERBUFFER, c.RENDERBUFFER_HEIGHT),
            )
        if size := _texture_size(gl, name, self._about_attachment(c.ATTACHMENT_TEXTURE_LEVEL)):
            return size
        raise UsageError(f"the size of framebuffer {self._name} cannot be told; pass viewport=")


def _base_level(gl: NativeGl) -> int:
    return gl.ask(gl.GetTexParameteriv, c.TEXTURE_2D, c.TEXTURE_BASE_LEVEL)


def _texture_size(gl: NativeGl, name: int, level: int | None = None) -> Size | None:
    """The size of `level`, or else of the one that shaders read. The texture is left bound."""
    if not gl.IsTexture(name):
        return None
    gl.ActiveTexture(c.TEXTURE0)
    gl.BindTexture(c.TEXTURE_2D, name)
    if gl.integer(c.TEXTURE_BINDING_2D) != name:
        return None
    level = _base_level(gl) if level is None else level
    width = gl.ask(gl.GetTexLevelParameteriv, c.TEXTURE_2D, level, c.TEXTURE_WIDTH)
    height = gl.ask(gl.GetTexLevelParameteriv, c.TEXTURE_2D, level, c.TEXTURE_HEIGHT)
    return (width, height) if width and height else None
