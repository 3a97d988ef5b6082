"""A piece of a shader, together with what it needs."""

from __future__ import annotations

from typing import Any, NamedTuple

import moderngl
import numpy as np
from numpy.typing import ArrayLike

from .glsl import Define


class Unfiltered(NamedTuple):
    """A texture that a pass reads at its nearest texel.

    On a software renderer that costs half of `texelFetch`, and a third of a bilinear read.
    """

    texture: moderngl.Texture


class SampledTexture(moderngl.Texture):
    """A texture whose filter is not ours to set: `use` binds a sampler object beside it."""

    def leave(self, location: int) -> None:
        """Unbind the sampler, which would override the filter of the unit's next texture."""
        raise NotImplementedError


Uniform = float | tuple[Any, ...] | bytes | moderngl.Texture | moderngl.Texture3D | Unfiltered


class ShaderSnippet:
    """Defines (in capitals) and uniforms (`u_name`) that a pass takes as one.

    Full-size passes cost far more than their arithmetic, so stages hand each other snippets, which
    one shader then evaluates together, instead of textures. Each new value of a define compiles
    a new program; in return it is free, where a uniform costs a software renderer on every pixel.
    """

    __slots__ = ("defines", "uniforms")
    defines: tuple[tuple[str, Define], ...]
    uniforms: dict[str, Uniform]

    def __init__(self, *snippets: ShaderSnippet, **names: Any) -> None:
        self.defines = ()
        self.uniforms = {}
        for snippet in snippets:
            self.defines += snippet.defines
            self.uniforms |= snippet.uniforms
        for name, value in names.items():
            if name[0] == "u":
                self.uniforms[name] = value
            else:
                self.defines += ((name, value),)


def matrix_uniform(matrix: ArrayLike) -> bytes:
    """A matrix as GLSL stores it, column by column."""
    return np.asarray(matrix, np.float32).T.tobytes()


def matrix_define(matrix: ArrayLike) -> tuple[float, ...]:
    """The arguments of `mat3(...)`."""
    return tuple(np.asarray(matrix, np.float64).T.ravel().tolist())
