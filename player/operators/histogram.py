"""Ward's histogram adjustment."""

import math

import moderngl

from ..analysis.frame_context import FrameContext
from ..analysis.meter import reduce_to_grid
from ..core.parameters import Parameter
from ..gpu.snippet import ShaderSnippet
from .levels import LEVEL_AXIS, LEVEL_BINS, exposed_light, level_histogram
from .operator import Operator

CEILING = Parameter(
    "histogram_ceiling", True, "Never show more contrast than the scene has; off equalises"
)
CONTRAST = Parameter(
    "histogram_contrast",
    5.5,
    "The range below white that is shared out among the picture's levels",
    minimum=3,
    maximum=10,
    unit="stops",
)
FIELD = Parameter(
    "histogram_field",
    45.0,
    "The field of view across the shorter side, which sets the size of the one-degree samples",
    minimum=10,
    maximum=120,
    unit="degrees",
)
_PARAMETERS = (CEILING, CONTRAST, FIELD)


def _prepare(context: FrameContext) -> ShaderSnippet:
    gpu, values = context.gpu, context.values
    bins = ShaderSnippet(
        LEVEL_AXIS,
        u_histogram=level_histogram(context, _one_degree_samples(context)),
        u_display_stops=values.number(CONTRAST),
    )
    scales = None
    if values.switch(CEILING):
        scales = gpu.compute("operators/histogram/scales.frag", (LEVEL_BINS, 1), bins, components=1)
    curve = gpu.compute(
        "operators/histogram/curve.frag",
        (LEVEL_BINS + 1, 1),
        bins,
        CEILING=scales is not None,
        u_scales=scales,
    )
    # A blend of curves that keep to the ceiling keeps to it too. The name holds the parameters,
    # so that changing one takes full effect on a paused picture.
    name = f"histogram {[values.of(parameter) for parameter in _PARAMETERS]}"
    return ShaderSnippet(
        exposed_light(context),
        LEVEL_AXIS,
        OPERATOR="operators/histogram/compose.glsl",
        u_levels_table=context.smoothed(name, curve),
    )


def _one_degree_samples(context: FrameContext) -> moderngl.Texture:
    moments = context.base_level.moments
    across = 2 * math.tan(math.radians(context.values.number(FIELD) / 2)) / math.radians(1)
    columns, rows = (round(across * side / min(moments.size)) for side in moments.size)
    grid = context.gpu.temporaries.take((columns, rows))
    reduce_to_grid(context.gpu, moments, grid)
    return context.gpu.compute("operators/histogram/samples.frag", grid.size, u_moments=grid)


HISTOGRAM = Operator(
    name="histogram",
    summary="One curve that gives the display's range to the levels that fill most of the view",
    paper="Ward Larson, Rushmeier and Piatko 1997, A Visibility Matching Tone Reproduction "
    "Operator for High Dynamic Range Scenes; after Hirai 2005",
    prepare=_prepare,
    parameters=_PARAMETERS,
)
