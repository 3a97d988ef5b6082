"""Gives back the contrast that tone mapping took."""

import moderngl

from ..analysis.frame_context import FrameContext
from ..core.parameters import Parameter
from .enhancer import Enhancer
from .profiles import add_profiles

STRENGTH = Parameter(
    "countershading_strength",
    0.8,
    "The share of the lost contrast that is restored",
    minimum=0,
    maximum=1,
)


def _apply(context: FrameContext, picture: moderngl.Texture) -> moderngl.Texture:
    signal = context.gpu.compute(
        "enhancers/profiles/light_signal.frag",
        context.size,
        context.light,
        BLACK_NITS=context.black_nits,
        u_shown=picture,
    )
    return add_profiles(context, picture, signal, context.values.number(STRENGTH))


COUNTERSHADING = Enhancer(
    name="countershading",
    summary="Restores lost texture and contrast with gradients too gentle to be seen as halos",
    paper="Krawczyk 2007, Perception-inspired Tone Mapping, chapter 7",
    apply=_apply,
    parameters=(STRENGTH,),
)
