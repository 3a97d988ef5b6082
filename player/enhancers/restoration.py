"""Colour in proportion to the global contrast and the detail that tone mapping measurably lost."""

import moderngl

from ..analysis.frame_context import FrameContext
from ..analysis.histogram import extent, histogram
from ..analysis.pyramid import gaussian_pyramid, half_size
from ..core.parameters import Parameter
from ..gpu.snippet import ShaderSnippet, Unfiltered
from .chroma_scaling import chroma_scaling
from .enhancer import Enhancer, ToneMapped

GLOBAL = Parameter(
    "restoration_global",
    0.5,
    "How much colour stands in for lost global contrast; the thesis uses 1",
    minimum=0,
    maximum=2,
)
DETAIL = Parameter(
    "restoration_detail",
    1.0,
    "How much colour stands in for lost detail; the thesis uses 1",
    minimum=0,
    maximum=2,
)

_MAX_SAMPLED_SIDE = 360
# Details are what lies between the samples and this level of their pyramid.
_SURROUND_LEVEL = 2
_SPLIT_BINS = 64


def _prepare(context: FrameContext, given: ToneMapped) -> ShaderSnippet:
    gpu = context.gpu
    global_gain, detail_gain = (context.values.number(p) for p in (GLOBAL, DETAIL))
    scale = min(_MAX_SAMPLED_SIDE / min(context.size), 1)
    samples = gpu.compute(
        "enhancers/restoration/samples.frag",
        (round(scale * context.size[0]), round(scale * context.size[1])),
        u_picture=Unfiltered(given.picture),
        u_black_nits=context.black_nits,
    )
    means = gaussian_pyramid(gpu, samples, _SURROUND_LEVEL + 1)[-1]
    visibility = gpu.compute(
        "enhancers/restoration/visibility.frag",
        samples.size,
        u_samples=Unfiltered(samples),
        u_means=means,
        u_peak_nits=context.display_peak_nits,
    )
    split, nearness = _segments(context, means)
    maps = gpu.compute(
        "enhancers/restoration/maps.frag",
        means.size,
        u_means=means,
        u_visibility=gaussian_pyramid(gpu, visibility, _SURROUND_LEVEL + 1)[-1],
        u_nearness=nearness,
        u_detail=detail_gain,
    )
    return ShaderSnippet(
        chroma_scaling(context, given),
        ENHANCER="enhancers/restoration/compose.glsl",
        u_maps=maps,
        u_split=Unfiltered(split),
        u_global=global_gain,
        u_repair=min(global_gain + detail_gain, 1.0),
    )


def _segments(
    context: FrameContext, means: moderngl.Texture
) -> tuple[moderngl.Texture, moderngl.Texture]:
    """The texel that `split.frag` makes, and the map of nearness to the segments' border."""
    gpu = context.gpu
    levels = gpu.compute("enhancers/restoration/levels.frag", half_size(means.size), u_means=means)
    span = extent(gpu, levels)
    products = gpu.compute(
        "enhancers/restoration/products.frag", (levels.height, 1), u_levels=levels, u_extent=span
    )
    split = gpu.compute(
        "enhancers/restoration/split.frag",
        (1, 1),
        u_products=products,
        u_extent=span,
        u_histogram=histogram(gpu, levels, span, _SPLIT_BINS),
    )
    shader = "enhancers/restoration/distance.frag"
    rows = gpu.compute(shader, levels.size, ROWS=True, u_source=levels, u_split=split)
    # One speck that crosses the border's level moves the distances of all around it.
    return split, context.smoothed("restoration", gpu.compute(shader, levels.size, u_source=rows))


RESTORATION = Enhancer(
    name="restoration",
    summary="Measures the contrast and detail that were lost, and makes up for them with colour",
    paper="Smith 2008, Contours and Contrast, section 4.3.2",
    prepare=_prepare,
    parameters=(GLOBAL, DETAIL),
    needs_source_color=True,
)
