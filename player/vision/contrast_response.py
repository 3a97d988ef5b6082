"""How strongly the eye responds to a contrast (Krawczyk 2007, section 6.2.2)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Section 6.3: found by matching the prediction to what could be seen in 18 pictures.
_CALIBRATION = 1.89


def threshold_contrast(adapted_nits: ArrayLike) -> NDArray[np.float64]:
    """The smallest visible ΔY/Y, by the threshold-versus-intensity function of CIE 19/2."""
    return 0.05936 * ((1.639 / np.asarray(adapted_nits, np.float64)) ** 0.4 + 1) ** 2.5


def response_jnd(log_contrast: ArrayLike, adapted_nits: ArrayLike) -> NDArray[np.float64]:
    """Equations (6.5), (6.7) and (6.8), for the log₁₀ of a luminance ratio. Above 1 it is seen."""
    transduced = 54.09288 * np.abs(np.asarray(log_contrast, np.float64)) ** 0.4185
    sensitivity = np.log(1.01) / np.log1p(threshold_contrast(adapted_nits))
    return np.asarray(transduced * sensitivity * _CALIBRATION)
