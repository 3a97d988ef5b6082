"""Smoothing away the steps that few bits or hard compression leave in wide gradients.

It works on the stored codes at their own size, where a step is a known number of codes whatever
the transfer function and the window. Nothing in it is random, so a still picture stays still.
"""

import moderngl

from ..color.ycbcr import code_levels
from ..core.encoding import Encoding, Matrix
from ..gpu.device import Gpu
from ..gpu.snippet import ShaderSnippet
from .decoding import largest_code

_LEAST_CELL_PIXELS = 4
_CELLS_IN_SHORTER_SIDE = 270
_REACH_CELLS = 48


def deband(
    gpu: Gpu,
    planes: ShaderSnippet,
    target: moderngl.Texture,
    encoding: Encoding,
    word_bits: int,
    threshold_codes: float,
) -> None:
    """Fill `target` with the samples of `planes`, a snippet for `source/planes.glsl`."""
    size = target.size
    cell = max(round(min(size) / _CELLS_IN_SHORTER_SIDE), _LEAST_CELL_PIXELS)
    grid = (-(-size[0] // cell), -(-size[1] // cell))
    depth = encoding.bit_depth or word_bits
    own_code = 1 / largest_code(encoding, word_bits)
    # Deeper sources band less, and hold fainter detail: their steps count in 9-bit codes.
    code = own_code * 2 ** max(depth - 9, 0)
    black = code_levels(encoding.matrix, depth, full_range=encoding.full_range)[0][0]
    threshold = ShaderSnippet(u_threshold=threshold_codes * code)
    cells = gpu.compute(
        "source/deband/cells.frag",
        grid,
        planes,
        threshold,
        CELL=cell,
        LUMA_FIRST=encoding.matrix is not Matrix.RGB or encoding.dolby_vision is not None,
        u_size=size,
        u_code=code,
        u_black=(float(black) + 0.5) * own_code,
    )
    for axis in (0, 1):
        cells = gpu.compute(
            "source/deband/smooth.frag",
            grid,
            threshold,
            AXIS=axis,
            REACH=_REACH_CELLS,
            u_cells=cells,
        )
    covered = (size[0] / (grid[0] * cell), size[1] / (grid[1] * cell))
    gpu.draw("source/deband/blend.frag", target, planes, u_smoothed=cells, u_covered=covered)
