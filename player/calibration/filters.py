"""Box filters in NumPy alone, since merging needs no extra."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Gray = NDArray[np.float32]


def shrink(plane: NDArray[Any], factor: int) -> Gray:
    """Means of whole blocks."""
    height, width = (side // factor * factor for side in plane.shape)
    rows = sum(plane[row:height:factor, :width].astype(np.float32) for row in range(factor))
    blocks = sum(np.asarray(rows)[:, column::factor] for column in range(factor))
    return np.asarray(blocks / factor**2, np.float32)


def box_mean(planes: Gray, radius: int) -> Gray:
    """A box blur over the last two axes, with the edges repeated."""
    *_, height, width = planes.shape
    padded = np.pad(planes, [(0, 0)] * (planes.ndim - 2) + [(radius, radius)] * 2, "edge")
    taps = range(2 * radius + 1)
    rows = np.asarray(sum(padded[..., tap : tap + height, :] for tap in taps))
    return np.asarray(sum(rows[..., tap : tap + width] for tap in taps) / len(taps) ** 2)
