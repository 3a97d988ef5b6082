"""What `source/dolby_vision.glsl` needs to reshape a frame."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.dolby_vision import DolbyVision
from ..gpu.snippet import ShaderSnippet, matrix_define

_OUT_OF_REACH = 2.0
"""The end of a component's last piece: above any signal, which runs from 0 to 1."""
_MAX_LEVELS = 1 << 12


@lru_cache(maxsize=8)
def reshaping(dolby: DolbyVision) -> ShaderSnippet:
    """The shader's inputs, except `polynomials`. What is constant in a film is compiled in."""
    spans, weights = [], []
    for component, pieces in enumerate(dolby.pieces):
        ends = [piece.start for piece in pieces[1:]] + [_OUT_OF_REACH]
        for piece, end in zip(pieces, ends, strict=True):
            if piece.mmr is not None:
                spans.append((piece.start, end, component))
                # Each power's seven weights fill a vec3 and a vec4.
                weights.append(np.insert(piece.mmr, 3, 0, axis=1))
    lowest, highest = zip(*dolby.limits, strict=True)
    return ShaderSnippet(
        DOLBY_VISION=True,
        DOLBY_MMR_PIECES=len(spans),
        # From a share of the top code to a share of 2^bits.
        DOLBY_SCALE=1 - 0.5**dolby.bit_depth,
        DOLBY_OFFSET=tuple(dolby.offset.tolist()),
        DOLBY_TO_PQ=matrix_define(dolby.to_pq),
        DOLBY_TO_BT2020=matrix_define(dolby.to_bt2020),
        u_dolby_lowest=lowest,
        u_dolby_highest=highest,
        u_dolby_mmr_spans=_floats(spans),
        u_dolby_mmr_weights=_floats(weights),
    )


@lru_cache(maxsize=8)
def polynomials(dolby: DolbyVision) -> NDArray[np.float32]:
    """The texels of `u_dolby_polynomials`. Pieces start at whole codes, so each has one piece."""
    levels = min(2**dolby.bit_depth, _MAX_LEVELS)
    table = np.zeros((3, levels, 4), np.float32)
    for row, pieces in zip(table, dolby.pieces, strict=True):
        for index, piece in enumerate(pieces):
            row[round(piece.start * levels) if index else 0 :, :3] = piece.polynomial
    return table


def _floats(values: ArrayLike) -> bytes:
    return np.asarray(values, np.float32).tobytes()
