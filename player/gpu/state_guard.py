"""Borrowing a host's context: a clean state to draw in, and the host's own back afterwards."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from . import constants as c
from .native import NativeGl

TEXTURE_UNITS = 12
"""No pass binds as many."""

_DRAW_BUFFERS = 8
_SWITCHES = (
    c.COLOR_LOGIC_OP,
    c.CULL_FACE,
    c.DEPTH_TEST,
    c.DITHER,
    c.FRAMEBUFFER_SRGB,
    c.POLYGON_SMOOTH,
    c.RASTERIZER_DISCARD,
    c.SAMPLE_ALPHA_TO_COVERAGE,
    c.SAMPLE_ALPHA_TO_ONE,
    c.SAMPLE_COVERAGE,
    c.SAMPLE_MASK,
    c.SCISSOR_TEST,
    c.STENCIL_TEST,
    *range(c.CLIP_DISTANCE0, c.CLIP_DISTANCE0 + 8),
)
_PIXEL_STORE = {
    c.PACK_ALIGNMENT: 1,
    c.PACK_ROW_LENGTH: 0,
    c.PACK_SKIP_PIXELS: 0,
    c.PACK_SKIP_ROWS: 0,
    c.PACK_SWAP_BYTES: 0,
    c.UNPACK_ALIGNMENT: 1,
    c.UNPACK_IMAGE_HEIGHT: 0,
    c.UNPACK_SKIP_IMAGES: 0,
    c.UNPACK_ROW_LENGTH: 0,
    c.UNPACK_SKIP_PIXELS: 0,
    c.UNPACK_SKIP_ROWS: 0,
    c.UNPACK_SWAP_BYTES: 0,
}
_PIXEL_BUFFERS = {
    c.PIXEL_PACK_BUFFER: c.PIXEL_PACK_BUFFER_BINDING,
    c.PIXEL_UNPACK_BUFFER: c.PIXEL_UNPACK_BUFFER_BINDING,
}

_Undo = list[tuple[Any, ...]]
"""Calls that put things back: a function, then its arguments."""


class StateGuard:
    def __init__(self, gl: NativeGl) -> None:
        self._gl = gl
        self.version = gl.integer(c.MAJOR_VERSION), gl.integer(c.MINOR_VERSION)
        self._core = bool(gl.integer(c.CONTEXT_PROFILE_MASK) & c.CONTEXT_CORE_PROFILE_BIT)
        self._switches = _SWITCHES if self._core else (*_SWITCHES, c.ALPHA_TEST, c.POLYGON_STIPPLE)

    @contextmanager
    def borrowed(self) -> Iterator[None]:
        """Inside, nothing blends, tests or masks, and no sampler overrides our textures' own."""
        undo = [*self._bindings(), *self._raster_state(), *self._pixel_store()]
        try:
            yield
        finally:
            # Ours must not surface in the host's next call, where PyOpenGL would raise them.
            for _ in range(8):
                if not self._gl.GetError():
                    break
            for function, *arguments in undo:
                function(*arguments)

    @contextmanager
    def attaching(self) -> Iterator[None]:
        """Undoes what moderngl sets when it meets a context."""
        gl = self._gl
        switches = [c.PRIMITIVE_RESTART, c.TEXTURE_CUBE_MAP_SEAMLESS]
        switches += [c.PRIMITIVE_RESTART_FIXED_INDEX] * (self.version >= (4, 3))
        undo: _Undo = [(gl.Enable if gl.IsEnabled(name) else gl.Disable, name) for name in switches]
        undo.append((gl.PrimitiveRestartIndex, gl.integer(c.PRIMITIVE_RESTART_INDEX)))
        undo.append((gl.BlendFuncSeparate, *map(gl.integer, c.BLEND_FACTORS)))
        if self.version >= (4, 0):
            for index in range(_DRAW_BUFFERS):
                factors = (gl.ask(gl.GetIntegeri_v, name, index) for name in c.BLEND_FACTORS)
                undo.append((gl.BlendFuncSeparatei, index, *factors))
        try:
            with self.borrowed():
                gl.BindFramebuffer(c.DRAW_FRAMEBUFFER, 0)
                gl.BindFramebuffer(c.READ_FRAMEBUFFER, 0)
                yield
        finally:
            for function, *arguments in undo:
                function(*arguments)

    def _bindings(self) -> _Undo:
        gl = self._gl
        active = gl.integer(c.ACTIVE_TEXTURE)
        undo: _Undo = []
        for unit in range(TEXTURE_UNITS):
            gl.ActiveTexture(c.TEXTURE0 + unit)
            undo += (
                (gl.ActiveTexture, c.TEXTURE0 + unit),
                (gl.BindTexture, c.TEXTURE_2D, gl.integer(c.TEXTURE_BINDING_2D)),
                (gl.BindTexture, c.TEXTURE_3D, gl.integer(c.TEXTURE_BINDING_3D)),
                (gl.BindSampler, unit, gl.integer(c.SAMPLER_BINDING)),
            )
            gl.BindSampler(unit, 0)
        program = gl.integer(c.CURRENT_PROGRAM)
        if program and gl.ask(gl.GetProgramiv, program, c.DELETE_STATUS):
            program = 0  # It lived only by being in use, and is gone once ours is.
        return [
            *undo,
            (gl.ActiveTexture, active),
            (gl.UseProgram, program),
            (gl.BindVertexArray, gl.integer(c.VERTEX_ARRAY_BINDING)),
            (gl.BindFramebuffer, c.DRAW_FRAMEBUFFER, gl.integer(c.DRAW_FRAMEBUFFER_BINDING)),
            (gl.BindFramebuffer, c.READ_FRAMEBUFFER, gl.integer(c.READ_FRAMEBUFFER_BINDING)),
            (gl.BindRenderbuffer, c.RENDERBUFFER, gl.integer(c.RENDERBUFFER_BINDING)),
        ]

    def _raster_state(self) -> _Undo:
        gl = self._gl
        undo: _Undo = [
            (gl.Viewport, *gl.ask_four(gl.GetIntegerv, c.VIEWPORT)),
            (gl.Scissor, *gl.ask_four(gl.GetIntegerv, c.SCISSOR_BOX)),
            (gl.DepthMask, gl.integer(c.DEPTH_WRITEMASK)),
            (gl.Disable, c.SCISSOR_TEST),
        ]
        for name in self._switches:
            if gl.IsEnabled(name):
                gl.Disable(name)
                undo.append((gl.Enable, name))
        for index in range(_DRAW_BUFFERS):
            mask = gl.ask_four(gl.GetIntegeri_v, c.COLOR_WRITEMASK, index)
            undo.append((gl.ColorMaski, index, *mask))
            if gl.IsEnabledi(c.BLEND, index):
                undo.append((gl.Enablei, c.BLEND, index))
        gl.ColorMask(1, 1, 1, 1)
        gl.Disable(c.BLEND)

        front, back = gl.ask_four(gl.GetIntegerv, c.POLYGON_MODE)[:2]
        gl.PolygonMode(c.FRONT_AND_BACK, c.FILL)
        undo.append((gl.PolygonMode, c.FRONT_AND_BACK, front))
        if not self._core:
            undo.append((gl.PolygonMode, c.BACK, back))
            # Clamping would cut the light in our float textures at 1.
            for name in (c.CLAMP_FRAGMENT_COLOR, c.CLAMP_READ_COLOR):
                undo.append((gl.ClampColor, name, gl.integer(name)))
                gl.ClampColor(name, 0)
        if self.version >= (4, 5):
            depth_mode = gl.integer(c.CLIP_DEPTH_MODE)
            undo.append((gl.ClipControl, gl.integer(c.CLIP_ORIGIN), depth_mode))
            gl.ClipControl(c.LOWER_LEFT, depth_mode)
        return undo

    def _pixel_store(self) -> _Undo:
        gl = self._gl
        undo: _Undo = [(gl.PixelStorei, name, gl.integer(name)) for name in _PIXEL_STORE]
        for name, value in _PIXEL_STORE.items():
            gl.PixelStorei(name, value)
        for target, binding in _PIXEL_BUFFERS.items():
            undo.append((gl.BindBuffer, target, gl.integer(binding)))
            gl.BindBuffer(target, 0)
        return undo
