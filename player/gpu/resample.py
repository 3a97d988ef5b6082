"""Scaling a texture without aliasing or ringing."""

import math

import moderngl

from ..core.frame import Size
from .device import Gpu
from .pool import TexturePool

_CATMULL_ROM_RADIUS = 2


def resample(
    gpu: Gpu, texture: moderngl.Texture, size: Size, pool: TexturePool, *, repair: bool = False
) -> moderngl.Texture:
    """`texture` at `size`, in a texture from `pool`. With `repair` it may hold NaN and Inf."""
    # Rows first: the intermediate is then read along its rows.
    for axis in (1, 0):
        if texture.size[axis] == size[axis]:
            continue
        ratio = max(1.0, texture.size[axis] / size[axis])
        step_size = (texture.width, size[1]) if axis else (size[0], texture.height)
        components = 4 if texture.components == 3 else texture.components
        scaled = pool.take(step_size, components)
        gpu.draw(
            "common/resample.frag",
            scaled,
            AXIS=axis,
            REPAIR=repair,
            u_source=texture,
            u_ratio=ratio,
            TAPS=math.ceil(2 * _CATMULL_ROM_RADIUS * ratio),
        )
        texture, repair = scaled, False
    return texture
