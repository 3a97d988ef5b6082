"""Packing a finished picture into an encoder's planes, on the GPU."""

from functools import cache
from typing import Any, cast

import av
import moderngl
import numpy as np

from ..color.ycbcr import code_levels, to_rgb
from ..core.frame import Size
from ..gpu.device import Gpu, read_texture
from ..gpu.snippet import ShaderSnippet
from .tags import OutputTags


def is_subsampled(size: Size) -> bool:
    """H.264 and HEVC cannot hold an odd size in 4:2:0."""
    return size[0] % 2 == size[1] % 2 == 0


def pixel_format(size: Size, tags: OutputTags) -> str:
    return f"yuv{420 if is_subsampled(size) else 444}p{'10le' if tags.pq else ''}"


def pack(gpu: Gpu, signal: moderngl.Texture, tags: OutputTags, *, dither: bool) -> av.VideoFrame:
    """From R'G'B' in 0..1: 10 bits for PQ, otherwise 8."""
    dtype = "nu2" if tags.pq else "f1"
    subsampled = is_subsampled(signal.size)
    chroma_size = (signal.width // 2, signal.height // 2) if subsampled else signal.size
    rows = _rows(tags, dither=dither)
    luma = gpu.compute(
        "export/luma.frag", signal.size, rows, components=1, dtype=dtype, u_source=signal
    )
    chroma = tuple(gpu.temporaries.take(chroma_size, 1, dtype) for _ in range(2))
    gpu.draw("export/chroma.frag", chroma, rows, SUBSAMPLED=subsampled, u_source=signal)

    frame: Any = av.VideoFrame(signal.width, signal.height, pixel_format(signal.size, tags))
    for plane, texture in zip(frame.planes, (luma, *chroma), strict=True):
        samples = read_texture(texture)[..., 0]
        padded = np.frombuffer(plane, samples.dtype).reshape(
            -1, plane.line_size // samples.itemsize
        )
        padded[: texture.height, : texture.width] = samples
    tags.put_on(frame)
    return cast(av.VideoFrame, frame)


@cache
def _rows(tags: OutputTags, *, dither: bool) -> ShaderSnippet:
    """Each plane's texture value, as a row that multiplies (R', G', B', 1)."""
    bits, largest_word = (10, 65535) if tags.pq else (8, 255)
    zeros, spans = code_levels(tags.matrix, bits, full_range=False)
    codes = np.column_stack([spans[:, None] * np.linalg.inv(to_rgb(tags.matrix)), zeros])
    luma, cb, cr = map(tuple, (codes / largest_word).tolist())
    return ShaderSnippet(TO_LUMA=luma, TO_CB=cb, TO_CR=cr, DITHER_STEP=dither and 1 / largest_word)
