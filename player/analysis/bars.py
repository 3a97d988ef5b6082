"""Telling the black bars of a letterbox from black in the picture."""

import moderngl

from ..core.frame import Light
from ..gpu.snippet import Unfiltered
from .frame_context import FrameContext

_SUBTITLE_NITS = 1000.0
_RINGING_OVER_BLACK = 25


def black_bars(context: FrameContext) -> moderngl.Texture:
    """One texel, as `analysis/bars.frag` describes it."""
    moments = context.base_level.moments
    profile = context.gpu.compute(
        "analysis/bar_profile.frag",
        (max(moments.size), 2),
        u_moments=Unfiltered(moments),
        u_ringing_nits=_RINGING_OVER_BLACK * context.black_nits,
    )
    # Only a finished film has subtitles burnt in. In a scene, light in a margin is a star.
    marked = context.origin is not Light.SCENE
    return context.gpu.compute(
        "analysis/bars.frag",
        (1, 1),
        u_profile=profile,
        u_lines=moments.size,
        u_mark_nits=_SUBTITLE_NITS if marked else context.black_nits,
    )
