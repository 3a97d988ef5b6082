"""Contrast, gamma and saturation, which cost nothing while they are at their defaults."""

from ..analysis.parameters import ADJUSTMENTS
from ..core.parameters import Values
from ..gpu.snippet import ShaderSnippet


def adjustments(values: Values) -> ShaderSnippet:
    """For `output/picture.glsl`."""
    if all(values.of(each) == each.default for each in ADJUSTMENTS):
        return ShaderSnippet()
    return ShaderSnippet(
        ADJUSTED=True, **{f"u_adjust_{each.name}": values.number(each) for each in ADJUSTMENTS}
    )
