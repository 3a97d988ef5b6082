"""Countershading profiles: Cornsweet contours, built band by band (Krawczyk 2007, chapter 7)."""

import moderngl

from ..analysis.frame_context import FrameContext
from ..analysis.parameters import VIEWING_DISTANCE
from ..analysis.pyramid import gaussian_pyramid
from ..vision.eye import PEAK_CYCLES_PER_DEGREE, contrast_sensitivity, field_degrees

_SMALLEST_SIDE = 4
# Bands too fine to be seen would otherwise have no limit at all.
_LEAST_SENSITIVITY = 0.05


def add_profiles(
    context: FrameContext,
    picture: moderngl.Texture,
    signal: moderngl.Texture,
    strength: float,
    *,
    keeps_nothing: bool = False,
) -> moderngl.Texture:
    """`signal` is as `profiles/signal.glsl` makes it.

    With `keeps_nothing`, the picture's own contrast does not count towards the reference's.
    """
    count = max((min(context.size) // _SMALLEST_SIDE).bit_length(), 2)
    levels = gaussian_pyramid(context.gpu, signal, count)
    degrees = field_degrees(context.values.number(VIEWING_DISTANCE))
    result = levels.pop()
    for level in reversed(levels):
        # A band peaks at a third of a cycle to each texel.
        cycles_per_degree = level.height / 3 / degrees
        result = context.gpu.compute(
            "enhancers/profiles/band.frag",
            level.size,
            FINEST=level is signal,
            BELOW_PEAK=cycles_per_degree < PEAK_CYCLES_PER_DEGREE,
            KEEPS_NOTHING=keeps_nothing,
            u_signal=level,
            u_wider=result,
            u_shown=picture,
            u_strength=strength,
            u_sensitivity=max(contrast_sensitivity(cycles_per_degree), _LEAST_SENSITIVITY),
            u_peak_nits=context.display_peak_nits,
        )
    return result
