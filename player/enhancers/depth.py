"""Countershading by distance instead of by light."""

import logging
from functools import cache

from ..analysis.frame_context import FrameContext
from ..analysis.histogram import extent
from ..core.parameters import Parameter
from ..gpu.snippet import ShaderSnippet, Unfiltered
from .enhancer import Enhancer, ToneMapped
from .profiles import profiles

STRENGTH = Parameter(
    "depth_strength", 1.0, "How strongly near things are set off from far", minimum=0, maximum=4
)

_SAMPLES = (160, 90)


@cache
def _warn_once() -> None:
    logging.getLogger(__name__).warning(
        "the depth enhancer does nothing here: it needs an EXR with a depth channel, "
        "or a host's depth texture"
    )


def _prepare(context: FrameContext, given: ToneMapped) -> ShaderSnippet:
    depth = context.depth()
    if depth is None:
        _warn_once()
        return ShaderSnippet()
    gpu = context.gpu
    samples = gpu.compute(
        "enhancers/profiles/depth_samples.frag", _SAMPLES, u_depth=Unfiltered(depth)
    )
    reference = ShaderSnippet(
        REFERENCE="enhancers/profiles/nearness.glsl",
        ONCE_A_PASS="enhancers/profiles/nearness.vert",
        u_depth=Unfiltered(depth),
        u_depth_range=context.smoothed("depth range", extent(gpu, samples)),
    )
    return profiles(context, given, reference, context.values.number(STRENGTH), keeps_nothing=True)


DEPTH = Enhancer(
    name="depth",
    summary="Sets near things off from what is behind them; needs a depth channel or texture",
    paper="Krawczyk 2007, Perception-inspired Tone Mapping, section 7.6.2",
    prepare=_prepare,
    parameters=(STRENGTH,),
    needs_depth=True,
)
