"""STRESS: each pixel's place between the darkest and brightest of a few random samples around it.

The paper averages hundreds of draws for each pixel. This computes what that average tends to, from
the histogram of the light that the samples are drawn from, so there is no noise to flicker.
"""

import math

from ..analysis.histogram import luminance_samples, percentiles
from ..analysis.level_maps import LevelMaps
from ..analysis.log_light import display_gain, log_light
from ..analysis.scene import Scene
from ..core.parameters import Parameter
from ..gpu.part import Part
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


def _prepare(scene: Scene) -> Part:
    gpu, survey = scene.gpu, scene.survey
    width, height = survey.moments.size
    cell = math.sqrt(width * height / _CELLS)
    maps = LevelMaps((round(width / cell), round(height / cell)), _LEVELS)
    span = percentiles(gpu, luminance_samples(scene), _OUTLIERS, 1 - _OUTLIERS)
    levels = Part(
        log_light(scene),
        maps.part,
        PER_CHANNEL=scene.values.switch(PER_CHANNEL),
        u_span=scene.steady("stress span", span),
    )
    size = maps.texture_size
    cells = gpu.compute(
        "operators/stress/cells.frag", size, levels, u_moments=survey.moments, u_light=survey.light
    )
    sprays = gpu.compute("operators/stress/spray.frag", size, levels, u_cells=cells)
    places = gpu.compute(
        "operators/stress/place.frag",
        size,
        levels,
        u_sprays=sprays,
        u_samples=scene.values.integer(SAMPLES),
    )
    return Part(
        levels,
        OPERATOR="operators/stress/compose.glsl",
        u_level_maps=places,
        u_gain=display_gain(scene),
    )


STRESS = Operator(
    name="stress",
    summary="Stretches each region between its own black and white, in the manner of Retinex",
    paper="Kolås, Farup and Rizzi 2011, STRESS: A Framework for Spatial Color Algorithms",
    prepare=_prepare,
    parameters=(SAMPLES, PER_CHANNEL),
)
