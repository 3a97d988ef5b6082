"""Apparent greyscale."""

import moderngl

from ..analysis.frame_context import FrameContext
from ..analysis.pyramid import gaussian_pyramid
from ..core.parameters import Parameter
from .enhancer import Enhancer

CONTRAST = Parameter(
    "greyscale_contrast",
    0.5,
    "How much of the contrast that lay in colour is restored (k)",
    minimum=0,
    maximum=1,
)
EXPONENT = Parameter(
    "greyscale_exponent",
    0.4,
    "Higher values favour strong colour contrasts over faint ones (p)",
    minimum=0,
    maximum=1,
)

# Wider bands would change the lightness of whole regions.
_BANDS = 4


def _apply(context: FrameContext, picture: moderngl.Texture) -> moderngl.Texture:
    gpu = context.gpu
    signal = gpu.compute("enhancers/greyscale/signal.frag", context.size, u_shown=picture)
    levels = gaussian_pyramid(gpu, signal, _BANDS + 1)
    result = levels[-1]
    for index in reversed(range(_BANDS)):
        result = gpu.compute(
            "enhancers/greyscale/band.frag",
            levels[index].size,
            components=1 if index else 4,
            FINEST=index == 0,
            WIDEST=index == _BANDS - 1,
            u_signal=levels[index],
            u_wider_signal=levels[index + 1],
            u_wider_sum=result,
            u_weight=context.values.number(CONTRAST),
            u_exponent=context.values.number(EXPONENT),
        )
    return result


GREYSCALE = Enhancer(
    name="greyscale",
    summary="Black and white in which colours of equal luminance stay distinct",
    paper="Smith 2008, Contours and Contrast, chapter 5",
    apply=_apply,
    parameters=(CONTRAST, EXPONENT),
)
