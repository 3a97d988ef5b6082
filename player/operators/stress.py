"""STRESS: each pixel's place between the darkest and brightest of a few random samples around it.

The paper averages hundreds of draws for each pixel. This computes what that average tends to, from
the histogram of the light that the samples are drawn from, so there is no noise to flicker.
"""

import math

import moderngl

from ..analysis.frame_context import FrameContext
from ..analysis.histogram import (
    PERCENTILE_BINS,
    histogram,
    luminance_samples,
    percentiles,
    percentiles_of,
)
from ..analysis.level_maps import LevelMaps
from ..analysis.log_light import display_gain, log_light
from ..core.frame import Size
from ..core.parameters import Parameter
from ..gpu.snippet import ShaderSnippet
from .operator import Operator

SAMPLES = Parameter(
    "stress_samples",
    10,
    "Samples in each draw; fewer give more local contrast",
    minimum=2,
    maximum=50,
)
PER_CHANNEL = Parameter(
    "stress_per_channel",
    False,
    "Stretch red, green and blue separately, as the paper does, which removes colour casts",
)

# Every cell looks at every other, so their number is fixed whatever the picture's shape.
_CELLS = 450
_LEVELS = 32
_OUTLIERS = 0.001


def _prepare(context: FrameContext) -> ShaderSnippet:
    gpu, values = context.gpu, context.values
    width, height = context.base_level.moments.size
    cell = math.sqrt(width * height / _CELLS)
    maps = LevelMaps((round(width / cell), round(height / cell)), _LEVELS)
    levels = ShaderSnippet(log_light(context), maps.snippet, PER_CHANNEL=values.switch(PER_CHANNEL))

    smoothed_span = context.smoothed("stress span", _span(context))
    spacing = context.temporal_state.history("stress spacing", (1, 1))
    gpu.draw("operators/stress/spacing.frag", spacing.current, levels, u_span=smoothed_span)
    levels = ShaderSnippet(levels, u_spacing=spacing.current)

    name = f"stress {values.of(SAMPLES)} {values.of(PER_CHANNEL)}"
    places = context.temporal_state.history(name, maps.texture_size)
    gpu.draw(
        "operators/stress/smoothed.frag",
        places.current,
        levels,
        u_now=_expected_places(context, levels, maps.texture_size),
        u_level_maps=places.previous,
        u_spacing_before=spacing.previous,
        u_fresh=places.fresh,
    )
    return ShaderSnippet(
        levels,
        OPERATOR="operators/stress/compose.glsl",
        u_level_maps=places.current,
        u_gain=display_gain(context),
    )


def _span(context: FrameContext) -> moderngl.Texture:
    """Measured twice, since a hot pixel widens the first bins and would move every level."""
    gpu, samples = context.gpu, luminance_samples(context)
    ends = _OUTLIERS, 1 - _OUTLIERS
    rough = percentiles(gpu, samples, *ends)
    return percentiles_of(gpu, histogram(gpu, samples, rough, PERCENTILE_BINS), rough, *ends)


def _expected_places(context: FrameContext, levels: ShaderSnippet, size: Size) -> moderngl.Texture:
    """For each cell and level, where a pixel would lie between its envelopes in this frame."""
    gpu, base_level = context.gpu, context.base_level
    cells = gpu.compute(
        "operators/stress/cells.frag",
        size,
        levels,
        u_moments=base_level.moments,
        u_light=base_level.light,
    )
    sprays = gpu.compute("operators/stress/spray.frag", size, levels, u_cells=cells)
    samples = context.values.integer(SAMPLES)
    return gpu.compute(
        "operators/stress/place.frag", size, levels, u_sprays=sprays, u_samples=samples
    )


STRESS = Operator(
    name="stress",
    summary="Stretches each region between its own black and white, in the manner of Retinex",
    paper="Kolås, Farup and Rizzi 2011, STRESS: A Framework for Spatial Color Algorithms",
    prepare=_prepare,
    parameters=(SAMPLES, PER_CHANNEL),
)
