"""What the operators that weigh each pixel against a blurred picture share."""

import math

import moderngl

from ..analysis.frame_context import FrameContext
from ..analysis.histogram import percentiles
from ..analysis.log_light import log_light
from ..analysis.pyramid import half_size, halve
from ..gpu.snippet import ShaderSnippet
from .levels import NO_CEILING, held_colors, smoothed_range

# A level this small costs nothing to blur, and a smaller one would show its texels.
_SMALL_ENOUGH_SIDE = 40
# What the halvings have blurred a level by already, in its own texels².
_LEVEL_VARIANCE = 0.25
SUN_CEILING = 64.0
"""For an operator whose widest blur sets its exposure. A blur follows the picture at once, so a sun
that counted in full would change the whole picture in the frame where it leaves."""


class Surrounds:
    """Gaussian blurs of one frame, which leave out black bars and what lies beyond the frame.

    They blur `held_colors`, or every glint would flash a dark halo. `fine` allows a σ under 1/135.
    """

    def __init__(
        self, context: FrameContext, *, fine: bool = False, ceiling: float = NO_CEILING
    ) -> None:
        self._context = context
        self._ends = smoothed_range(context)
        self.colors = held_colors(context, self._ends, fine=fine, ceiling=ceiling)
        self._pyramid = [self.colors]
        while min(self._pyramid[-1].size) > _SMALL_ENOUGH_SIDE:
            self._pyramid.append(halve(context.gpu, self._pyramid[-1]))

    def blur(self, sigma: float) -> moderngl.Texture:
        """RGB in log2 cd/m², for a σ that is this share of the shorter side."""
        context = self._context
        resolved = (level for level in reversed(self._pyramid) if sigma * min(level.size) >= 1)
        blurred = next(resolved, self.colors)
        for axis in (0, 1):
            texels = sigma * min(context.size) * blurred.size[axis] / context.size[axis]
            blurred = context.gpu.compute(
                "operators/surround/blur.frag",
                blurred.size,
                log_light(context),
                SECOND_AXIS=axis == 1,
                u_source=blurred,
                u_sigma=math.sqrt(max(texels**2 - _LEVEL_VARIANCE, _LEVEL_VARIANCE)),
            )
        return blurred

    def stretched(self, name: str, model: ShaderSnippet, outliers: float) -> ShaderSnippet:
        """`model`, with the `smoothed_range` and what `operators/surround/stretch.glsl` needs.

        The share `outliers` at each end of its result does not count. As for `fit_to_display`,
        `name` should hold the parameters that the result depends on.
        """
        context = self._context
        moments, light = context.base_level
        model = ShaderSnippet(model, self._ends)
        samples = context.gpu.compute(
            "operators/surround/results.frag",
            half_size(light.size),
            model,
            u_moments=moments,
            u_colors=light,
        )
        span = percentiles(context.gpu, samples, outliers, 1 - outliers)
        return ShaderSnippet(model, u_results=context.smoothed(name, span))
