"""Lost contrast, given back as colour."""

import math

from ..analysis.frame_context import FrameContext
from ..analysis.pyramid import gaussian_pyramid, half_size
from ..core.parameters import Parameter
from ..gpu.snippet import ShaderSnippet, Unfiltered
from .chroma_scaling import chroma_scaling
from .enhancer import Enhancer, ToneMapped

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


def _prepare(context: FrameContext, given: ToneMapped) -> ShaderSnippet:
    gpu = context.gpu
    signal = gpu.compute(
        "enhancers/chroma/signal.frag",
        half_size(context.size),
        u_picture=given.picture,
        u_source_color=given.source_color,
    )
    halvings = round(math.log2(min(context.size) / _DETAIL_ROWS))
    blurred = gaussian_pyramid(gpu, signal, halvings)[-1]
    base = gpu.compute("enhancers/chroma/base.frag", blurred.size, u_signal=Unfiltered(blurred))
    surround = gpu.compute(
        "enhancers/chroma/surround.frag",
        blurred.size,
        u_blurred=blurred,
        u_base=base,
        u_base_blurred=gaussian_pyramid(gpu, base, _BASE_LEVELS)[-1],
    )
    return ShaderSnippet(
        chroma_scaling(context, given),
        ENHANCER="enhancers/chroma/compose.glsl",
        u_surround=surround,
        u_strength=context.values.number(STRENGTH),
    )


CHROMA = Enhancer(
    name="chroma",
    summary="Restores lost contrast as contours of colour, and leaves lightness as it is",
    paper="Smith 2008, Contours and Contrast, section 4.3.3",
    prepare=_prepare,
    parameters=(STRENGTH,),
    needs_source_color=True,
)
