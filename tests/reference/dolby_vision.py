"""Dolby Vision reshaping in float64, one pixel at a time."""

import colour
import numpy as np


def reshape_to_bt2020_nits(codes, dolby):
    lowest, highest = np.transpose(dolby.limits)
    y, u, v = signal = np.clip(np.asarray(codes) / 2**dolby.bit_depth, lowest, highest)
    terms = np.array([y, u, v, y * u, y * v, u * v, y * u * v])
    reshaped = []
    for x, pieces in zip(signal, dolby.pieces, strict=True):
        piece = [piece for piece in pieces if piece.start <= x][-1]
        value = np.polyval(piece.polynomial[::-1], x)
        if piece.mmr is not None:
            value += sum(row @ terms**power for power, row in enumerate(piece.mmr, 1))
        reshaped.append(value)
    pq = dolby.to_pq @ (np.clip(reshaped, 0, 1) - dolby.offset)
    return dolby.to_bt2020 @ colour.models.eotf_ST2084(np.clip(pq, 0, 1))
