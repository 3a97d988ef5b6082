"""Contrast, gamma and saturation, which cost nothing while they are at their defaults."""

from ..analysis.frame_context import FrameContext
from ..analysis.parameters import ADJUSTMENTS
from ..gpu.snippet import ShaderSnippet


def adjustments(context: FrameContext) -> ShaderSnippet:
    """The viewer's adjustments, as a snippet for `output/picture.glsl`."""
    values = context.values
    if all(values.of(each) == each.default for each in ADJUSTMENTS):
        return ShaderSnippet()
    return ShaderSnippet(
        ADJUSTED=True,
        IN_GAMUT_ALREADY=False,
        u_adjust_headroom=context.headroom,
        **{f"u_adjust_{each.name}": values.number(each) for each in ADJUSTMENTS},
    )
