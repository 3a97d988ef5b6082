"""Miller's curve, which keeps ratios of brightness."""

from ..analysis.frame_context import FrameContext
from ..gpu.snippet import ShaderSnippet
from .levels import light_for_peak, smoothed_range
from .operator import Operator

# The brightness function has no closed inverse, so the curve is a table over the stops below white.
_ENTRIES = 256
_TABLE = ShaderSnippet(ENTRIES=_ENTRIES, TABLE_STOPS=20.0)


def _prepare(context: FrameContext) -> ShaderSnippet:
    light = light_for_peak(context)
    gains = context.gpu.compute(
        "operators/miller/curve.frag", (_ENTRIES, 1), _TABLE, light, components=1
    )
    return ShaderSnippet(
        light,
        smoothed_range(context),
        _TABLE,
        OPERATOR="operators/miller/compose.glsl",
        u_gains=gains,
    )


MILLER = Operator(
    name="miller",
    summary="The first tone curve: keeps ratios of brightness in a room, and is dark beyond that",
    paper="Miller and colleagues 1984, as given by Skjerven 2011, equations 4.15 and 4.16",
    prepare=_prepare,
    uses_headroom=lambda _: False,
)
