"""What `source/dolby_vision.glsl` needs to reshape a frame."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..core.dolby_vision import MAX_PIECES, DolbyVision
from ..gpu.snippet import ShaderSnippet, matrix_uniform

_OUT_OF_REACH = 2.0


@lru_cache(maxsize=8)
def reshaping(dolby: DolbyVision) -> ShaderSnippet:
    polynomials = np.zeros((3, MAX_PIECES, 4))
    polynomials[..., 3] = _OUT_OF_REACH
    spans, weights = [], []
    for component, pieces in enumerate(dolby.pieces):
        ends = [piece.start for piece in pieces[1:]] + [_OUT_OF_REACH]
        for index, (piece, end) in enumerate(zip(pieces, ends, strict=True)):
            polynomials[component, index] = (*piece.polynomial, piece.start)
            if piece.mmr is not None:
                spans.append((piece.start, end, component))
                # Each power's seven weights fill a vec3 and a vec4.
                weights.append(np.insert(piece.mmr, 3, 0, axis=1))
    lowest, highest = zip(*dolby.limits, strict=True)
    return ShaderSnippet(
        DOLBY_VISION=True,
        # Chroma is mostly one piece, and few variants mean few pauses to compile them.
        DOLBY_PIECES=(MAX_PIECES, *(MAX_PIECES if dolby.pieces[c][1:] else 1 for c in (1, 2))),
        DOLBY_MMR_PIECES=len(spans),
        u_dolby_scale=1 - 0.5**dolby.bit_depth,
        u_dolby_lowest=lowest,
        u_dolby_highest=highest,
        u_dolby_polynomials=_floats(polynomials),
        u_dolby_mmr_spans=_floats(spans),
        u_dolby_mmr_weights=_floats(weights),
        u_dolby_offset=_floats(dolby.offset),
        u_dolby_to_pq=matrix_uniform(dolby.to_pq),
        u_dolby_to_bt2020=matrix_uniform(dolby.to_bt2020),
    )


def _floats(values: ArrayLike) -> bytes:
    return np.asarray(values, np.float32).tobytes()
