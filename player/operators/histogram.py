"""Ward's histogram adjustment."""

import math

import moderngl

from ..analysis.meter import reduce_to_grid
from ..analysis.scene import Scene
from ..core.parameters import Parameter
from ..gpu.part import Part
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


def _prepare(scene: Scene) -> Part:
    gpu, values = scene.gpu, scene.values
    bins = Part(
        LEVEL_AXIS,
        u_histogram=level_histogram(scene, _one_degree_samples(scene)),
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
    return Part(
        exposed_light(scene),
        LEVEL_AXIS,
        OPERATOR="operators/histogram/compose.glsl",
        u_levels_table=scene.steady(name, curve),
    )


def _one_degree_samples(scene: Scene) -> moderngl.Texture:
    moments = scene.survey.moments
    across = 2 * math.tan(math.radians(scene.values.number(FIELD) / 2)) / math.radians(1)
    columns, rows = (round(across * side / min(moments.size)) for side in moments.size)
    grid = scene.gpu.temporaries.take((columns, rows))
    reduce_to_grid(scene.gpu, moments, grid)
    return scene.gpu.compute("operators/histogram/samples.frag", grid.size, u_moments=grid)


HISTOGRAM = Operator(
    name="histogram",
    summary="One curve that gives the display's range to the levels that fill most of the view",
    paper="Ward Larson, Rushmeier and Piatko 1997, A Visibility Matching Tone Reproduction "
    "Operator for High Dynamic Range Scenes; after Hirai 2005",
    prepare=_prepare,
    parameters=_PARAMETERS,
)
