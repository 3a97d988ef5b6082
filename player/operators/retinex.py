"""Multiscale retinex."""

from ..analysis.frame_context import FrameContext
from ..core.parameters import Parameter
from ..gpu.snippet import ShaderSnippet
from .levels import exposed_light
from .operator import Operator
from .surround import Surrounds

STRENGTH = Parameter(
    "retinex_strength",
    0.8,
    "How much of the surround is divided out; 0 is linear, and 1 removes any colour cast",
    minimum=0,
    maximum=1,
)
FINENESS = Parameter(
    "retinex_fineness",
    0.0,
    "Favour the narrow surround (above 0), for detail, or the wide one, for fewer halos",
    minimum=-4,
    maximum=4,
)

_SIGMAS = (0.02, 0.11, 0.35)
_OUTLIERS = 0.02


def _prepare(context: FrameContext) -> ShaderSnippet:
    strength, fineness = context.values.number(STRENGTH), context.values.number(FINENESS)
    weights = [rank**fineness for rank in range(len(_SIGMAS), 0, -1)]
    surrounds = Surrounds(context)
    narrow, middle, wide = map(surrounds.blur, _SIGMAS)
    model = ShaderSnippet(
        exposed_light(context),
        OPERATOR="operators/retinex.glsl",
        u_narrow=narrow,
        u_middle=middle,
        u_wide=wide,
        u_powers=tuple(strength * weight / sum(weights) for weight in weights),
    )
    return surrounds.stretched(f"retinex {strength} {fineness}", model, _OUTLIERS)


RETINEX = Operator(
    name="retinex",
    summary="Divides each channel by its surround at three scales, which greys large areas",
    paper="Jobson, Rahman and Woodell 1996, Retinex Image Processing: Improved Fidelity to Direct "
    "Visual Observation",
    prepare=_prepare,
    parameters=(STRENGTH, FINENESS),
)
