"""What the small hosts show: a lamp over a grey scale of seven decades."""

import numpy as np
from numpy.typing import NDArray

WIDTH, HEIGHT = 640, 360


def chart_nits() -> NDArray[np.float32]:
    """Linear Rec.709, bottom row first."""
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    nits = 10.0 ** (x * 14 // WIDTH / 2 - 3)[..., None] * (1.2, 1.0, 0.7)
    nits[np.hypot(x - 200, y - 270) < 8] = (3e4, 2e4, 6e3)
    return np.asarray(nits, np.float32)
