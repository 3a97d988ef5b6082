"""The eye model, tuned to look right. `docs/model.md` has a diagram, and gives the reasons.

Every pass but the last works on the base level or something smaller, whose sizes are fixed.
The constants are in `shaders/eye_model/tuning.glsl`.
"""

from ..analysis.frame_context import FrameContext
from ..gpu.snippet import ShaderSnippet, Unfiltered
from .exposure import exposure, with_low_key
from .maps import fill_maps
from .parameters import LOCAL_ADAPTATION
from .pyramid import build_pyramid
from .temporal_adaptation import adapt_curve
from .tone_curve import CURVE_AXIS, fit_curve, join_points
from .views import VIEWS


def prepare(context: FrameContext) -> ShaderSnippet:
    eye = exposure(context)
    pyramid = build_pyramid(context, eye)
    eye = with_low_key(context, eye, pyramid)
    maps = fill_maps(context, eye, pyramid)
    compose = ShaderSnippet(
        eye,
        CURVE_AXIS,
        OPERATOR="eye_model/compose.glsl",
        IN_GAMUT_ALREADY=True,
        u_filtered_maps=maps.filtered,
        u_unfiltered_maps=Unfiltered(maps.unfiltered),
    )
    if context.values.switch(LOCAL_ADAPTATION):
        points = adapt_curve(context, fit_curve(context, eye))
        compose = ShaderSnippet(compose, u_tone_curve=join_points(context, points))
    if context.view is None:
        return compose
    view = VIEWS[context.view]
    return ShaderSnippet(compose, view.snippet, u_scale=pyramid.scale(view.scale).moments)
