"""Attenuating large gradients, and integrating the result.

The attenuation is smooth, so the equation is solved on the survey. The full-size pass then scales
each pixel's difference from the survey by the attenuation there.
"""

import moderngl

from ..analysis.histogram import extent
from ..analysis.log_light import Fit, filled_survey, fit_to_display
from ..analysis.poisson import solve_poisson
from ..analysis.pyramid import gaussian_pyramid, half_size
from ..analysis.scene import Scene
from ..core.parameters import Parameter
from ..gpu.part import Part
from .operator import Operator

BETA = Parameter(
    "fattal_beta",
    0.9,
    "The power that gradients are raised to at each scale; lower is flatter and more detailed",
    minimum=0.7,
    maximum=1,
)
NOISE = Parameter(
    "fattal_noise",
    3.0,
    "Gradients gentler than this are not amplified further",
    minimum=0.3,
    maximum=100,
    unit="stops across the shorter side",
    logarithmic=True,
)
SATURATION = Parameter(
    "fattal_saturation", 0.8, "The power that colour ratios are raised to", minimum=0, maximum=1.5
)

_SCALES = 5
_FIT = Fit(outliers=0.005, stops=9.0, steepest=1.0)


def _prepare(scene: Scene) -> Part:
    gpu = scene.gpu
    survey = filled_survey(scene)
    name = f"fattal {scene.values.of(BETA)} {scene.values.of(NOISE)}"
    field = _attenuation(scene, name, survey)
    laplacian = gpu.compute(
        "operators/fattal/divergence.frag", survey.size, components=1, u_field=field
    )
    change = solve_poisson(gpu, laplacian)
    solved = Part(u_field=field, u_change=change, u_change_extent=extent(gpu, change))
    shader = "operators/fattal/result.frag"
    samples = gpu.compute(shader, half_size(survey.size), solved, SAMPLES=True)
    return Part(
        fit_to_display(scene, name, samples, _FIT, scene.values.number(SATURATION)),
        OPERATOR="operators/fattal/compose.glsl",
        u_lines=gpu.compute(shader, survey.size, solved, components=2),
    )


def _attenuation(scene: Scene, name: str, survey: moderngl.Texture) -> moderngl.Texture:
    """`survey` with the factor for its gradients in green, which is 1 on geometric average."""
    gpu = scene.gpu
    steepness = None
    for level in reversed(gaussian_pyramid(gpu, survey, _SCALES + 1)[1:]):
        steepness = gpu.compute(
            "operators/fattal/steepness.frag",
            level.size,
            WIDER=steepness is not None,
            u_level=level,
            u_wider=steepness,
            u_noise=scene.values.number(NOISE),
        )
    assert steepness is not None
    return gpu.compute(
        "operators/fattal/attenuation.frag",
        survey.size,
        u_survey=survey,
        u_steepness=steepness,
        u_steepness_extent=scene.steady(f"{name} steepness", extent(gpu, steepness)),
        u_beta=scene.values.number(BETA),
    )


FATTAL = Operator(
    name="fattal",
    summary="Shrinks large gradients and lifts small ones, which opens every shadow",
    paper="Fattal, Lischinski and Werman 2002, Gradient Domain High Dynamic Range Compression",
    prepare=_prepare,
    parameters=(BETA, NOISE, SATURATION),
)
