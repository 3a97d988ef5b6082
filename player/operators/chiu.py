"""Each pixel over its blurred surround."""

from ..analysis.frame_context import FrameContext
from ..core.parameters import Parameter
from ..gpu.snippet import ShaderSnippet
from .levels import exposed_light
from .operator import Operator
from .surround import Surrounds

WHITE = Parameter(
    "chiu_white",
    8.0,
    "The paper's k: how many times brighter than its surround a pixel must be to show as white",
    minimum=1,
    maximum=32,
    logarithmic=True,
)
RADIUS = Parameter(
    "chiu_radius",
    10.0,
    "The blur's sigma; smaller compresses more, with harder halos",
    minimum=1,
    maximum=50,
    unit="% of the shorter side",
    logarithmic=True,
)


def _prepare(context: FrameContext) -> ShaderSnippet:
    return ShaderSnippet(
        exposed_light(context),
        OPERATOR="operators/chiu.glsl",
        u_surround=Surrounds(context).blur(context.values.number(RADIUS) / 100),
        u_white=context.values.number(WHITE),
    )


CHIU = Operator(
    name="chiu",
    summary="The first local operator: divides by a blurred picture, which leaves dark halos",
    paper="Chiu, Herf, Shirley, Swamy, Wang and Zimmerman 1993, Spatially Nonuniform Scaling "
    "Functions for High Contrast Images",
    prepare=_prepare,
    parameters=(WHITE, RADIUS),
)
