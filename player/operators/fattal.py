"""Attenuating large gradients, and integrating the result.

The attenuation is smooth, so the equation is solved on the base level. The full-size pass then
scales each pixel's difference from the base level by the attenuation there.
"""

import moderngl

from ..analysis.frame_context import FrameContext
from ..analysis.histogram import extent
from ..analysis.log_light import Fit, filled_base_level, fit_to_display
from ..analysis.poisson import solve_poisson
from ..analysis.pyramid import gaussian_pyramid, half_size
from ..core.parameters import Parameter
from ..gpu.snippet import ShaderSnippet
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
_FIT = Fit(outliers=0.005, stops=9.0, steepest=1.15)


def _prepare(context: FrameContext) -> ShaderSnippet:
    gpu = context.gpu
    base_level = filled_base_level(context)
    name = f"fattal {context.values.of(BETA)} {context.values.of(NOISE)}"
    field = _attenuation(context, name, base_level)
    laplacian = gpu.compute(
        "operators/fattal/divergence.frag", base_level.size, components=1, u_field=field
    )
    change = solve_poisson(gpu, laplacian)
    solved = ShaderSnippet(u_field=field, u_change=change, u_change_extent=extent(gpu, change))
    shader = "operators/fattal/result.frag"
    samples = gpu.compute(shader, half_size(base_level.size), solved, SAMPLES=True)
    return ShaderSnippet(
        fit_to_display(context, name, samples, _FIT, context.values.number(SATURATION)),
        OPERATOR="operators/fattal/compose.glsl",
        u_lines=gpu.compute(shader, base_level.size, solved, components=2),
    )


def _attenuation(
    context: FrameContext, name: str, base_level: moderngl.Texture
) -> moderngl.Texture:
    """`base_level` with the factor for its gradients in green, which is 1 on geometric average."""
    gpu = context.gpu
    steepness = None
    for level in reversed(gaussian_pyramid(gpu, base_level, _SCALES + 1)[1:]):
        steepness = gpu.compute(
            "operators/fattal/steepness.frag",
            level.size,
            WIDER=steepness is not None,
            u_level=level,
            u_wider=steepness,
            u_noise=context.values.number(NOISE),
        )
    assert steepness is not None
    return gpu.compute(
        "operators/fattal/attenuation.frag",
        base_level.size,
        u_base_level=base_level,
        u_steepness=steepness,
        u_steepness_extent=context.smoothed(f"{name} steepness", extent(gpu, steepness)),
        u_beta=context.values.number(BETA),
    )


FATTAL = Operator(
    name="fattal",
    summary="Shrinks large gradients and lifts small ones, which opens every shadow",
    paper="Fattal, Lischinski and Werman 2002, Gradient Domain High Dynamic Range Compression",
    prepare=_prepare,
    parameters=(BETA, NOISE, SATURATION),
)
