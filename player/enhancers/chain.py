"""Running enhancers, one after another."""

from collections.abc import Sequence

from ..analysis.frame_context import FrameContext
from ..gpu.snippet import ShaderSnippet, Unfiltered
from .enhancer import Enhancer, ToneMapped


def enhance(
    context: FrameContext, picture: ShaderSnippet, enhancers: Sequence[Enhancer]
) -> ShaderSnippet:
    """From one snippet for `output/picture.glsl` to another.

    Each enhancer's last step is fused into the pass that writes the picture out for the next, or
    into the output stage. So each costs one full-size pass.
    """
    gpu = context.gpu
    colors = None
    if any(enhancer.needs_source_color for enhancer in enhancers):
        colors = gpu.temporaries.take(context.size, 2)
    for enhancer in enhancers:
        given = ToneMapped(gpu.temporaries.take(context.size), colors)
        if colors and enhancer is enhancers[0]:
            gpu.draw(
                "enhancers/write.frag", (given.picture, colors), picture, WRITES_SOURCE_COLOR=True
            )
        else:
            gpu.draw("enhancers/write.frag", given.picture, picture)
        picture = ShaderSnippet(
            context.light,
            enhancer.prepare(context, given),
            PICTURE_TEXTURE=True,
            u_picture=Unfiltered(given.picture),
            u_source_color=colors and Unfiltered(colors),
        )
    return picture
