"""Scaling the eye's response to contrast at every scale, and rebuilding the picture from it."""

import math

import moderngl

from ..analysis.contrast_pyramid import level_count, solve_contrasts
from ..analysis.frame_context import FrameContext
from ..analysis.log_light import Fit, filled_base_level, fit_to_display, log_light
from ..analysis.pyramid import gaussian_pyramid
from ..core.parameters import Parameter
from ..gpu.device import Gpu
from ..gpu.snippet import ShaderSnippet
from .operator import Operator

FACTOR = Parameter(
    "mantiuk_factor",
    0.1,
    "What the response to contrast is multiplied by; lower is sharper",
    minimum=0.05,
    maximum=1,
    logarithmic=True,
)
SATURATION = Parameter(
    "mantiuk_saturation", 0.8, "The power that colour ratios are raised to", minimum=0, maximum=1.5
)

_SHOWN_STOPS = 2.3 * math.log2(10)
_MOST_DETAIL_GAIN = 2.5
# The eye's threshold for a change of contrast grows as this power of the contrast.
_THRESHOLD_POWER = 0.537756
_FAINTEST_STOPS = 0.001 * math.log2(10)


def _prepare(context: FrameContext) -> ShaderSnippet:
    gpu = context.gpu
    factor = context.values.number(FACTOR)
    base_level = filled_base_level(context)
    stops = gpu.compute(
        "operators/mantiuk/stops.frag",
        context.size,
        context.light,
        log_light(context),
        components=1,
        u_base_level=base_level,
    )
    solution = map_contrasts(gpu, stops, factor)
    samples = gpu.compute(
        "operators/mantiuk/samples.frag",
        base_level.size,
        u_solution=solution,
        u_base_level=base_level,
    )
    fit = Fit(outliers=0.001, stops=_SHOWN_STOPS, steepest=_MOST_DETAIL_GAIN / factor)
    return ShaderSnippet(
        fit_to_display(
            context, f"mantiuk {factor}", samples, fit, context.values.number(SATURATION)
        ),
        OPERATOR="operators/mantiuk/compose.glsl",
        u_solution=solution,
    )


def map_contrasts(gpu: Gpu, stops: moderngl.Texture, factor: float) -> moderngl.Texture:
    """The picture whose contrasts get `factor` times the response that those of `stops` do."""
    # A floor under the weights bounds the solver's steps. Only strong edges reach it.
    least_weight = (_FAINTEST_STOPS / factor) ** _THRESHOLD_POWER
    mapping = ShaderSnippet(
        u_factor=factor,
        u_faintest_stops=_FAINTEST_STOPS,
        u_threshold_power=_THRESHOLD_POWER,
        u_least_weight=least_weight,
    )
    targets = [
        gpu.compute(
            "operators/mantiuk/targets.frag", level.size, mapping, dtype="f2", u_level=level
        )
        for level in gaussian_pyramid(gpu, stops, level_count(stops.size))
    ]
    guess = gpu.compute(
        "operators/mantiuk/guess.frag", stops.size, mapping, components=1, u_stops=stops
    )
    return solve_contrasts(gpu, targets, guess, least_weight)


MANTIUK = Operator(
    name="mantiuk",
    summary="Compresses perceived contrast at every scale: very sharp, with few halos",
    paper="Mantiuk, Myszkowski and Seidel 2006, A Perceptual Framework for Contrast Processing "
    "of High Dynamic Range Images",
    prepare=_prepare,
    parameters=(FACTOR, SATURATION),
)
