"""Adaptive logarithmic mapping."""

import math

from ..analysis.frame_context import FrameContext
from ..core.parameters import Parameter
from ..gpu.snippet import ShaderSnippet
from .levels import exposed_light, smoothed_range
from .operator import Operator

BIAS = Parameter(
    "drago_bias",
    0.85,
    "Lower opens the shadows and flattens the highlights; higher gives more contrast",
    minimum=0.5,
    maximum=1,
)


def _prepare(context: FrameContext) -> ShaderSnippet:
    return ShaderSnippet(
        exposed_light(context),
        smoothed_range(context),
        OPERATOR="operators/drago.glsl",
        u_bias_power=-math.log2(context.values.number(BIAS)),
    )


DRAGO = Operator(
    name="drago",
    summary="One logarithmic curve, whose base rises from 2 in the shadows to 10 at white",
    paper="Drago, Myszkowski, Annen and Chiba 2003, Adaptive Logarithmic Mapping for Displaying "
    "High Contrast Scenes",
    prepare=_prepare,
    parameters=(BIAS,),
)
