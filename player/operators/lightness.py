"""The anchoring theory of lightness: each area of common lighting has its own white.

The thesis drops and merges frameworks by yes-or-no tests, which show in video. So in the steady
model every step is a continuous function of the histogram: there are always eight frameworks, of
which the empty ones have no strength, and those that coincide share one framework's.
"""

import moderngl

from ..analysis.frame_context import FrameContext
from ..analysis.histogram import luminance_samples
from ..analysis.pyramid import gaussian_pyramid
from ..core.parameters import Parameter
from ..gpu.snippet import ShaderSnippet, Unfiltered
from .levels import LEVEL_AXIS, LEVEL_BINS, exposed_light, level_histogram
from .operator import Operator

MODEL = Parameter(
    "lightness_model",
    "steady",
    "Frameworks that change smoothly in video, or the thesis's own, which compress less",
    choices=("steady", "thesis"),
)
GLOBAL_SHARE = Parameter(
    "lightness_global",
    0.3,
    "How far the whole picture's white counts against each framework's own; 1 is a plain exposure",
    minimum=0,
    maximum=1,
)
WHITE_BALANCE = Parameter(
    "lightness_white_balance",
    0.0,
    "How much of each framework's own colour cast is removed",
    minimum=0,
    maximum=1,
)

_FRAMEWORKS = 8
_CLUSTERING_STEPS = 5
# The thesis goes on until nothing moves.
_THESIS_CLUSTERING_STEPS = 20
_COLOR_STRIDE = 4
# With the base level's 270 cells, this is a blur of 1.5% of the shorter side.
_PROXIMITY_HALVINGS = 3


def _prepare(context: FrameContext) -> ShaderSnippet:
    global_share, balance = (context.values.number(p) for p in (GLOBAL_SHARE, WHITE_BALANCE))
    thesis = context.values.choice(MODEL) == "thesis"
    frameworks = _frameworks(context, thesis=thesis)
    size = (LEVEL_BINS + 1, 1)
    whites = context.gpu.compute(
        "operators/lightness/whites.frag",
        size,
        frameworks,
        WHITE_BALANCE=balance > 0,
        u_casts=_color_casts(context, frameworks) if balance else None,
        u_balance=balance,
        u_global_share=global_share,
    )
    if not thesis:
        whites = context.gpu.compute(
            "operators/lightness/ordered.frag",
            size,
            frameworks,
            u_whites=whites,
            u_global_share=global_share,
        )
    # The name holds the parameters, so that changing one takes full effect on a paused picture.
    table = context.smoothed(f"lightness {thesis} {global_share} {balance}", whites)
    if context.view:
        colors = context.gpu.compute("operators/lightness/colors.frag", size, frameworks)
        table = context.smoothed(f"lightness {thesis} view", colors)
    return ShaderSnippet(
        exposed_light(context),
        LEVEL_AXIS,
        OPERATOR="operators/lightness/compose.glsl",
        VIEW=context.view is not None,
        WHITE_BALANCE=balance > 0,
        u_levels_table=table,
        u_proximity=_proximity(context),
    )


def _frameworks(context: FrameContext, *, thesis: bool) -> ShaderSnippet:
    """For shaders that include `operators/lightness/frameworks.glsl`."""
    gpu = context.gpu
    shares = level_histogram(context, luminance_samples(context))
    shared = ShaderSnippet(LEVEL_AXIS, FRAMEWORKS=_FRAMEWORKS, THESIS=thesis, u_histogram=shares)
    clusters = None
    for _ in range(_THESIS_CLUSTERING_STEPS if thesis else _CLUSTERING_STEPS):
        clusters = gpu.compute(
            "operators/lightness/cluster.frag",
            (_FRAMEWORKS, 1),
            shared,
            SEEDS=clusters is None,
            u_clusters=clusters,
        )
    for _ in range(_FRAMEWORKS - 1 if thesis else 0):
        clusters = gpu.compute(
            "operators/lightness/merge.frag", (_FRAMEWORKS, 1), shared, u_clusters=clusters
        )
    shared = ShaderSnippet(shared, u_clusters=clusters)
    anchors = gpu.compute("operators/lightness/anchors.frag", (_FRAMEWORKS + 1, 1), shared)
    return ShaderSnippet(shared, u_anchors=anchors)


def _color_casts(context: FrameContext, frameworks: ShaderSnippet) -> moderngl.Texture:
    """For each framework, the sum of its log colour ratios, and their weight in alpha."""
    gpu, base_level = context.gpu, context.base_level
    rows = gpu.compute(
        "operators/lightness/casts.frag",
        (_FRAMEWORKS, base_level.light.height // _COLOR_STRIDE),
        frameworks,
        context.meter,
        STRIDE=_COLOR_STRIDE,
        u_moments=base_level.moments,
        u_colors=base_level.light,
    )
    return gpu.compute(
        "analysis/grid.frag",
        (_FRAMEWORKS, 1),
        u_source=Unfiltered(rows),
        u_grid_size=(_FRAMEWORKS, 1),
    )


def _proximity(context: FrameContext) -> moderngl.Texture:
    moments = gaussian_pyramid(context.gpu, context.base_level.moments, _PROXIMITY_HALVINGS + 1)[-1]
    return context.gpu.compute(
        "operators/lightness/proximity.frag", moments.size, components=2, u_moments=moments
    )


LIGHTNESS = Operator(
    name="lightness",
    summary="Splits the scene by its lighting, and shows each part against its own white",
    paper="Krawczyk 2007, Perception-inspired Tone Mapping, chapter 5",
    prepare=_prepare,
    parameters=(MODEL, GLOBAL_SHARE, WHITE_BALANCE),
    views=("frameworks",),
)
