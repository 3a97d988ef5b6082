"""The response of a cone, for each of the three channels."""

from ..analysis.meter import GRID_SIZE, reduce_to_grid
from ..analysis.pyramid import half_size
from ..analysis.scene import Scene
from ..core.parameters import Parameter
from ..gpu.part import Part
from .levels import exposed_light, steady_range
from .operator import Operator

LIGHT = Parameter(
    "photoreceptor_light",
    0.9,
    "Adapt to the picture's mean (0), for contrast, or to each pixel (1), for range",
    minimum=0,
    maximum=1,
)
CHROMATIC = Parameter(
    "photoreceptor_chromatic",
    0.5,
    "Adapt to luminance (0), or each channel to itself (1), which pales colours and casts",
    minimum=0,
    maximum=1,
)


def _prepare(scene: Scene) -> Part:
    gpu, survey = scene.gpu, scene.survey
    ends = steady_range(scene)
    samples = gpu.compute(
        "operators/photoreceptor/samples.frag",
        half_size(survey.light.size),
        ends,
        scene.meter,
        u_moments=survey.moments,
        u_colours=survey.light,
    )
    grid = gpu.temporaries.take(GRID_SIZE)
    reduce_to_grid(gpu, samples, grid)
    mean = gpu.temporaries.take((1, 1))
    reduce_to_grid(gpu, grid, mean)
    return Part(
        exposed_light(scene),
        ends,
        OPERATOR="operators/photoreceptor/compose.glsl",
        ONCE_A_PASS="operators/photoreceptor/model.vert",
        u_mean=scene.steady("photoreceptor mean", mean),
        u_adaptation=(scene.values.number(LIGHT), scene.values.number(CHROMATIC)),
    )


PHOTORECEPTOR = Operator(
    name="photoreceptor",
    summary="A cone's response, adapted partly to the pixel and partly to the whole picture",
    paper="Reinhard and Devlin 2005, Dynamic Range Reduction Inspired by Photoreceptor Physiology",
    prepare=_prepare,
    parameters=(LIGHT, CHROMATIC),
)
