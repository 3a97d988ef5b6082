"""The Gaussian pyramid."""

import moderngl

from ..core.frame import Size
from ..gpu.device import Gpu


def half_size(size: Size) -> Size:
    return (size[0] + 1) // 2, (size[1] + 1) // 2


def halve(gpu: Gpu, texture: moderngl.Texture, *, aligned: bool = False) -> moderngl.Texture:
    """The next level, which adds a variance of 0.75 of this level's texels².

    It spans the same `uv` range, unless `aligned`: then each texel covers exactly 2×2, and an odd
    size overhangs the picture.
    """
    size = half_size(texture.size)
    overhang = (2 * size[0] / texture.width, 2 * size[1] / texture.height)
    return gpu.compute(
        "analysis/halve.frag",
        size,
        components=texture.components,
        u_source=texture,
        u_uv_scale=overhang if aligned else (1.0, 1.0),
    )


def gaussian_pyramid(gpu: Gpu, texture: moderngl.Texture, levels: int) -> list[moderngl.Texture]:
    """`texture` itself, then `levels - 1` halvings."""
    pyramid = [texture]
    while len(pyramid) < levels:
        pyramid.append(halve(gpu, pyramid[-1]))
    return pyramid
