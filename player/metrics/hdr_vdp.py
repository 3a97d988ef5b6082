"""HDR-VDP (Mantiuk and others 2005): the chance that a viewer sees a difference at each pixel."""

import numpy as np

from .cortex import Band, Channel, channels, without_margin
from .early_vision import Observer
from .metric import Measurement, Metric, Score
from .pair import Pair
from .windows import Plane

_PSYCHOMETRIC_SLOPE = 3.5
# Skjerven's (4.110) lacks this factor, and so marks several times too much.
_MASKING_GAIN = 6


def detection_probability(
    reference_nits: Plane, test_nits: Plane, pixels_per_degree: float
) -> Plane:
    observer = Observer(reference_nits, pixels_per_degree)
    bands = channels(observer.contrast(reference_nits), observer.contrast(test_nits))
    total = sum(without_margin(_visibility(band), test_nits.shape) for band in bands)
    return np.asarray(-np.expm1(-total))


def _visibility(channel: Channel) -> Band:
    """Minus the logarithm of the chance to miss the difference, which adds up over channels."""
    masking = (
        channel.smooth(np.sqrt(np.hypot(1, np.square(_MASKING_GAIN * signal))))
        for signal in (channel.reference, channel.test)
    )
    threshold = np.maximum(np.minimum(*masking), 1)
    return np.asarray((np.abs(channel.test - channel.reference) / threshold) ** _PSYCHOMETRIC_SLOPE)


def _measure(pair: Pair) -> Measurement:
    probability = detection_probability(
        10**pair.log_source, 10**pair.log_displayed, pair.display.pixels_per_degree
    )
    shares = (float(np.mean(probability > level)) for level in (0.75, 0.95))
    return Measurement(tuple(shares), probability)


HDR_VDP = Metric(
    scores=(
        Score("hdr_vdp", "share of pixels where a difference is seen 3 times in 4; 0 is none"),
        Score("hdr_vdp_95", "the same, 19 times in 20"),
    ),
    measure=_measure,
    map_legend="red: a difference that is sure to be seen",
    by_default=False,
)
