"""Pattanaik's multiscale observer, in the short form that Skjerven gives."""

from itertools import pairwise

import numpy as np

from ..analysis.frame_context import FrameContext
from ..color.cones import HUNT_POINTER_ESTEVEZ
from ..core.parameters import Parameter
from ..gpu.snippet import ShaderSnippet, matrix_define
from .levels import exposed_light, smoothed_mean
from .operator import Operator
from .surround import SUN_CEILING, Surrounds

ADAPTATION = Parameter(
    "multiscale_adaptation",
    1.0,
    "Adapt the widest blur to the picture's mean (0), or to itself (1), which compresses more",
    minimum=0,
    maximum=1,
)
DETAIL = Parameter(
    "multiscale_detail",
    1.0,
    "The weight of each band; lower opens the shadows, and is hazier",
    minimum=0.1,
    maximum=1,
)

_SIGMAS = [2.0**-halvings for halvings in range(2, 9)]
_CONES = ShaderSnippet(
    TO_LMS=matrix_define(HUNT_POINTER_ESTEVEZ),
    FROM_LMS=matrix_define(np.linalg.inv(HUNT_POINTER_ESTEVEZ)),
)


def _prepare(context: FrameContext) -> ShaderSnippet:
    """From the widest blur to the finest, each adds its band to what the display shows so far."""
    gpu, surrounds = context.gpu, Surrounds(context, fine=True, ceiling=SUN_CEILING)
    model = ShaderSnippet(_CONES, u_detail=context.values.number(DETAIL))
    blurs = [surrounds.blur(sigma) for sigma in _SIGMAS]
    shown = gpu.compute(
        "operators/multiscale/widest.frag",
        blurs[0].size,
        model,
        context.meter,
        u_blur=blurs[0],
        u_mean=smoothed_mean(context, surrounds.colors),
        u_adaptation=context.values.number(ADAPTATION),
    )
    for wider, blur in pairwise(blurs):
        shown = gpu.compute(
            "operators/multiscale/band.frag",
            blur.size,
            model,
            u_blur=blur,
            u_wider=wider,
            u_shown=shown,
        )
    return ShaderSnippet(
        exposed_light(context),
        model,
        OPERATOR="operators/multiscale/compose.glsl",
        u_wider=blurs[-1],
        u_shown=shown,
    )


MULTISCALE = Operator(
    name="multiscale",
    summary="The cones' gain control in seven bands of detail, undone for the display",
    paper="Pattanaik, Ferwerda, Fairchild and Greenberg 1998, A Multiscale Model of Adaptation and "
    "Spatial Vision for Realistic Image Display",
    prepare=_prepare,
    parameters=(ADAPTATION, DETAIL),
)
