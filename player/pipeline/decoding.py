"""What the shaders need to turn an encoding's samples into light."""

from functools import lru_cache

import numpy as np

from ..color.primaries import conversion, rgb_to_xyz
from ..color.ycbcr import code_levels, constant_luminance_gains, linear_to_rgb, to_rgb
from ..core.encoding import Curve, Encoding, Matrix
from ..core.frame import Size
from ..gpu.snippet import ShaderSnippet, matrix_define


@lru_cache(maxsize=16)
def decoding(encoding: Encoding, word_bits: int | None, *, gray: bool) -> ShaderSnippet:
    """The range, matrix and transfer for `source/light.glsl`. `word_bits` is None for floats."""
    matrix = Matrix.RGB if gray else encoding.matrix
    if word_bits is None:
        scale, offset = np.ones(3), np.zeros(3)
    else:
        depth = encoding.bit_depth or word_bits
        zeros, spans = code_levels(matrix, depth, full_range=encoding.full_range)
        scale, offset = largest_code(encoding, word_bits) / spans, -zeros / spans
    transfer = encoding.transfer
    name = "CURVE" if isinstance(transfer, Curve) else transfer.name
    is_constant_luminance = matrix is Matrix.BT2020_CL
    # There the shader is given Cr, Y' and Cb, and adds luma to the other two itself.
    to_signal = np.eye(3)[[2, 0, 1]] if is_constant_luminance else to_rgb(matrix, transfer)
    channels = linear_to_rgb(matrix)
    return ShaderSnippet(
        CHROMA_GAINS=is_constant_luminance and constant_luminance_gains(transfer),
        **{f"TRANSFER_{name}": True},
        STRAIGHT_ALPHA=encoding.straight_alpha,
        GRAY=gray,
        TO_SIGNAL=matrix_define(to_signal * scale),
        SIGNAL_OFFSET=tuple((to_signal @ offset).tolist()),
        TO_WORKING=matrix_define(conversion(encoding.primaries) @ channels),
        SOURCE_LUMINANCE_WEIGHTS=tuple((rgb_to_xyz(encoding.primaries)[1] @ channels).tolist()),
        u_nits_per_unit=encoding.nits_per_unit,
    )


def largest_code(encoding: Encoding, word_bits: int) -> float:
    """The code that a shader reads as 1.0, since textures normalize by the largest word."""
    spare_bits = word_bits - (encoding.bit_depth or word_bits) if encoding.msb_aligned else 0
    return float((2**word_bits - 1) / 2**spare_bits)


def chroma_window(encoding: Encoding, luma_size: Size, chroma_size: Size) -> tuple[float, ...]:
    """The scale and offset from a position in the luma plane to the same place in the chroma."""
    scales, offsets = [], []
    for luma, chroma, step, siting in zip(
        luma_size, chroma_size, encoding.subsampling, encoding.chroma_siting, strict=True
    ):
        scales.append(luma / (step * chroma))
        offsets.append((0.5 - siting) * (step - 1) / (step * chroma))
    return (*scales, *offsets)
