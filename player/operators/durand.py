"""Compressing a bilateral filter's base layer, and keeping the detail."""

import math

import moderngl

from ..analysis.frame_context import FrameContext
from ..analysis.level_maps import LevelMaps
from ..analysis.log_light import Fit, fit_to_display, log_light
from ..analysis.pyramid import half_size
from ..core.parameters import Parameter
from ..gpu.snippet import ShaderSnippet
from .operator import Operator

CONTRAST = Parameter(
    "durand_contrast",
    6.0,
    "The range that the base layer is compressed to",
    minimum=1,
    maximum=12,
    unit="stops",
)
RADIUS = Parameter(
    "durand_radius",
    3.0,
    "The filter's spatial sigma; what is smaller counts as detail",
    minimum=1,
    maximum=15,
    unit="% of the shorter side",
    logarithmic=True,
)
EDGE = Parameter(
    "durand_edge",
    1.0,
    "The filter's range sigma; a larger step counts as an edge",
    minimum=0.4,
    maximum=3,
    unit="stops",
    logarithmic=True,
)
SATURATION = Parameter(
    "durand_saturation", 0.9, "The power that colour ratios are raised to", minimum=0, maximum=1.5
)

# From the floor of `analysis/log_light.glsl` upwards. Anything brighter is all base.
_FILTERED_STOPS = 24
_CELLS_PER_SIGMA = 1.5
# The paper expands a narrow base without limit, which would turn fog into blotches.
_STEEPEST_BASE = 1.4


def _prepare(context: FrameContext) -> ShaderSnippet:
    values = context.values
    moments = context.base_level.moments
    base = _bilateral_filter(context, moments)
    samples = context.gpu.compute(
        "operators/durand/samples.frag", half_size(moments.size), base, u_moments=moments
    )
    name = f"durand {values.of(RADIUS)} {values.of(EDGE)}"
    fit = Fit(outliers=0.01, stops=values.number(CONTRAST), steepest=_STEEPEST_BASE)
    return ShaderSnippet(
        base,
        fit_to_display(context, name, samples, fit, values.number(SATURATION)),
        OPERATOR="operators/durand/compose.glsl",
    )


def _bilateral_filter(context: FrameContext, moments: moderngl.Texture) -> ShaderSnippet:
    """The paper's piecewise-linear filter, subsampled; for `operators/durand/base.glsl`."""
    sigma = context.values.number(RADIUS) / 100 * min(moments.size)
    edge_stops = context.values.number(EDGE)
    cell = round(sigma / _CELLS_PER_SIGMA)
    columns, rows = (math.ceil(side / cell) for side in moments.size)
    maps = LevelMaps((columns, rows), math.ceil(_FILTERED_STOPS / edge_stops) + 1)
    levels = ShaderSnippet(log_light(context), maps.snippet, u_edge_stops=edge_stops)
    sums = context.gpu.compute(
        "operators/durand/gather.frag",
        maps.texture_size,
        levels,
        components=2,
        u_moments=moments,
        u_cell=cell,
    )
    for axis in (0, 1):
        sums = context.gpu.compute(
            "operators/durand/blur.frag",
            maps.texture_size,
            levels,
            components=2 - axis,
            AXIS=axis,
            u_sums=sums,
            # Gathering into cells and interpolating between them add 1/12 and 1/6 of a cell².
            u_variance=(sigma / cell) ** 2 - 1 / 4,
        )
    overhang = (moments.width / (cell * columns), moments.height / (cell * rows))
    return ShaderSnippet(levels, u_level_maps=sums, u_uv_scale=overhang)


DURAND = Operator(
    name="durand",
    summary="Compresses the lighting and keeps the texture, split by a bilateral filter",
    paper="Durand and Dorsey 2002, Fast Bilateral Filtering for the Display of "
    "High-Dynamic-Range Images",
    prepare=_prepare,
    parameters=(CONTRAST, RADIUS, EDGE, SATURATION),
)
