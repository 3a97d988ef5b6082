"""What an enhancer is."""

from collections.abc import Callable
from dataclasses import dataclass

import moderngl

from ..analysis.frame_context import FrameContext
from ..core.parameters import Parameter


@dataclass(frozen=True, kw_only=True)
class Enhancer:
    name: str
    summary: str
    paper: str
    apply: Callable[[FrameContext, moderngl.Texture], moderngl.Texture]
    """From one picture to the next: linear Rec.709 at the context's size, display peak at 1."""
    parameters: tuple[Parameter, ...] = ()
    needs_depth: bool = False
