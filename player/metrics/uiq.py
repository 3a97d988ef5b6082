"""The Universal Image Quality index (Wang and Bovik 2002) of the uniformly encoded luminance."""

import numpy as np

from .metric import normalized_metric
from .normalization import Normalized
from .windows import Plane, local_moments

_WINDOW = np.full(8, 1 / 8)
# In squared PU21 steps. The index has no constant to steady it where there is nothing to compare.
_NOTHING = 1e-8


def uiq_map(x: Plane, y: Plane) -> Plane:
    local = local_moments(x, y, _WINDOW)
    luminance = _ratio(2 * local.mean_x * local.mean_y, local.mean_x**2 + local.mean_y**2)
    return luminance * _ratio(2 * local.covariance, local.deviation_x**2 + local.deviation_y**2)


def _ratio(numerator: Plane, denominator: Plane) -> Plane:
    """Two flat or two black windows agree fully."""
    return np.where(denominator > _NOTHING, numerator / np.maximum(denominator, _NOTHING), 1.0)


def _measure(pictures: Normalized) -> tuple[float, Plane]:
    quality = uiq_map(pictures.source.pu, pictures.result.pu)
    return float(quality.mean()), 1 - quality


UIQ = normalized_metric(
    "uiq",
    "Universal Image Quality index; 1 is identical",
    "red: an index of 0 or less",
    _measure,
    higher_is_better=True,
)
