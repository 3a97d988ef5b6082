"""What an enhancer is."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import moderngl

from ..analysis.frame_context import FrameContext
from ..core.parameters import Parameter
from ..gpu.snippet import ShaderSnippet


class ToneMapped(NamedTuple):
    """What an enhancer is given, at the context's size."""

    picture: moderngl.Texture
    """Linear Rec.709 with the display's peak at 1. Alpha is the source's luminance in cd/m²."""
    source_color: moderngl.Texture | None
    """The source's u' and v' less those of white, if the enhancer needs them."""


@dataclass(frozen=True, kw_only=True)
class Enhancer:
    name: str
    summary: str
    paper: str
    prepare: Callable[[FrameContext, ToneMapped], ShaderSnippet]
    """Runs the enhancer's own passes, which are small, and returns its share of a full-size one.

    The snippet's ENHANCER names a file with `vec3 enhanced(vec4 pixel, vec2 uv)`, which is given
    each texel of the picture. An empty snippet changes nothing.
    """
    parameters: tuple[Parameter, ...] = ()
    needs_depth: bool = False
    needs_source_color: bool = False
