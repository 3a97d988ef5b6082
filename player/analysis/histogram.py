"""Extremes, histograms and percentiles, without leaving the GPU.

*Samples* are a texture with a value in red and its weight in alpha; one without alpha counts every
texel. Each sample is read once for every four bins, so keep them to the base level's size or less.
"""

import moderngl

from ..gpu.device import Gpu
from ..gpu.snippet import ShaderSnippet, Unfiltered
from .frame_context import FrameContext
from .pyramid import half_size

PERCENTILE_BINS = 128


def luminance_samples(context: FrameContext) -> moderngl.Texture:
    """log2 cd/m² of every second cell of the base level each way. Black has no weight."""
    moments = context.base_level.moments
    return context.gpu.compute(
        "analysis/histogram/luminance.frag", half_size(moments.size), u_moments=moments
    )


def extent(gpu: Gpu, samples: moderngl.Texture) -> moderngl.Texture:
    """One texel: least, greatest, mean and total weight. All are 0 if nothing has weight."""
    shader = "analysis/histogram/extent.frag"
    rows = gpu.compute(shader, (samples.height, 1), ROWS=True, u_source=samples)
    return gpu.compute(shader, (1, 1), u_source=rows)


def histogram(
    gpu: Gpu, samples: moderngl.Texture, span: moderngl.Texture | None, bins: int
) -> moderngl.Texture:
    """`bins` texels: the share of the weight up to each bin's end, and the share within it.

    The bins divide the range from red to green of the texel `span` evenly, or else that from 0 to
    1, and the outer two take what lies beyond it. A sample is one bin wide, so that it slides from
    bin to bin without a jump.
    """
    rows = gpu.compute(
        "analysis/histogram/rows.frag",
        (-(-bins // 4), samples.height),
        ShaderSnippet(UNIT_SPAN=True) if span is None else ShaderSnippet(u_span=span),
        BINS=bins,
        u_samples=Unfiltered(samples),
    )
    return gpu.compute(
        "analysis/histogram/total.frag", (bins, 1), components=2, BINS=bins, u_rows=rows
    )


def percentiles(gpu: Gpu, samples: moderngl.Texture, low: float, high: float) -> moderngl.Texture:
    """`extent`, with the values below which the shares `low` and `high` lie as its ends.

    They are right to 1/128 of the samples' range. `FrameContext.smoothed` smooths them over time.
    """
    span = extent(gpu, samples)
    return percentiles_of(gpu, histogram(gpu, samples, span, PERCENTILE_BINS), span, low, high)


def percentiles_of(
    gpu: Gpu, shares: moderngl.Texture, span: moderngl.Texture, low: float, high: float
) -> moderngl.Texture:
    """The same from the histogram `shares`, which covers `span`."""
    return gpu.compute(
        "analysis/histogram/percentiles.frag",
        (1, 1),
        u_histogram=shares,
        u_span=span,
        u_shares=(low, high),
    )
