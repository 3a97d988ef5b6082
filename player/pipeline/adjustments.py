"""Contrast, gamma and saturation, which cost nothing while they are at their defaults."""

from ..analysis.parameters import ADJUSTMENTS
from ..core.parameters import Values
from ..gpu.part import Part


def adjustments(values: Values) -> Part:
    """For `output/picture.glsl`."""
    if all(values.of(each) == each.default for each in ADJUSTMENTS):
        return Part()
    return Part(
        ADJUSTED=True, **{f"u_adjust_{each.name}": values.number(each) for each in ADJUSTMENTS}
    )
