"""The share of pixels with a channel at the top of its range."""

import numpy as np

from .metric import Measurement, Metric, Score
from .pair import Pair

# Whatever rounds to the 8-bit code 255.
_TOP = 254.5 / 255


def _measure(pair: Pair) -> Measurement:
    clipped = np.asarray((pair.ldr_srgb >= _TOP).any(axis=-1), np.float64)
    return Measurement((float(clipped.mean()),), clipped)


CLIPPING = Metric(
    scores=(Score("clipped", "share of pixels with a channel at 255"),),
    measure=_measure,
    map_legend="red: a channel at 255",
)
