"""PU21 (Mantiuk and Azimi 2021): luminance in steps that are equally easy to see."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

PU_MIN_NITS, PU_MAX_NITS = 0.005, 10000.0

# The variant "banding_glare".
_P1, _P2, _P3, _P4 = 0.353487901, 0.3734658629, 8.277049286e-05, 0.9062562627
_P5, _P6, _P7 = 0.09150303166, 0.9099517204, 596.3148142


def nits_to_pu(nits: ArrayLike) -> NDArray[np.float64]:
    """From 0 at the lowest valid luminance, through 256 at 100 cd/m², to 595."""
    power = np.clip(np.asarray(nits, np.float64), PU_MIN_NITS, PU_MAX_NITS) ** _P4
    return _P7 * (((_P1 + _P2 * power) / (1 + _P3 * power)) ** _P5 - _P6)


def pu_to_nits(value: ArrayLike) -> NDArray[np.float64]:
    valid = np.clip(np.asarray(value, np.float64), *nits_to_pu([PU_MIN_NITS, PU_MAX_NITS]))
    ratio = (valid / _P7 + _P6) ** (1 / _P5)
    return np.asarray(((ratio - _P1) / (_P2 - _P3 * ratio)) ** (1 / _P4))
