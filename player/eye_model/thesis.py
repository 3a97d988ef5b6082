"""Chapter 4 of Krawczyk's thesis, to the letter."""

from functools import cache

import moderngl
import numpy as np

from ..analysis.frame_context import FrameContext
from ..analysis.meter import GRID_SIZE, STATE_SIZE, reduce_to_grid
from ..analysis.pyramid import halve
from ..gpu.snippet import ShaderSnippet
from ..vision.eye import gaussian_weights, glare_scale_cubic, scale_variance
from .parameters import (
    ACUITY,
    GLARE,
    LOCAL_ADAPTATION,
    NIGHT_VISION,
    PIXELS_PER_DEGREE,
    SCALES,
)
from .views import VIEWS

SETTLING_TIME_CONSTANTS = 33
"""The chapter adapts in cd/m², where a fall from 10⁸ to 10⁻⁴ takes so many to come within 0.5%."""

_FINE_SCALES = 4
_LOG_SUM_BLOCK = 4


def prepare(context: FrameContext) -> ShaderSnippet:
    gpu, values = context.gpu, context.values
    scales = values.integer(SCALES)
    luminance = gpu.compute(
        "eye_model/thesis/luminance.frag", context.size, context.light, components=1
    )
    # The pyramid holds Y rather than Yr: blurring commutes with the scaling.
    fine_kernels = _kernels(0, min(scales, _FINE_SCALES), 1)
    fine = gpu.compute(
        "eye_model/thesis/blur.frag",
        context.size,
        fine_kernels,
        FROM_ONE_CHANNEL=True,
        u_source=luminance,
    )
    return ShaderSnippet(
        _adapt(context, luminance),
        fine_kernels,
        _wide_scales(context, luminance, scales),
        VIEWS[context.view].snippet if context.view else ShaderSnippet(),
        OPERATOR="eye_model/thesis/compose.glsl",
        CLIP_GAMUT=True,
        SCALES=scales,
        LOCAL_ADAPTATION=values.switch(LOCAL_ADAPTATION),
        ACUITY=values.switch(ACUITY),
        GLARE=values.switch(GLARE),
        NIGHT_VISION=values.switch(NIGHT_VISION),
        u_fine=fine,
        u_pixels_per_degree=values.number(PIXELS_PER_DEGREE),
    )


def _adapt(context: FrameContext, luminance: moderngl.Texture) -> ShaderSnippet:
    """The chapter's own meter: every pixel counts, black too, and nothing resets it but a seek."""
    gpu = context.gpu
    width, height = context.size
    blocks = (-(-width // _LOG_SUM_BLOCK), -(-height // _LOG_SUM_BLOCK))
    sums = gpu.compute("eye_model/thesis/log_sum.frag", blocks, components=1, u_luminance=luminance)
    grid = gpu.temporaries.take(GRID_SIZE, 1)
    reduce_to_grid(gpu, sums, grid)
    state = context.temporal_state.history("thesis state", STATE_SIZE)
    gpu.draw(
        "eye_model/thesis/adapt.frag",
        state.current,
        u_grid=grid,
        u_to_mean=blocks[0] * blocks[1] / (GRID_SIZE[0] * GRID_SIZE[1] * width * height),
        u_previous_state=state.previous,
        u_fresh=state.fresh,
        u_seconds=context.adaptation_seconds,
    )
    return ShaderSnippet(
        READS_STATE=True,
        ONCE_A_PASS="eye_model/thesis/key.vert",
        u_state=state.current,
        u_exposure=context.exposure,
        u_glare_scale_fit=glare_scale_cubic(context.values.number(PIXELS_PER_DEGREE)),
    )


def _wide_scales(context: FrameContext, level: moderngl.Texture, scales: int) -> ShaderSnippet:
    """Scales 5 and 6 at half size, 7 and 8 at a quarter."""
    uniforms: dict[str, object] = {}
    for name, first, factor in (("middle", 4, 2), ("coarse", 6, 4)):
        if scales <= first:
            break
        level = halve(context.gpu, level, aligned=True)
        blurred = level
        for across in (True, False):
            blurred = context.gpu.compute(
                "eye_model/thesis/blur.frag",
                level.size,
                _kernels(first, first + 2, factor),
                components=2,
                FROM_ONE_CHANNEL=across,
                u_source=blurred,
            )
        uniforms[f"u_{name}"] = blurred
        uniforms[f"u_{name}_uv_scale"] = tuple(
            full / (factor * reduced)
            for full, reduced in zip(context.size, level.size, strict=True)
        )
    return ShaderSnippet(**uniforms)


@cache
def _kernels(first: int, end: int, factor: int) -> ShaderSnippet:
    """What is left of each scale's Gaussian after shrinking by `factor` and enlarging again."""
    halving_variance = (factor**2 - 1) / 4
    bilinear_variance = (factor**2 + 0.5) / 6 if factor > 1 else 0
    variances = [
        (scale_variance(scale) - halving_variance - bilinear_variance) / factor**2 if scale else 0
        for scale in range(first, end)
    ]
    radius = max(1, round(2.8 * max(variances) ** 0.5))
    weights = np.zeros((radius + 1, 4))
    for channel, variance in enumerate(variances):
        weights[:, channel] = gaussian_weights(variance, radius)
    return ShaderSnippet(RADIUS=radius, KERNELS=tuple(weights.ravel().tolist()))
