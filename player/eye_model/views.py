"""The debug views that both models can show in place of the picture."""

from typing import NamedTuple

from ..gpu.snippet import ShaderSnippet


class DebugView(NamedTuple):
    snippet: ShaderSnippet
    scale: int = 1
    """The scale of the pyramid that it shows, counted from 1 as in the thesis."""


VIEWS = {
    **{f"scale {n}": DebugView(ShaderSnippet(VIEW=True, VIEW_SCALE=n), n) for n in range(1, 9)},
    "adaptation map": DebugView(ShaderSnippet(VIEW=True, VIEW_ADAPTATION_MAP=True)),
    "acuity map": DebugView(ShaderSnippet(VIEW=True, VIEW_ACUITY_MAP=True)),
    "glare map": DebugView(ShaderSnippet(VIEW=True, VIEW_GLARE_MAP=True)),
}
