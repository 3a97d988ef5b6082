"""Four short curves of luminance, from Skjerven 2011, section 4.2.1."""

from ..analysis.frame_context import FrameContext
from ..core.parameters import Parameter
from ..gpu.snippet import ShaderSnippet
from .levels import exposed_light, held_colors, light_for_peak, smoothed_mean, smoothed_range
from .operator import Operator

CONTRAST = Parameter(
    "tumblin_contrast",
    100.0,
    "The display's contrast ratio; higher shows dim scenes darker and bright ones lighter",
    minimum=1,
    maximum=1000,
    logarithmic=True,
)

_CURVES = ShaderSnippet(OPERATOR="operators/curves.glsl")


def _tumblin(context: FrameContext) -> ShaderSnippet:
    contrast = context.values.number(CONTRAST)
    return ShaderSnippet(_CURVES, light_for_peak(context), TUMBLIN=True, u_max_contrast=contrast)


def _ward(context: FrameContext) -> ShaderSnippet:
    return ShaderSnippet(_CURVES, light_for_peak(context), WARD=True)


def _logarithmic(context: FrameContext) -> ShaderSnippet:
    return ShaderSnippet(_CURVES, exposed_light(context), smoothed_range(context), LOGARITHMIC=True)


def _exponential(context: FrameContext) -> ShaderSnippet:
    mean = smoothed_mean(context, held_colors(context, smoothed_range(context)))
    return ShaderSnippet(_CURVES, exposed_light(context), EXPONENTIAL=True, u_mean=mean)


TUMBLIN = Operator(
    name="tumblin",
    summary="A power that keeps the scene's brightness: dim scenes are dark and flat",
    paper="Tumblin and Rushmeier 1993, Tone Reproduction for Realistic Images, in its revised form",
    prepare=_tumblin,
    parameters=(CONTRAST,),
    sparse_base_level=True,
    uses_headroom=lambda _: False,
)
WARD = Operator(
    name="ward",
    summary="One exposure, at which what was just visible in the scene is just visible on screen",
    paper="Ward 1994, A Contrast-based Scalefactor for Luminance Display",
    prepare=_ward,
    sparse_base_level=True,
    uses_headroom=lambda _: False,
)
LOGARITHMIC = Operator(
    name="logarithmic",
    summary="The logarithm of the light, with the brightest part at white",
    paper="Skjerven 2011, equation 4.27",
    prepare=_logarithmic,
)
EXPONENTIAL = Operator(
    name="exponential",
    summary="One curve that eases into white, with the picture's mean at 63% of it",
    paper="Skjerven 2011, equation 4.28",
    prepare=_exponential,
)
