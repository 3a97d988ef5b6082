"""Countershading profiles: Cornsweet contours, built band by band (Krawczyk 2007, chapter 7)."""

import math

import moderngl

from ..analysis.frame_context import FrameContext
from ..analysis.parameters import VIEWING_DISTANCE
from ..analysis.pyramid import gaussian_pyramid, half_size
from ..gpu.snippet import ShaderSnippet, Unfiltered
from ..vision.eye import PEAK_CYCLES_PER_DEGREE, contrast_sensitivity, field_degrees
from .enhancer import ToneMapped

_SMALLEST_SIDE = 4
# Bands too fine to be seen would otherwise have no limit at all.
_MIN_SENSITIVITY = 0.05


def profiles(
    context: FrameContext,
    given: ToneMapped,
    reference: ShaderSnippet,
    strength: float,
    *,
    keeps_nothing: bool = False,
) -> ShaderSnippet:
    """An enhancer's snippet. `reference` is for `profiles/signal.glsl`.

    With `keeps_nothing`, the picture's own contrast does not count towards the reference's.
    """
    gpu = context.gpu
    degrees = field_degrees(context.values.number(VIEWING_DISTANCE))

    def band(rows: int, wider: moderngl.Texture) -> ShaderSnippet:
        # A band peaks at a third of a cycle to each texel.
        cycles_per_degree = rows / 3 / degrees
        sensitivity = max(contrast_sensitivity(cycles_per_degree), _MIN_SENSITIVITY)
        return ShaderSnippet(
            BELOW_PEAK=cycles_per_degree < PEAK_CYCLES_PER_DEGREE,
            KEEPS_NOTHING=keeps_nothing,
            u_wider=wider,
            u_strength=strength,
            u_log_sensitivity=math.log2(sensitivity),
            u_log_peak_nits=math.log2(context.display_peak_nits),
        )

    signal = gpu.compute(
        "enhancers/profiles/signal.frag",
        half_size(context.size),
        reference,
        u_picture=given.picture,
    )
    levels = gaussian_pyramid(gpu, signal, (min(context.size) // _SMALLEST_SIDE).bit_length() - 1)
    wider = levels.pop()
    for level in reversed(levels):
        wider = gpu.compute(
            "enhancers/profiles/band.frag",
            level.size,
            band(level.height, wider),
            u_signal=Unfiltered(level),
        )
    return ShaderSnippet(
        reference, band(context.size[1], wider), ENHANCER="enhancers/profiles/compose.glsl"
    )
