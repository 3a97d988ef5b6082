"""Photographic tone reproduction, with or without dodging and burning."""

import math

from ..analysis.frame_context import FrameContext
from ..analysis.log_light import display_gain
from ..analysis.pyramid import gaussian_pyramid
from ..core.parameters import Parameter
from ..gpu.snippet import ShaderSnippet
from .levels import exposed_light, range_ends
from .operator import Operator

KEY = Parameter(
    "reinhard_key",
    0.18,
    "What the log average is scaled to before the curve",
    minimum=0.02,
    maximum=1,
    logarithmic=True,
)
LOCAL = Parameter(
    "reinhard_local", False, "Dodge and burn: expose each pixel for its widest even surround"
)
SHARPENING = Parameter(
    "reinhard_sharpening",
    8.0,
    "The paper's φ, for reinhard_local; higher lets a surround cross stronger edges",
    minimum=1,
    maximum=12,
)

# The paper's scales are in pixels. Here they are those of a picture with this shorter side, so
# that all sizes look alike.
_NOMINAL_SIDE = 1024
_NOMINAL_HALVINGS = 4


def _prepare(context: FrameContext) -> ShaderSnippet:
    local = context.values.switch(LOCAL)
    return ShaderSnippet(
        exposed_light(context),
        _surrounds(context) if local else _burn(context),
        OPERATOR="operators/reinhard/compose.glsl",
        LOCAL=local,
        u_key=context.values.number(KEY),
    )


def _burn(context: FrameContext) -> ShaderSnippet:
    key = context.values.number(KEY) * display_gain(context)
    burn = context.gpu.compute(
        "operators/reinhard/burn.frag",
        (1, 1),
        context.meter,
        u_ends=range_ends(context),
        u_exposed_key=key,
    )
    # The name holds the key, so that changing it takes full effect on a paused picture.
    return ShaderSnippet(u_burn=context.smoothed(f"reinhard {key}", burn))


def _surrounds(context: FrameContext) -> ShaderSnippet:
    """From the widest scale to the finest, each keeps the wider one's choice where they agree."""
    gpu = context.gpu
    halvings = max(_NOMINAL_HALVINGS + round(math.log2(min(context.size) / _NOMINAL_SIDE)), 1)
    luminance = gpu.compute(
        "operators/reinhard/luminance.frag", context.size, context.light, components=1
    )
    pyramid = gaussian_pyramid(gpu, luminance, halvings + 1)
    wider = pyramid[-1]
    for level in reversed(range(1, halvings + 1)):
        wider = gpu.compute(
            "operators/reinhard/surround.frag",
            pyramid[level].size,
            context.meter,
            components=2,
            WIDEST=level == halvings,
            u_level=pyramid[level],
            u_wider=wider,
            u_unseen=_unseen(context, level),
        )
    return ShaderSnippet(u_wider=wider, u_unseen=_unseen(context, 0))


def _unseen(context: FrameContext, level: int) -> float:
    """The paper's 2^φ / s², where s is four standard deviations of this level's blur."""
    variance = (4.0**level - 1) / 4 + 4.0**level / 12
    extent = 4 * math.sqrt(variance) * _NOMINAL_SIDE / min(context.size)
    return math.exp2(context.values.number(SHARPENING)) / extent**2


REINHARD = Operator(
    name="reinhard",
    summary="A photographer's print: mid grey at the key, highlights eased into white",
    paper="Reinhard, Stark, Shirley and Ferwerda 2002, Photographic Tone Reproduction for "
    "Digital Images",
    prepare=_prepare,
    parameters=(KEY, LOCAL, SHARPENING),
)
