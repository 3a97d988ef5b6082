"""The response of a cone, for each of the three channels."""

from ..analysis.frame_context import FrameContext
from ..core.parameters import Parameter
from ..gpu.snippet import ShaderSnippet
from .levels import exposed_light, held_colors, smoothed_mean, smoothed_range
from .operator import Operator

LIGHT = Parameter(
    "photoreceptor_light",
    0.9,
    "Adapt to the picture's mean (0), for contrast, or to each pixel (1), for range",
    minimum=0,
    maximum=1,
)
CHROMATIC = Parameter(
    "photoreceptor_chromatic",
    0.5,
    "Adapt to luminance (0), or each channel to itself (1), which pales colours and casts",
    minimum=0,
    maximum=1,
)


def _prepare(context: FrameContext) -> ShaderSnippet:
    ends = smoothed_range(context)
    return ShaderSnippet(
        exposed_light(context),
        ends,
        OPERATOR="operators/photoreceptor/compose.glsl",
        ONCE_A_PASS="operators/photoreceptor/model.vert",
        u_mean=smoothed_mean(context, held_colors(context, ends)),
        u_adaptation=(context.values.number(LIGHT), context.values.number(CHROMATIC)),
    )


PHOTORECEPTOR = Operator(
    name="photoreceptor",
    summary="A cone's response, adapted partly to the pixel and partly to the whole picture",
    paper="Reinhard and Devlin 2005, Dynamic Range Reduction Inspired by Photoreceptor Physiology",
    prepare=_prepare,
    parameters=(LIGHT, CHROMATIC),
    uses_headroom=lambda _: False,
)
