"""Runs fragment passes in a context that it is given.

Row 0 of every texture is the top of the picture, so `uv` runs right and down.
"""

import logging
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..core.errors import HdrplayError
from ..core.frame import Size
from .context import check_version, driver_name
from .glsl import Define
from .pool import TexturePool
from .program import Program
from .snippet import ShaderSnippet, Uniform

Rect = tuple[int, int, int, int]
"""x, y, width and height in a framebuffer's own pixels."""

WHOLE = (0.0, 0.0, 1.0, 1.0)
NUMPY_TYPES = {"f1": np.uint8, "nu2": np.uint16, "f2": np.float16, "f4": np.float32}

_log = logging.getLogger(__name__)


class Surface(Protocol):
    """What a pass needs of a framebuffer."""

    viewport: Rect

    @property
    def size(self) -> Size: ...

    def use(self) -> None: ...


class Region(NamedTuple):
    """A part of someone else's framebuffer."""

    framebuffer: Surface
    viewport: Rect
    uv_window: tuple[float, float, float, float] = WHOLE
    """`uv` at the viewport's origin, and its change across the viewport."""


Target = moderngl.Texture | tuple[moderngl.Texture, ...] | Region


class Gpu:
    """Owns the programs and textures of one renderer. Blending and all tests must be off."""

    def __init__(self, context: moderngl.Context) -> None:
        check_version(context)
        _log.info("drawing with %s", driver_name(context))
        self.context = context
        self.max_side: int = context.info["GL_MAX_TEXTURE_SIZE"]
        self._programs: dict[tuple[str, tuple[tuple[str, Define], ...]], Program] = {}
        self._framebuffers: dict[tuple[int, ...], moderngl.Framebuffer] = {}
        self._textures: dict[int, moderngl.Texture] = {}
        self._buffers: dict[int, moderngl.Buffer] = {}
        self.temporaries = self.new_pool()
        """Recycled before each picture."""
        self.on_pass: Callable[[str, Target, list[Uniform]], None] | None = None
        """Told each pass's shader, target and inputs, for measuring."""

    def new_pool(self) -> TexturePool:
        return TexturePool(self.create_texture, self.destroy_texture)

    def create_texture(
        self, size: Size, components: int = 4, dtype: str = "f4"
    ) -> moderngl.Texture:
        """A bilinear, edge-clamped texture that lives until `destroy_texture` or `release`."""
        if max(size) > self.max_side:
            raise HdrplayError(
                f"{size[0]}×{size[1]} is past this graphics driver's limit of {self.max_side} "
                "pixels a side; ask for a smaller --size"
            )
        self.context.clear_errors()
        texture = self.context.texture(size, components, dtype=dtype)
        if self.context.error != "GL_NO_ERROR":
            texture.release()
            raise HdrplayError(
                f"the graphics driver has no memory for a {size[0]}×{size[1]} picture; "
                "ask for a smaller --size"
            )
        texture.filter = (moderngl.LINEAR, moderngl.LINEAR)
        texture.repeat_x = texture.repeat_y = False
        self._textures[id(texture)] = texture
        return texture

    def destroy_texture(self, texture: moderngl.Texture) -> None:
        for key in [key for key in self._framebuffers if id(texture) in key]:
            self._framebuffers.pop(key).release()
        self._textures.pop(id(texture)).release()

    def create_buffer(self, size_bytes: int) -> moderngl.Buffer:
        """A buffer that is written often, and lives until `destroy_buffer` or `release`."""
        buffer = self.context.buffer(reserve=size_bytes, dynamic=True)
        self._buffers[id(buffer)] = buffer
        return buffer

    def destroy_buffer(self, buffer: moderngl.Buffer) -> None:
        self._buffers.pop(id(buffer)).release()

    def framebuffer(self, *textures: moderngl.Texture) -> moderngl.Framebuffer:
        """The framebuffer that draws to these textures, which must be this object's own."""
        key = tuple(map(id, textures))
        framebuffer = self._framebuffers.get(key)
        if framebuffer is None:
            framebuffer = self._framebuffers[key] = self.context.framebuffer(textures)
        return framebuffer

    def draw(self, shader: str, target: Target, *snippets: ShaderSnippet, **names: Any) -> None:
        """Cover `target` with `shader`. Keywords are uniforms and defines, as in a snippet."""
        snippet = ShaderSnippet(*snippets, **names)
        program = self._programs.get((shader, snippet.defines))
        if program is None:
            program = Program(self.context, shader, dict(snippet.defines))
            self._programs[shader, snippet.defines] = program
        if isinstance(target, Region):
            framebuffer = target.framebuffer
            snippet.uniforms.update(u_uv_window=target.uv_window, u_viewport=target.viewport)
            framebuffer.use()
            owners_viewport, framebuffer.viewport = framebuffer.viewport, target.viewport
            try:
                program.run(snippet.uniforms)
            finally:
                framebuffer.viewport = owners_viewport
        else:
            textures = target if isinstance(target, tuple) else (target,)
            snippet.uniforms.update(u_uv_window=WHOLE, u_viewport=(0, 0, *textures[0].size))
            self.framebuffer(*textures).use()
            program.run(snippet.uniforms)
        if self.on_pass:
            self.on_pass(shader, target, program.inputs(snippet.uniforms))

    def compute(
        self,
        shader: str,
        size: Size,
        *snippets: ShaderSnippet,
        components: int = 4,
        dtype: str = "f4",
        **names: Any,
    ) -> moderngl.Texture:
        """`draw` into a new temporary."""
        texture = self.temporaries.take(size, components, dtype)
        self.draw(shader, texture, *snippets, **names)
        return texture

    def release(self) -> None:
        self.temporaries.release()
        for texture in list(self._textures.values()):
            self.destroy_texture(texture)
        for buffer in list(self._buffers.values()):
            self.destroy_buffer(buffer)
        for program in self._programs.values():
            program.release()
        self._programs.clear()


def read_texture(texture: moderngl.Texture) -> NDArray[Any]:
    """(h, w, components), top row first. This waits for the GPU: not for the playback path."""
    width, height = texture.size
    pixels: NDArray[Any] = np.empty((height, width, texture.components), NUMPY_TYPES[texture.dtype])
    texture.read_into(pixels)
    return pixels
