"""What the enhancers that scale chroma share."""

from ..analysis.frame_context import FrameContext
from ..analysis.histogram import percentiles
from ..core.encoding import BT709
from ..gpu.snippet import ShaderSnippet, Unfiltered
from .enhancer import ToneMapped

_SAMPLES = (128, 72)
_SPARED_SHARE = 0.01


def chroma_scaling(context: FrameContext, given: ToneMapped) -> ShaderSnippet:
    """For shaders that include `enhancers/chroma/scaling.glsl`."""
    samples = context.gpu.compute(
        "enhancers/chroma/samples.frag", _SAMPLES, u_picture=Unfiltered(given.picture)
    )
    white = percentiles(context.gpu, samples, 1 - _SPARED_SHARE, 1.0)
    # Not smoothed: a paused picture would go on being judged by the white of another exposure.
    return ShaderSnippet(
        ONCE_A_PASS="enhancers/chroma/scaling.vert",
        IN_GAMUT_ALREADY=context.display.primaries == BT709,
        u_white_stops=white,
    )
