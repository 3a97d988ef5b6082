"""Gives back the contrast that tone mapping took."""

from ..analysis.frame_context import FrameContext
from ..core.parameters import Parameter
from ..gpu.snippet import ShaderSnippet
from .enhancer import Enhancer, ToneMapped
from .profiles import profiles

STRENGTH = Parameter(
    "countershading_strength",
    0.8,
    "The share of the lost contrast that is restored",
    minimum=0,
    maximum=1,
)


def _prepare(context: FrameContext, given: ToneMapped) -> ShaderSnippet:
    reference = ShaderSnippet(
        REFERENCE="enhancers/profiles/light.glsl", REFERENCE_BLACK_NITS=context.black_nits
    )
    return profiles(context, given, reference, context.values.number(STRENGTH))


COUNTERSHADING = Enhancer(
    name="countershading",
    summary="Restores lost texture and contrast with gradients too gentle to be seen as halos",
    paper="Krawczyk 2007, Perception-inspired Tone Mapping, chapter 7",
    prepare=_prepare,
    parameters=(STRENGTH,),
)
