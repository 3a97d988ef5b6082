"""From stored code values to R'G'B', by ITU-T H.273."""

import numpy as np
from numpy.typing import NDArray

from ..core.encoding import Matrix

_RED_AND_BLUE_WEIGHTS = {
    Matrix.BT601: (0.299, 0.114),
    Matrix.BT709: (0.2126, 0.0722),
    Matrix.BT2020: (0.2627, 0.0593),
    Matrix.SMPTE240M: (0.212, 0.087),
    Matrix.FCC: (0.30, 0.11),
}


def to_rgb(matrix: Matrix) -> NDArray[np.float64]:
    """Y' in 0..1 and chroma in ±0.5 to R'G'B'."""
    if matrix is Matrix.RGB:
        return np.eye(3)
    if matrix is Matrix.YCGCO:
        return np.array([[1.0, -1, 1], [1, 1, 0], [1, -1, -1]])
    red, blue = _RED_AND_BLUE_WEIGHTS[matrix]
    green = 1 - red - blue
    return np.array(
        [
            [1, 0, 2 * (1 - red)],
            [1, -2 * blue * (1 - blue) / green, -2 * red * (1 - red) / green],
            [1, 2 * (1 - blue), 0],
        ]
    )


def code_levels(
    matrix: Matrix, bit_depth: int, *, full_range: bool
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Each component's code for zero, and the number of codes in its unit range."""
    step = 2.0 ** (bit_depth - 8)
    top = 2.0**bit_depth - 1
    luma = (0.0, top) if full_range else (16 * step, 219 * step)
    chroma = luma if matrix is Matrix.RGB else (128 * step, top if full_range else 224 * step)
    zeros, spans = np.array([luma, chroma, chroma]).T
    return zeros, spans
