"""The iCAM model of image appearance, run forwards and back."""

import numpy as np

from ..analysis.frame_context import FrameContext
from ..color.cones import CAT02, HUNT_POINTER_ESTEVEZ
from ..core.parameters import Parameter
from ..gpu.snippet import ShaderSnippet, matrix_define
from .levels import exposed_light
from .operator import Operator
from .surround import SUN_CEILING, Surrounds

ADAPTATION = Parameter(
    "icam_adaptation",
    0.1,
    "The model's D: how far each region is drawn to one white, in colour and in level",
    minimum=0,
    maximum=1,
)
LEAST_POWER = Parameter(
    "icam_least_power",
    0.5,
    "The lowest power that dark regions are raised to; lower is lighter and paler",
    minimum=0.3,
    maximum=1,
)

_WHITE_SIGMA, _SURROUND_SIGMA = 1 / 4, 1 / 3
_OUTLIERS = 0.01


def _prepare(context: FrameContext) -> ShaderSnippet:
    adaptation, least_power = context.values.number(ADAPTATION), context.values.number(LEAST_POWER)
    surrounds = Surrounds(context, ceiling=SUN_CEILING)
    model = ShaderSnippet(
        exposed_light(context),
        OPERATOR="operators/icam.glsl",
        TO_CAT02=matrix_define(CAT02),
        CAT02_TO_LMS=matrix_define(HUNT_POINTER_ESTEVEZ @ np.linalg.inv(CAT02)),
        FROM_LMS=matrix_define(np.linalg.inv(HUNT_POINTER_ESTEVEZ)),
        u_white=surrounds.blur(_WHITE_SIGMA),
        u_surround=surrounds.blur(_SURROUND_SIGMA),
        u_adaptation=adaptation,
        u_least_power=least_power,
    )
    return surrounds.stretched(f"icam {adaptation} {least_power}", model, _OUTLIERS)


ICAM = Operator(
    name="icam",
    summary="A colour appearance model: a local white, and a power that follows the surround",
    paper="Fairchild and Johnson 2002, Meet iCAM: A Next-Generation Color Appearance Model",
    prepare=_prepare,
    parameters=(ADAPTATION, LEAST_POWER),
)
