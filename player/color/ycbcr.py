"""From stored code values to R'G'B', by ITU-T H.273."""

import numpy as np
from numpy.typing import NDArray

from ..core.encoding import Curve, Matrix, Transfer
from .transfer import PQ_PEAK_NITS, nits_to_pq

_RED_AND_BLUE_WEIGHTS = {
    Matrix.BT601: (0.299, 0.114),
    Matrix.BT709: (0.2126, 0.0722),
    Matrix.BT2020: (0.2627, 0.0593),
    Matrix.BT2020_CL: (0.2627, 0.0593),
    Matrix.SMPTE240M: (0.212, 0.087),
    Matrix.FCC: (0.30, 0.11),
}

# ITU-R BT.2100.
RGB_TO_LMS = np.array([[1688, 2146, 262], [683, 2951, 462], [99, 309, 3688]]) / 4096
_PQ_TO_ICTCP = np.array([[2048, 2048, 0], [6610, -13613, 7003], [17933, -17390, -543]]) / 4096
_HLG_TO_ICTCP = np.array([[2048, 2048, 0], [3625, -7465, 3840], [9500, -9212, -288]]) / 4096


def to_rgb(matrix: Matrix, transfer: Transfer | Curve = Transfer.PQ) -> NDArray[np.float64]:
    """Y' in 0..1 and chroma in ±0.5 to R'G'B', or for ICtCp to L'M'S'.

    For constant luminance, which no matrix undoes, this is only near.
    """
    if matrix is Matrix.ICTCP:
        return np.asarray(
            np.linalg.inv(_HLG_TO_ICTCP if transfer is Transfer.HLG else _PQ_TO_ICTCP)
        )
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


def linear_to_rgb(matrix: Matrix) -> NDArray[np.float64]:
    """From the channels that the transfer function gives, which are not always red, green, blue."""
    if matrix is Matrix.ICTCP:
        return np.asarray(np.linalg.inv(RGB_TO_LMS))
    if matrix is Matrix.BT2020_CL:
        red, blue = _RED_AND_BLUE_WEIGHTS[matrix]
        return np.asarray(np.linalg.inv([[1.0, 0, 0], [red, 1 - red - blue, blue], [0.0, 0, 1]]))
    return np.eye(3)


def constant_luminance_gains(transfer: Transfer | Curve) -> tuple[float, ...]:
    """From Cr and Cb to R' - Y' and B' - Y': first where they are negative, then positive."""
    weights = np.array(_RED_AND_BLUE_WEIGHTS[Matrix.BT2020_CL])
    light = np.array([1 - weights, weights])
    if transfer is Transfer.PQ:
        signal = nits_to_pq(PQ_PEAK_NITS * light)
    elif transfer is Transfer.HLG:
        curved = 0.17883277 * np.log(12 * light - 0.28466892) + 0.55991073
        signal = np.where(light > 1 / 12, curved, np.sqrt(3 * light))
    else:
        signal = light if transfer is Transfer.LINEAR else 1.0993 * light**0.45 - 0.0993
    return (*(2 * signal[0]).tolist(), *(2 - 2 * signal[1]).tolist())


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
