"""The two operators that compress nothing."""

from ..analysis.frame_context import FrameContext
from ..core.frame import Light
from ..core.parameters import Parameter
from ..gpu.snippet import ShaderSnippet
from .operator import Operator

LINEAR_WHITE = Parameter(
    "linear_white",
    203.0,
    "The luminance that is shown as white",
    minimum=1e-4,
    maximum=1e8,
    unit="cd/m²",
    logarithmic=True,
)


def _scaled(gain: float) -> ShaderSnippet:
    return ShaderSnippet(OPERATOR="operators/linear.glsl", CLIP_GAMUT=True, u_gain=gain)


def untouched_sdr(context: FrameContext) -> ShaderSnippet:
    """An SDR picture as it came."""
    return _scaled(context.exposure / context.sdr_white_nits)


def _linear(context: FrameContext) -> ShaderSnippet:
    return _scaled(context.exposure / (context.values.number(LINEAR_WHITE) * context.headroom))


def _none(context: FrameContext) -> ShaderSnippet:
    return _scaled(
        1 / (context.sdr_white_nits if context.kind is Light.SDR else context.display_peak_nits)
    )


LINEAR = Operator(
    name="linear",
    summary="A fixed exposure; what is brighter than white clips",
    prepare=_linear,
    parameters=(LINEAR_WHITE,),
    memory_seconds=lambda _: 0.0,
)
NONE = Operator(
    name="none",
    summary="The light as it is: clipped on a screen, whole in an EXR",
    prepare=_none,
    memory_seconds=lambda _: 0.0,
    keeps_light=True,
)
