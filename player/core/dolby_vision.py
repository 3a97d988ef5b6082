"""How a Dolby Vision base layer is reshaped into light, after ETSI GS CCM 001."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

MAX_PIECES = 8


class Piece(NamedTuple):
    """One component's new value, from `start` up to the next piece's. Signals are code / 2^bits."""

    start: float
    polynomial: tuple[float, float, float]
    """The weights of 1, x and x², where x is that component."""
    mmr: NDArray[np.float64] | None = None
    """Multivariate regression, added to it: (3, 7) weights of the first three powers of
    y, u, v, yu, yv, uv and yuv."""


@dataclass(frozen=True, eq=False)
class DolbyVision:
    bit_depth: int
    pieces: tuple[tuple[Piece, ...], ...]
    """For each of the three components, in rising order."""
    limits: tuple[tuple[float, float], ...]
    """Each component is first held to its range."""
    offset: NDArray[np.float64]
    """Taken from the reshaped signal."""
    to_pq: NDArray[np.float64]
    """3×3, from that to three PQ-coded channels."""
    to_bt2020: NDArray[np.float64]
    """3×3, from those channels' light to linear BT.2020."""
