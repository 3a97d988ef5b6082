"""The eye's level, and which of its effects are on."""

from ..analysis.bars import black_bars
from ..analysis.frame_context import FrameContext
from ..core.frame import Light
from ..gpu.snippet import ShaderSnippet
from .parameters import ACUITY, GLARE, GLARE_STRENGTH, LOCAL_ADAPTATION, NIGHT_VISION
from .pyramid import Pyramid


def exposure(context: FrameContext) -> ShaderSnippet:
    """For shaders that include `eye_model/exposure.glsl`."""
    values = context.values
    graded = context.kind is not Light.SCENE
    sees_night = context.calibrated and not graded
    glare = values.switch(GLARE)
    return ShaderSnippet(
        context.meter,
        context.gamut,
        ShaderSnippet(u_bars=black_bars(context)) if glare else ShaderSnippet(),
        ONCE_A_PASS="eye_model/exposure.vert",
        GRADED=graded,
        HDR_DISPLAY=context.display.is_hdr,
        CALIBRATED=sees_night,
        LOCAL_ADAPTATION=values.switch(LOCAL_ADAPTATION),
        GLARE=glare,
        ACUITY=sees_night and values.switch(ACUITY),
        NIGHT_VISION=sees_night and values.switch(NIGHT_VISION),
        BLACK_NITS=context.black_nits,
        u_exposure=context.exposure,
        u_peak_nits=context.display_peak_nits,
        u_glare_strength=values.number(GLARE_STRENGTH),
    )


def with_low_key(context: FrameContext, eye: ShaderSnippet, pyramid: Pyramid) -> ShaderSnippet:
    """`eye`, dimmed if this is a scene that is meant to be dark."""
    if context.kind is not Light.SCENE:
        return eye
    dimming = context.gpu.compute(
        "eye_model/low_key.frag",
        (1, 1),
        context.meter,
        UNKNOWN_SCALE=not context.calibrated,
        u_moments=pyramid.metered.moments,
    )
    return ShaderSnippet(eye, LOW_KEY=True, u_low_key=context.smoothed("low key", dimming))
