"""The anchoring theory of lightness: each area of common lighting has its own white.

The thesis drops and merges frameworks by yes-or-no tests, which would pop in video. Here every
step is a continuous function of the histogram: there are always eight frameworks, of which the
empty ones have no strength, and those that coincide share one framework's.
"""

import moderngl

from ..analysis.histogram import luminance_samples
from ..analysis.pyramid import gaussian_pyramid
from ..analysis.scene import Scene
from ..core.parameters import Parameter
from ..gpu.part import Part
from .levels import LEVEL_AXIS, LEVEL_BINS, exposed_light, level_histogram
from .operator import Operator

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
_COLOUR_STRIDE = 4
# With the survey's 270 cells, this is a blur of 1.5% of the shorter side.
_PROXIMITY_HALVINGS = 3


def _prepare(scene: Scene) -> Part:
    global_share, balance = (scene.values.number(p) for p in (GLOBAL_SHARE, WHITE_BALANCE))
    frameworks = _frameworks(scene)
    size = (LEVEL_BINS + 1, 1)
    whites = scene.gpu.compute(
        "operators/lightness/whites.frag",
        size,
        frameworks,
        WHITE_BALANCE=balance > 0,
        u_casts=_colour_casts(scene, frameworks) if balance else None,
        u_balance=balance,
        u_global_share=global_share,
    )
    whites = scene.gpu.compute(
        "operators/lightness/ordered.frag",
        size,
        frameworks,
        u_whites=whites,
        u_global_share=global_share,
    )
    # The name holds the parameters, so that changing one takes full effect on a paused picture.
    table = scene.steady(f"lightness {global_share} {balance}", whites)
    if scene.view:
        colours = scene.gpu.compute("operators/lightness/colours.frag", size, frameworks)
        table = scene.steady("lightness view", colours)
    return Part(
        exposed_light(scene),
        LEVEL_AXIS,
        OPERATOR="operators/lightness/compose.glsl",
        VIEW=scene.view is not None,
        WHITE_BALANCE=balance > 0,
        u_levels_table=table,
        u_proximity=_proximity(scene),
    )


def _frameworks(scene: Scene) -> Part:
    """For shaders that include `operators/lightness/frameworks.glsl`."""
    gpu = scene.gpu
    shares = level_histogram(scene, luminance_samples(scene))
    shared = Part(LEVEL_AXIS, FRAMEWORKS=_FRAMEWORKS, u_histogram=shares)
    clusters = None
    for _ in range(_CLUSTERING_STEPS):
        clusters = gpu.compute(
            "operators/lightness/cluster.frag",
            (_FRAMEWORKS, 1),
            shared,
            SEEDS=clusters is None,
            u_clusters=clusters,
        )
    shared = Part(shared, u_clusters=clusters)
    anchors = gpu.compute("operators/lightness/anchors.frag", (_FRAMEWORKS + 1, 1), shared)
    return Part(shared, u_anchors=anchors)


def _colour_casts(scene: Scene, frameworks: Part) -> moderngl.Texture:
    """For each framework, the sum of its log colour ratios, and their weight in alpha."""
    gpu, survey = scene.gpu, scene.survey
    rows = gpu.compute(
        "operators/lightness/casts.frag",
        (_FRAMEWORKS, survey.light.height // _COLOUR_STRIDE),
        frameworks,
        scene.meter,
        STRIDE=_COLOUR_STRIDE,
        u_moments=survey.moments,
        u_colours=survey.light,
    )
    return gpu.compute(
        "analysis/grid.frag", (_FRAMEWORKS, 1), u_source=rows, u_grid_size=(_FRAMEWORKS, 1)
    )


def _proximity(scene: Scene) -> moderngl.Texture:
    moments = gaussian_pyramid(scene.gpu, scene.survey.moments, _PROXIMITY_HALVINGS + 1)[-1]
    return scene.gpu.compute(
        "operators/lightness/proximity.frag", moments.size, components=2, u_moments=moments
    )


LIGHTNESS = Operator(
    name="lightness",
    summary="Splits the scene by its lighting, and shows each part against its own white",
    paper="Krawczyk 2007, Perception-inspired Tone Mapping, chapter 5",
    prepare=_prepare,
    parameters=(GLOBAL_SHARE, WHITE_BALANCE),
    views=("frameworks",),
)
