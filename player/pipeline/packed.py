"""Shrinking planes four samples at a time.

A read costs the same for four samples as for one. So a plane is packed: each four neighbours in a
row go up as one RGBA texel, which is the same memory and needs no copy.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import moderngl
from numpy.typing import NDArray

from ..core.frame import Size
from ..gpu.device import Gpu, Region
from ..gpu.pool import TexturePool
from ..gpu.resample import along_axis, tap_count
from ..gpu.snippet import ShaderSnippet, Unfiltered

ALIGNED = (1.0, 1.0, 0.0, 0.0)
"""The window of a plane whose edges are the picture's, in the form of `chroma_window`."""
WORD_DEPTH = 10
"""The deepest samples that `halved_words` keeps whole."""
_SAMPLES = 4


class Rows(NamedTuple):
    """A packed plane with as many rows as the picture, and the filter that is left to apply."""

    texture: Unfiltered
    grid: tuple[float, float]
    """The samples to an output pixel, and the offset of the first, along a row."""
    taps: int


def shrinks_packed(plane: NDArray[Any], width: int) -> bool:
    return plane.ndim == 2 and plane.shape[1] > width and plane.shape[1] % _SAMPLES == 0


def pack(plane: NDArray[Any]) -> NDArray[Any]:
    return plane.reshape(len(plane), -1, _SAMPLES)


def is_420_at_twice(planes: Sequence[NDArray[Any]], size: Size) -> bool:
    """Whether the planes are 4:2:0 at exactly twice `size`, and can all be packed."""
    width, height = size
    shapes = [(2 * height, 2 * width), (height, width), (height, width)]
    return [plane.shape for plane in planes] == shapes and width % _SAMPLES == 0


def halved_words(
    gpu: Gpu,
    pool: TexturePool,
    planes: Sequence[moderngl.Texture],
    window: tuple[float, ...],
    code_span: float,
) -> ShaderSnippet:
    """Halve packed planes that are `is_420_at_twice`, to one word a pixel for `planes.glsl`.

    This is 4K video on a 1080p screen. It stays packed, so no pass has to visit every pixel.
    """
    luma, cb, cr = planes
    narrow, words = pool.take((cb.width, luma.height)), pool.take(cb.size, 4, "u4")
    gpu.draw("source/packed/halve.frag", narrow, AXIS=0, u_source=Unfiltered(luma))
    gpu.draw(
        "source/packed/words.frag",
        words,
        CODE_SPAN=code_span,
        CHROMA_SHIFT=(window[2] * _SAMPLES * cb.width, window[3] * cb.height),
        u_luma=Unfiltered(narrow),
        u_cb=Unfiltered(cb),
        u_cr=Unfiltered(cr),
    )
    return ShaderSnippet(IN_WORDS=True, CODE_SPAN=code_span, u_words=Unfiltered(words))


def shrunk_rows(
    gpu: Gpu, pool: TexturePool, plane: moderngl.Texture, size: Size, window: tuple[float, ...]
) -> Rows:
    """Scale a packed plane to `size`'s height, and halve its width if that gives `size`'s."""
    _, down, left, top = window
    samples = _SAMPLES * plane.width
    halves = samples == 2 * size[0] and size[0] % _SAMPLES == 0 and not left
    if halves:
        wide, plane = plane, pool.take((plane.width // 2, plane.height))
        gpu.draw("source/packed/halve.frag", plane, AXIS=0, u_source=Unfiltered(wide))
    if (plane.height, down, top) != (size[1], 1, 0):
        tall, plane = plane, pool.take((plane.width, size[1]))
        if (tall.height, down, top) == (2 * size[1], 1, 0):
            gpu.draw("source/packed/halve.frag", plane, AXIS=1, u_source=Unfiltered(tall))
        else:
            target = Region(gpu.framebuffer(plane), (0, 0, *plane.size), (0.0, top, 1.0, down))
            gpu.draw("common/resample.frag", target, along_axis(tall, 1, tall.height / size[1]))
    ratio = samples / size[0]
    return Rows(Unfiltered(plane), (ratio, left * samples), 1 if halves else tap_count(ratio))


def unpacking(first: Rows, *others: Rows) -> ShaderSnippet:
    """The inputs of `source/packed/unpack.frag`: one plane, alone or with two of one size."""
    snippet = ShaderSnippet(FIRST_TAPS=first.taps, u_packed0=first.texture, u_first_grid=first.grid)
    if not others:
        return snippet
    second, third = others
    return ShaderSnippet(
        snippet,
        OTHER_TAPS=second.taps,
        u_packed1=second.texture,
        u_packed2=third.texture,
        u_other_grid=second.grid,
    )
