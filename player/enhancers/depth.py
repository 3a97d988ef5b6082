"""Countershading by distance instead of by light."""

import logging
from functools import cache

import moderngl

from ..analysis.frame_context import FrameContext
from ..analysis.histogram import extent
from ..core.parameters import Parameter
from .enhancer import Enhancer
from .profiles import add_profiles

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


def _apply(context: FrameContext, picture: moderngl.Texture) -> moderngl.Texture:
    depth = context.depth()
    if depth is None:
        _warn_once()
        return picture
    gpu = context.gpu
    samples = gpu.compute("enhancers/profiles/depth_samples.frag", _SAMPLES, u_depth=depth)
    signal = gpu.compute(
        "enhancers/profiles/depth_signal.frag",
        context.size,
        u_depth=depth,
        u_range=context.smoothed("depth range", extent(gpu, samples)),
        u_shown=picture,
    )
    return add_profiles(
        context, picture, signal, context.values.number(STRENGTH), keeps_nothing=True
    )


DEPTH = Enhancer(
    name="depth",
    summary="Sets near things off from what is behind them; needs a depth channel or texture",
    paper="Krawczyk 2007, Perception-inspired Tone Mapping, section 7.6.2",
    apply=_apply,
    parameters=(STRENGTH,),
    needs_depth=True,
)
