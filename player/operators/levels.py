"""What the operators that map levels of light share: the picture's range, mean and histogram."""

import moderngl

from ..analysis.frame_context import FrameContext
from ..analysis.histogram import histogram, luminance_samples, percentiles
from ..analysis.log_light import display_gain, log_light
from ..analysis.meter import GRID_SIZE, reduce_to_grid
from ..analysis.pyramid import half_size
from ..gpu.snippet import ShaderSnippet

# Levels are stops from the log average, so that a change of lighting alone moves no statistic.
LEVEL_BINS = 128
BIN_STOPS = 0.25
LEVEL_AXIS = ShaderSnippet(LEVEL_BINS=LEVEL_BINS, BIN_STOPS=BIN_STOPS, LOWEST_LEVEL=-12.0)
"""For shaders that include `operators/levels/axis.glsl`."""

# The papers take the darkest and the brightest pixel, which in video are noise and a glint.
_OUTLIERS = 0.001
NO_CEILING = 1e15


def exposed_light(context: FrameContext) -> ShaderSnippet:
    """For shaders that include `operators/levels/shown.glsl`."""
    return ShaderSnippet(log_light(context), u_gain=display_gain(context))


def light_for_peak(context: FrameContext) -> ShaderSnippet:
    """`exposed_light` for an operator whose own equations allow for the display's peak."""
    return ShaderSnippet(
        log_light(context), u_gain=context.exposure, u_peak_nits=context.display_peak_nits
    )


def range_ends(context: FrameContext) -> moderngl.Texture:
    """This frame's darkest and brightest light in log2 cd/m², as `percentiles` gives them."""
    return percentiles(context.gpu, luminance_samples(context), _OUTLIERS, 1 - _OUTLIERS)


def smoothed_range(context: FrameContext) -> ShaderSnippet:
    """Steadied `range_ends`, for shaders that include `operators/levels/range.glsl`."""
    history = context.temporal_state.history("range of levels", (1, 1))
    context.gpu.draw(
        "operators/levels/range.frag",
        history.current,
        context.meter,
        u_now=range_ends(context),
        u_before=history.previous,
        u_fresh=history.fresh,
        u_seconds=context.adaptation_seconds,
    )
    return ShaderSnippet(u_range=history.current)


def held_colors(
    context: FrameContext, ends: ShaderSnippet, *, fine: bool = False, ceiling: float = NO_CEILING
) -> moderngl.Texture:
    """Weighted colours over the log average, no brighter than the `smoothed_range` `ends`.

    Nor do they pass `ceiling` times the adapted level. They have the base level's size if `fine`,
    or else half of it.
    """
    moments, light = context.base_level
    return context.gpu.compute(
        "operators/levels/colors.frag",
        light.size if fine else half_size(light.size),
        ends,
        context.meter,
        u_moments=moments,
        u_colors=light,
        u_ceiling=ceiling,
    )


def smoothed_mean(context: FrameContext, colors: moderngl.Texture) -> moderngl.Texture:
    """Of `held_colors`, as `u_mean` for shaders that include `operators/levels/mean.glsl`."""
    gpu = context.gpu
    grid, mean = gpu.temporaries.take(GRID_SIZE), gpu.temporaries.take((1, 1))
    reduce_to_grid(gpu, colors, grid)
    reduce_to_grid(gpu, grid, mean)
    return context.smoothed("mean color", mean)


def level_histogram(context: FrameContext, samples: moderngl.Texture) -> moderngl.Texture:
    """The `histogram` of `samples`, which are in log2 cd/m², along `LEVEL_AXIS`."""
    span = context.gpu.compute("operators/levels/span.frag", (1, 1), context.meter, LEVEL_AXIS)
    return histogram(context.gpu, samples, span, LEVEL_BINS)
