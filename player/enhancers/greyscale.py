"""Apparent greyscale."""

from ..analysis.frame_context import FrameContext
from ..analysis.pyramid import gaussian_pyramid, half_size
from ..core.parameters import Parameter
from ..gpu.snippet import ShaderSnippet, Unfiltered
from .enhancer import Enhancer, ToneMapped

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
BANDS = tuple(
    Parameter(
        f"greyscale_band_{index + 1}",
        1.0,
        f"The share of greyscale_contrast that goes to contours about {2 << index} pixels wide",
        minimum=0,
        maximum=1,
    )
    for index in range(4)
)


def _prepare(context: FrameContext, given: ToneMapped) -> ShaderSnippet:
    gpu, values = context.gpu, context.values
    signal = gpu.compute(
        "enhancers/greyscale/signal.frag", half_size(context.size), u_picture=given.picture
    )
    # The band of each index lies between its level and the next finer one.
    levels = gaussian_pyramid(gpu, signal, len(BANDS))
    bands = [
        ShaderSnippet(
            u_wider_signal=level,
            u_weight=values.number(CONTRAST) * values.number(band),
            u_exponent=values.number(EXPONENT),
        )
        for band, level in zip(BANDS, levels, strict=True)
    ]
    added = None
    for band, finer in reversed(list(zip(bands[1:], levels, strict=False))):
        added = gpu.compute(
            "enhancers/greyscale/band.frag",
            finer.size,
            band,
            components=1,
            WIDEST=added is None,
            u_signal=Unfiltered(finer),
            u_wider_sum=added,
        )
    return ShaderSnippet(
        bands[0],
        ENHANCER="enhancers/greyscale/compose.glsl",
        IN_GAMUT_ALREADY=True,
        u_wider_sum=added,
    )


GREYSCALE = Enhancer(
    name="greyscale",
    summary="Black and white in which colours of equal luminance stay distinct",
    paper="Smith 2008, Contours and Contrast, chapter 5",
    prepare=_prepare,
    parameters=(CONTRAST, EXPONENT, *BANDS),
)
