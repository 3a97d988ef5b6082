"""Chapter 4 of Krawczyk's thesis, to the letter."""

from functools import cache

import moderngl
import numpy as np

from ...analysis.meter import GRID_SIZE, STATE_SIZE, reduce_to_grid
from ...analysis.pyramid import halve
from ...analysis.scene import Scene
from ...gpu.part import Part
from ...vision.eye import gaussian_weights, glare_scale_cubic, scale_variance
from .parameters import (
    ACUITY,
    GLARE,
    LOCAL_ADAPTATION,
    NIGHT_VISION,
    PIXELS_PER_DEGREE,
    SCALES,
    VIEWS,
)

_FINE_SCALES = 4
_LOG_SUM_BLOCK = 4


def prepare(scene: Scene) -> Part:
    gpu, values = scene.gpu, scene.values
    scales = values.integer(SCALES)
    luminance = gpu.compute(
        "operators/thesis/luminance.frag", scene.size, scene.light, components=1
    )
    # The pyramid holds Y rather than Yr: blurring commutes with the scaling.
    fine_kernels = _kernels(0, min(scales, _FINE_SCALES), 1)
    fine = gpu.compute(
        "operators/thesis/blur.frag",
        scene.size,
        fine_kernels,
        FROM_ONE_CHANNEL=True,
        u_source=luminance,
    )
    return Part(
        _adapt(scene, luminance),
        fine_kernels,
        _wide_scales(scene, luminance, scales),
        OPERATOR="operators/thesis/compose.glsl",
        CLIP_GAMUT=True,
        SCALES=scales,
        LOCAL_ADAPTATION=values.switch(LOCAL_ADAPTATION),
        ACUITY=values.switch(ACUITY),
        GLARE=values.switch(GLARE),
        NIGHT_VISION=values.switch(NIGHT_VISION),
        VIEW=scene.view is not None,
        u_view=VIEWS.index(scene.view) if scene.view else 0,
        u_fine=fine,
        u_pixels_per_degree=values.number(PIXELS_PER_DEGREE),
    )


def _adapt(scene: Scene, luminance: moderngl.Texture) -> Part:
    """The chapter's own meter: every pixel counts, black too, and nothing resets it but a seek."""
    gpu = scene.gpu
    width, height = scene.size
    blocks = (-(-width // _LOG_SUM_BLOCK), -(-height // _LOG_SUM_BLOCK))
    sums = gpu.compute("operators/thesis/log_sum.frag", blocks, components=1, u_luminance=luminance)
    grid = gpu.temporaries.take(GRID_SIZE, 1)
    reduce_to_grid(gpu, sums, grid)
    state = scene.memory.history("thesis state", STATE_SIZE)
    gpu.draw(
        "operators/thesis/adapt.frag",
        state.current,
        u_grid=grid,
        u_to_mean=blocks[0] * blocks[1] / (GRID_SIZE[0] * GRID_SIZE[1] * width * height),
        u_previous_state=state.previous,
        u_fresh=state.fresh,
        u_seconds=scene.adaptation_seconds,
        u_exposure=scene.exposure,
        u_glare_scale_fit=glare_scale_cubic(scene.values.number(PIXELS_PER_DEGREE)),
    )
    scene.state = state.current
    return Part(READS_STATE=True, u_state=state.current)


def _wide_scales(scene: Scene, level: moderngl.Texture, scales: int) -> Part:
    """Scales 5 and 6 at half size, 7 and 8 at a quarter."""
    uniforms: dict[str, object] = {}
    for name, first, factor in (("middle", 4, 2), ("coarse", 6, 4)):
        if scales <= first:
            break
        level = halve(scene.gpu, level, aligned=True)
        blurred = level
        for across in (True, False):
            blurred = scene.gpu.compute(
                "operators/thesis/blur.frag",
                level.size,
                _kernels(first, first + 2, factor),
                components=2,
                FROM_ONE_CHANNEL=across,
                u_source=blurred,
            )
        uniforms[f"u_{name}"] = blurred
        uniforms[f"u_{name}_uv_scale"] = tuple(
            full / (factor * reduced) for full, reduced in zip(scene.size, level.size, strict=True)
        )
    return Part(**uniforms)


@cache
def _kernels(first: int, end: int, factor: int) -> Part:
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
    return Part(RADIUS=radius, KERNELS=tuple(weights.ravel().tolist()))
