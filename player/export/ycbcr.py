"""Converting a finished picture to an encoder's YCbCr planes, on the GPU."""

from functools import cache
from typing import Any, NamedTuple, cast

import av
import moderngl
import numpy as np

from ..color.ycbcr import code_levels, to_rgb
from ..core.frame import Size
from ..gpu.device import Gpu, read_texture
from ..gpu.snippet import ShaderSnippet, Unfiltered
from .tags import OutputTags


class PlanarFormat(NamedTuple):
    """Planar YCbCr, by its chroma subsampling and bit depth."""

    chroma: int
    """420, 422 or 444."""
    bits: int

    @property
    def name(self) -> str:
        """FFmpeg's name for the format."""
        return f"yuv{self.chroma}p{'10le' if self.bits == 10 else ''}"

    @property
    def chroma_step(self) -> Size:
        """The pixels across and down that share a chroma sample."""
        return {420: (2, 2), 422: (2, 1), 444: (1, 1)}[self.chroma]

    def fits(self, size: Size) -> bool:
        return all(side % step == 0 for side, step in zip(size, self.chroma_step, strict=True))


def to_video_frame(
    gpu: Gpu, signal: moderngl.Texture, tags: OutputTags, format_: PlanarFormat, *, dither: bool
) -> av.VideoFrame:
    """A tagged limited-range frame, from a texture of R'G'B' in 0..1."""
    dtype = "nu2" if format_.bits > 8 else "f1"
    across, down = format_.chroma_step
    chroma_size = signal.width // across, signal.height // down
    matrix = _matrix(tags, format_.bits, dither=dither)
    luma = gpu.compute(
        "export/luma.frag",
        signal.size,
        matrix,
        components=1,
        dtype=dtype,
        u_source=Unfiltered(signal),
    )
    chroma = tuple(gpu.temporaries.take(chroma_size, 1, dtype) for _ in range(2))
    gpu.draw("export/chroma.frag", chroma, matrix, SUBSAMPLED=across > 1, u_source=signal)

    frame: Any = av.VideoFrame(signal.width, signal.height, format_.name)
    for plane, texture in zip(frame.planes, (luma, *chroma), strict=True):
        samples = read_texture(texture)[..., 0]
        padded = np.frombuffer(plane, samples.dtype).reshape(
            -1, plane.line_size // samples.itemsize
        )
        padded[: texture.height, : texture.width] = samples
    tags.apply_to(frame)
    return cast(av.VideoFrame, frame)


@cache
def _matrix(tags: OutputTags, bits: int, *, dither: bool) -> ShaderSnippet:
    """The shaders' matrix: for each plane, a row that multiplies (R', G', B', 1)."""
    largest_word = 65535 if bits > 8 else 255
    zeros, spans = code_levels(tags.matrix, bits, full_range=False)
    codes = np.column_stack([spans[:, None] * np.linalg.inv(to_rgb(tags.matrix)), zeros])
    luma, cb, cr = map(tuple, (codes / largest_word).tolist())
    return ShaderSnippet(TO_LUMA=luma, TO_CB=cb, TO_CR=cr, DITHER_STEP=dither and 1 / largest_word)
