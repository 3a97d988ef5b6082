"""Letting the tone curve follow the shot without pumping. The meter adapts the eye's level."""

import moderngl

from ..analysis.frame_context import FrameContext
from ..analysis.parameters import EXPOSURE
from ..core.frame import Light
from .parameters import COMPRESSION
from .tone_curve import CURVE_AXIS

SETTLING_TIME_CONSTANTS = 30
"""Of the rods'. The curve's furthest move, at its limited pace, ends within so many."""


def adapt_curve(context: FrameContext, fitted: moderngl.Texture) -> moderngl.Texture:
    # A change of settings starts a new history, so that it shows at once.
    settings = [context.values.of(each) for each in (EXPOSURE, COMPRESSION)]
    name = f"tone curve {context.kind} {context.display_peak_nits} {settings}"
    history = context.temporal_state.history(name, fitted.size)
    context.gpu.draw(
        "eye_model/temporal_adaptation.frag",
        history.current,
        context.meter,
        CURVE_AXIS,
        GRADED=context.kind is not Light.SCENE,
        u_fitted=fitted,
        u_previous=history.previous,
        u_fresh=history.fresh,
        u_seconds=context.adaptation_seconds,
    )
    return history.current
