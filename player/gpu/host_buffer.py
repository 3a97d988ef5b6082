"""A host's buffer of three floats a vertex, copied to and from textures without leaving the GPU."""

import ctypes
from collections.abc import Iterator

import moderngl

from ..core.errors import UsageError
from . import constants as c
from .device import Gpu, Rect
from .native import NativeGl

_VERTEX_BYTES = 12


class HostBuffer:
    """A buffer, wrapped for one use while the context is borrowed. It fills a texture by rows."""

    def __init__(self, gl: NativeGl, argument: str, name: int, vertices: int) -> None:
        self._gl, self._name, self._vertices = gl, name, vertices
        if not gl.IsBuffer(name):
            raise UsageError(f"{name}, given as {argument}, is not a buffer in this context")
        gl.BindBuffer(c.PIXEL_PACK_BUFFER, name)
        size = gl.ask(gl.GetBufferParameteriv, c.PIXEL_PACK_BUFFER, c.BUFFER_SIZE)
        gl.BindBuffer(c.PIXEL_PACK_BUFFER, 0)
        if size < vertices * _VERTEX_BYTES:
            raise UsageError(
                f"{argument} holds {size} bytes; three floats for each of {vertices} vertices "
                f"need {vertices * _VERTEX_BYTES}"
            )

    def copy_to(self, texture: moderngl.Texture) -> None:
        gl = self._gl
        texture.use(0)
        gl.BindBuffer(c.PIXEL_UNPACK_BUFFER, self._name)
        for rect, offset in self._parts(texture.width):
            gl.TexSubImage2D(c.TEXTURE_2D, 0, *rect, c.RGB, c.FLOAT, offset)
        gl.BindBuffer(c.PIXEL_UNPACK_BUFFER, 0)

    def copy_from(self, gpu: Gpu, texture: moderngl.Texture) -> None:
        gl = self._gl
        gl.BindFramebuffer(c.READ_FRAMEBUFFER, gpu.framebuffer(texture).glo)
        gl.ReadBuffer(c.COLOR_ATTACHMENT0)
        gl.BindBuffer(c.PIXEL_PACK_BUFFER, self._name)
        for rect, offset in self._parts(texture.width):
            gl.ReadPixels(*rect, c.RGB, c.FLOAT, offset)
        gl.BindBuffer(c.PIXEL_PACK_BUFFER, 0)

    def _parts(self, width: int) -> Iterator[tuple[Rect, ctypes.c_void_p]]:
        """The whole rows, then what there is of the last."""
        rows, rest = divmod(self._vertices, width)
        yield (0, 0, width, rows), ctypes.c_void_p(0)
        if rest:
            yield (0, rows, rest, 1), ctypes.c_void_p(rows * width * _VERTEX_BYTES)
