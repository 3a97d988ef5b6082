"""Scaling a texture without aliasing or ringing."""

import math

import moderngl

from ..core.frame import MAX_SAFE_FLOAT, Size
from .device import Gpu
from .pool import TexturePool
from .snippet import ShaderSnippet, Unfiltered

_CATMULL_ROM_RADIUS = 2


def tap_count(ratio: float) -> int:
    return math.ceil(2 * _CATMULL_ROM_RADIUS * ratio)


def along_axis(
    texture: moderngl.Texture, axis: int, ratio: float = 1.0, *, repair: bool = False
) -> ShaderSnippet:
    """The inputs of `common/resample.glsl` for one axis. `ratio` is texels to a pixel."""
    ratio = max(ratio, 1.0)
    return ShaderSnippet(
        AXIS=axis,
        TAPS=tap_count(ratio),
        REPAIR=repair and MAX_SAFE_FLOAT,
        # What needs repair may be a host's, whose filter is not ours to set.
        u_source=texture if repair else Unfiltered(texture),
        u_ratio=ratio,
    )


def resample(
    gpu: Gpu, texture: moderngl.Texture, size: Size, pool: TexturePool, *, repair: bool = False
) -> moderngl.Texture:
    """`texture` at `size`, in a texture from `pool`. With `repair` it may hold NaN and Inf."""
    # Rows first: the intermediate is then read along its rows.
    for axis in (1, 0):
        if texture.size[axis] == size[axis]:
            continue
        step_size = (texture.width, size[1]) if axis else (size[0], texture.height)
        components = 4 if texture.components == 3 else texture.components
        scaled = pool.take(step_size, components)
        taps = along_axis(texture, axis, texture.size[axis] / size[axis], repair=repair)
        gpu.draw("common/resample.frag", scaled, taps)
        texture, repair = scaled, False
    return texture
