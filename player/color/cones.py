"""Matrices to cone responses."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.encoding import BT709
from .primaries import rgb_to_xyz

XYZ_TO_LMS = np.array([[0.4002, 0.7075, -0.0807], [-0.2280, 1.1500, 0.0612], [0.0, 0.0, 0.9184]])
"""Hunt, Pointer and Estévez's cones, as Ebner and Fairchild (1998) scale them for IPT."""


def _from_rgb(from_xyz: ArrayLike) -> NDArray[np.float64]:
    """The same from linear Rec.709, scaled so that white gives exactly 1 in each cone."""
    matrix = np.asarray(from_xyz) @ rgb_to_xyz(BT709)
    return np.asarray(matrix / matrix.sum(axis=1, keepdims=True))


HUNT_POINTER_ESTEVEZ = _from_rgb(XYZ_TO_LMS)
CAT02 = _from_rgb([[0.7328, 0.4296, -0.1624], [-0.7036, 1.6975, 0.0061], [0.003, 0.0136, 0.9834]])
"""CIECAM02's sharpened responses, for chromatic adaptation."""
