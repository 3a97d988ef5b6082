"""Scaling the eye's response to contrast at every scale, and rebuilding the picture from it."""

import math

import moderngl

from ..analysis.contrast_pyramid import level_count, polish_contrasts, solve_contrasts
from ..analysis.frame_context import FrameContext
from ..analysis.histogram import PERCENTILE_BINS, histogram
from ..analysis.log_light import Fit, filled_base_level, fit_to_display, log_light
from ..analysis.pyramid import gaussian_pyramid
from ..core.parameters import Parameter
from ..gpu.device import Gpu, Region
from ..gpu.snippet import ShaderSnippet, Unfiltered
from .operator import Operator

FACTOR = Parameter(
    "mantiuk_factor",
    0.1,
    "What the response to contrast is multiplied by; lower is sharper",
    minimum=0.05,
    maximum=1,
    logarithmic=True,
)
EQUALIZE = Parameter(
    "mantiuk_equalize",
    False,
    "Equalise the histogram of contrasts instead of scaling them: far stronger, and slower",
)
EQUALIZE_FACTOR = Parameter(
    "mantiuk_equalize_factor",
    0.5,
    "What the equalised response is multiplied by; lower is sharper",
    minimum=0.1,
    maximum=1,
    logarithmic=True,
)
SATURATION = Parameter(
    "mantiuk_saturation", 0.8, "The power that colour ratios are raised to", minimum=0, maximum=1.5
)

_SHOWN_STOPS = 2.3 * math.log2(10)
_MAX_DETAIL_GAIN = 2.5
# The eye's threshold for a change of contrast grows as this power of the contrast.
_THRESHOLD_POWER = 0.537756
_FAINTEST_STOPS = 0.001 * math.log2(10)
_MAX_SOLVED_PIXELS = 600_000

# Equalisation gives the strongest contrast this response, which is 106 just-noticeable steps.
_TOP_RESPONSE = 1.28
# The ratio of the contrasts between which its weights vary.
_WEIGHED_RANGE = 30
# Wider levels hold under 0.5% of the contrasts.
_RANKED_LEVELS = 4
_VOTES_SIZE = (128, 48)


def _prepare(context: FrameContext) -> ShaderSnippet:
    gpu, values = context.gpu, context.values
    base_level = filled_base_level(context)
    stops = gpu.compute(
        "operators/mantiuk/stops.frag",
        context.size,
        context.light,
        log_light(context),
        components=1,
        u_base_level=base_level,
    )
    equalizes = values.switch(EQUALIZE)
    factor = values.number(EQUALIZE_FACTOR if equalizes else FACTOR)
    if equalizes:
        solution = ShaderSnippet(u_solution=_equalize(context, stops, base_level, factor))
    elif stops.width * stops.height > _MAX_SOLVED_PIXELS:
        solution = _map_coarsely(gpu, stops, factor)
    else:
        solution = ShaderSnippet(u_solution=map_contrasts(gpu, stops, factor))
    samples = gpu.compute(
        "operators/mantiuk/samples.frag",
        base_level.size,
        solution,
        u_stops=stops,
        u_base_level=base_level,
    )
    fit = Fit(outliers=0.001, stops=_SHOWN_STOPS, steepest=_MAX_DETAIL_GAIN / factor)
    name = f"mantiuk {equalizes} {factor}"
    return ShaderSnippet(
        fit_to_display(context, name, samples, fit, values.number(SATURATION)),
        solution,
        OPERATOR="operators/mantiuk/compose.glsl",
    )


def map_contrasts(gpu: Gpu, stops: moderngl.Texture, factor: float) -> moderngl.Texture:
    """The picture whose contrasts get `factor` times the response that those of `stops` do."""
    least_weight = _least_weight(factor / _FAINTEST_STOPS)
    targets = _targets(gpu, _levels(gpu, stops), factor, _FAINTEST_STOPS, least_weight)
    guess = _guess(gpu, stops, ShaderSnippet(u_factor=factor))
    return solve_contrasts(gpu, targets, guess, least_weight)


def _map_coarsely(gpu: Gpu, stops: moderngl.Texture, factor: float) -> ShaderSnippet:
    """Nearly the same, for `solution.glsl`: solved at a quarter of the size, polished at half."""

    def coarse(solution: moderngl.Texture, level: moderngl.Texture) -> ShaderSnippet:
        texture = gpu.compute(
            "operators/mantiuk/coarse.frag",
            level.size,
            u_solution=Unfiltered(solution),
            u_level=Unfiltered(level),
        )
        return ShaderSnippet(COARSE=True, u_solution=texture, u_factor=factor)

    half, quarter, *_ = levels = _levels(gpu, stops)[1:]
    least_weight = _least_weight(factor / _FAINTEST_STOPS)
    targets = _targets(gpu, levels, factor, _FAINTEST_STOPS, least_weight)
    guess = _guess(gpu, quarter, ShaderSnippet(u_factor=factor))
    solved = solve_contrasts(gpu, targets[1:], guess, least_weight)
    guess = _guess(gpu, half, coarse(solved, quarter))
    return coarse(polish_contrasts(gpu, targets, guess), half)


def _equalize(
    context: FrameContext, stops: moderngl.Texture, base_level: moderngl.Texture, factor: float
) -> moderngl.Texture:
    """The picture in which the response to each contrast goes by its rank among them all."""
    gpu = context.gpu
    levels = _levels(gpu, stops)
    ranked = levels[:_RANKED_LEVELS]
    width, height = _VOTES_SIZE
    votes = gpu.temporaries.take((width, height * len(ranked)))
    for index, level in enumerate(ranked):
        gpu.draw(
            "operators/mantiuk/votes.frag",
            Region(gpu.framebuffer(votes), (0, index * height, width, height)),
            u_level=Unfiltered(level),
            u_base_level=base_level,
            u_votes=level.width * level.height / (stops.width * stops.height),
        )
    ranks = context.smoothed("mantiuk ranks", histogram(gpu, votes, None, PERCENTILE_BINS))
    equalizing = ShaderSnippet(EQUALIZE=True, u_ranks=ranks, u_top_response=_TOP_RESPONSE)
    least_weight = _least_weight(_WEIGHED_RANGE)
    # Nine in ten of the contrasts wanted are under about 10·factor² stops.
    faintest_stops = 10 * factor**2 / _WEIGHED_RANGE
    targets = _targets(gpu, levels, factor, faintest_stops, least_weight, equalizing)
    guess = _guess(gpu, stops, ShaderSnippet(u_factor=factor))
    return solve_contrasts(gpu, targets, guess, least_weight)


def _levels(gpu: Gpu, stops: moderngl.Texture) -> list[moderngl.Texture]:
    return gaussian_pyramid(gpu, stops, level_count(stops.size))


def _least_weight(contrast_ratio: float) -> float:
    """A floor under the weights bounds the solver's steps. Only strong edges reach it."""
    return float(contrast_ratio**-_THRESHOLD_POWER)


def _targets(
    gpu: Gpu,
    levels: list[moderngl.Texture],
    factor: float,
    faintest_stops: float,
    least_weight: float,
    *snippets: ShaderSnippet,
) -> list[moderngl.Texture]:
    return [
        gpu.compute(
            "operators/mantiuk/targets.frag",
            level.size,
            *snippets,
            u_level=Unfiltered(level),
            u_factor=factor,
            u_faintest_stops=faintest_stops,
            u_threshold_power=_THRESHOLD_POWER,
            u_least_weight=least_weight,
        )
        for level in levels
    ]


def _guess(gpu: Gpu, stops: moderngl.Texture, start: ShaderSnippet) -> moderngl.Texture:
    return gpu.compute(
        "operators/mantiuk/guess.frag", stops.size, start, components=1, u_stops=Unfiltered(stops)
    )


MANTIUK = Operator(
    name="mantiuk",
    summary="Compresses perceived contrast at every scale: very sharp, with few halos",
    paper="Mantiuk, Myszkowski and Seidel 2006, A Perceptual Framework for Contrast Processing "
    "of High Dynamic Range Images",
    prepare=_prepare,
    parameters=(FACTOR, EQUALIZE, EQUALIZE_FACTOR, SATURATION),
)
