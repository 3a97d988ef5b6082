"""Lost contrast, given back as colour."""

import math

import moderngl

from ..analysis.frame_context import FrameContext
from ..analysis.pyramid import gaussian_pyramid
from ..core.parameters import Parameter
from .enhancer import Enhancer

STRENGTH = Parameter(
    "chroma_strength",
    1.0,
    "How much colour stands in for each decade of lost contrast",
    minimum=0,
    maximum=4,
)

# The details are what lies between the picture and a level of about this many rows.
_DETAIL_ROWS = 135
_BASE_LEVELS = 4


def _apply(context: FrameContext, picture: moderngl.Texture) -> moderngl.Texture:
    gpu = context.gpu
    signal = gpu.compute(
        "enhancers/chroma/signal.frag", context.size, context.light, u_shown=picture
    )
    halvings = max(round(math.log2(min(context.size) / _DETAIL_ROWS)), 1)
    blurred = gaussian_pyramid(gpu, signal, halvings + 1)[-1]
    base = gpu.compute("enhancers/chroma/base.frag", blurred.size, u_signal=blurred)
    return gpu.compute(
        "enhancers/chroma/apply.frag",
        context.size,
        u_shown=picture,
        u_signal=signal,
        u_signal_blurred=blurred,
        u_base=base,
        u_base_blurred=gaussian_pyramid(gpu, base, _BASE_LEVELS)[-1],
        u_strength=context.values.number(STRENGTH),
    )


CHROMA = Enhancer(
    name="chroma",
    summary="Restores lost contrast as contours of colour, and leaves lightness as it is",
    paper="Smith 2008, Contours and Contrast, section 4.3.3",
    apply=_apply,
    parameters=(STRENGTH,),
)
