"""Peak signal-to-noise ratio of the uniformly encoded luminance."""

import math

import numpy as np

from .metric import normalized_metric
from .normalization import Normalized
from .windows import Plane

# Equal pictures would score infinity, which has no mean and no form in JSON.
_CEILING_DECIBELS = 100.0
_MAP_FULL_ERROR = 0.5


def _measure(pictures: Normalized) -> tuple[float, Plane]:
    error = (pictures.source.pu - pictures.result.pu) / pictures.white_pu
    power = max(float(np.mean(error**2)), 10 ** (-_CEILING_DECIBELS / 10))
    return -10 * math.log10(power), error / _MAP_FULL_ERROR


PSNR = normalized_metric(
    "psnr",
    "peak signal-to-noise ratio in dB; higher is better",
    f"red: darker by {_MAP_FULL_ERROR:.0%} of the range; blue: as much brighter",
    _measure,
    higher_is_better=True,
)
