"""Rods and cones that adapt over time: nerves in a moment, and pigments over minutes."""

from ..analysis.frame_context import FrameContext
from ..analysis.parameters import ADAPTATION_TIME, TEMPORAL_ADAPTATION
from ..core.parameters import Parameter, Values
from ..gpu.snippet import ShaderSnippet
from .levels import light_for_peak
from .operator import Operator

SATURATION = Parameter(
    "pattanaik_saturation",
    1.0,
    "A factor on the power that colour ratios are raised to; 1 is pfstmo's, and 2 is less pale",
    minimum=0,
    maximum=2.5,
)

# For the cones' pigment, then the rods'.
_REGENERATION_SECONDS = (110.0, 400.0)
_SETTLING_TIME_CONSTANTS = 8


def _prepare(context: FrameContext) -> ShaderSnippet:
    eye = context.temporal_state.history("pattanaik", (1, 1))
    context.gpu.draw(
        "operators/pattanaik/adapt.frag",
        eye.current,
        context.meter,
        REGENERATION_SECONDS=_REGENERATION_SECONDS,
        u_before=eye.previous,
        u_fresh=eye.fresh,
        u_seconds=context.adaptation_seconds,
    )
    return ShaderSnippet(
        light_for_peak(context),
        OPERATOR="operators/pattanaik/compose.glsl",
        ONCE_A_PASS="operators/pattanaik/model.vert",
        CLIP_GAMUT=True,
        u_eye=eye.current,
        u_color_power=context.values.number(SATURATION),
    )


def _memory_seconds(values: Values) -> float:
    if not values.switch(TEMPORAL_ADAPTATION):
        return 0.0
    return _SETTLING_TIME_CONSTANTS * max(_REGENERATION_SECONDS) * values.number(ADAPTATION_TIME)


PATTANAIK = Operator(
    name="pattanaik",
    summary="Rods and cones over time: dazzled at once by light, and slow to see in the dark",
    paper="Pattanaik, Tumblin, Yee and Greenberg 2000, Time-Dependent Visual Adaptation for Fast "
    "Realistic Image Display",
    prepare=_prepare,
    parameters=(SATURATION,),
    memory_seconds=_memory_seconds,
    sparse_base_level=True,
    uses_headroom=lambda _: False,
)
