"""What an enhancer is."""

from collections.abc import Callable
from dataclasses import dataclass

import moderngl

from ..analysis.scene import Scene
from ..core.parameters import Parameter


@dataclass(frozen=True, kw_only=True)
class Enhancer:
    name: str
    summary: str
    paper: str
    apply: Callable[[Scene, moderngl.Texture], moderngl.Texture]
    """From one picture to the next: linear Rec.709 at `Scene.size`, the display's peak at 1."""
    parameters: tuple[Parameter, ...] = ()
    needs_depth: bool = False
