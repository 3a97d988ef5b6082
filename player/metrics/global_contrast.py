"""Global Contrast Change (Krawczyk 2007, section 6.2.1)."""

import numpy as np

from .metric import Measurement, Metric, Score
from .pair import Pair

# In log₁₀ units; a narrower source is flat but for rounding.
_FLAT_RANGE = 1e-5


def _measure(pair: Pair) -> Measurement:
    """The slope C of (6.2), by least squares."""
    source, displayed = pair.log_source[pair.lit], pair.log_displayed[pair.lit]
    if source.size == 0 or np.ptp(source) < _FLAT_RANGE:
        return Measurement((1.0,))
    source -= source.mean()
    return Measurement((float(source @ (displayed - displayed.mean()) / (source @ source)),))


GLOBAL_CONTRAST = Metric(
    scores=(
        Score(
            "global_contrast_change",
            "slope of the tone curve; 1 is unchanged",
            higher_is_better=True,
        ),
    ),
    measure=_measure,
)
