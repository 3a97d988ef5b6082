"""Log luminance for operators that take differences of it, and the way back to the display."""

from dataclasses import dataclass

import moderngl

from ..core.encoding import REFERENCE_WHITE_NITS
from ..gpu.snippet import ShaderSnippet
from .frame_context import FrameContext
from .histogram import PERCENTILE_BINS, extent, histogram, percentiles_of
from .pyramid import gaussian_pyramid


def log_light(context: FrameContext) -> ShaderSnippet:
    """For shaders that include `analysis/log_light.glsl`."""
    return ShaderSnippet(context.meter, u_black_nits=context.black_nits)


def filled_base_level(context: FrameContext) -> moderngl.Texture:
    """The base level's log2 cd/m² in red and its weight in alpha.

    Bars and holes take the level of the picture around them, so that they make no edges.
    """
    moments = context.base_level.moments
    levels = gaussian_pyramid(context.gpu, moments, (max(moments.size) - 1).bit_length() + 1)
    filled = levels[-1]
    for level in reversed(levels):
        filled = context.gpu.compute(
            "analysis/fill.frag",
            level.size,
            log_light(context),
            WIDEST=level is levels[-1],
            u_moments=level,
            u_wider=filled,
        )
    return filled


@dataclass(frozen=True, kw_only=True)
class Fit:
    """How an operator's result, in stops, is scaled to the display."""

    outliers: float
    """The share at each end that does not count towards its range."""
    stops: float
    """The range is scaled to this."""
    steepest: float
    """The most that it is scaled by, which keeps a flat picture from becoming noise."""


def fit_to_display(
    context: FrameContext, name: str, samples: moderngl.Texture, fit: Fit, saturation: float
) -> ShaderSnippet:
    """For shaders that include `analysis/fitted.glsl`. The fit is steady over time.

    Its past is kept under `name`, which should hold the parameters that `samples` depend on: a
    paused picture would otherwise go on being fitted by the range that their old values gave.
    """
    gpu = context.gpu
    whole = extent(gpu, samples)
    shares = histogram(gpu, samples, whole, PERCENTILE_BINS)
    span = percentiles_of(gpu, shares, whole, fit.outliers, 1 - fit.outliers)
    bright = percentiles_of(gpu, shares, whole, 0.9, 1.0)
    line = gpu.compute(
        "analysis/fit.frag",
        (1, 1),
        u_span=span,
        u_bright=bright,
        u_stops=fit.stops,
        u_steepest=fit.steepest,
    )
    return ShaderSnippet(
        log_light(context),
        u_fit=context.smoothed(f"{name} fit", line),
        u_saturation=saturation,
        u_gain=display_gain(context),
    )


def display_gain(context: FrameContext) -> float:
    """The exposure, with reference white kept where it is on a brighter display."""
    return context.exposure * min(REFERENCE_WHITE_NITS / context.display_peak_nits, 1.0)
