"""The dynamic range independent metric (Aydın and others 2008): what became of visible contrast."""

import numpy as np
from numpy.typing import NDArray

from .cortex import Band, channels, without_margin
from .early_vision import Observer
from .loss_map import BLUE, GREEN, RED
from .metric import Measurement, Metric, Score
from .pair import Pair
from .windows import Plane

_DETECTION_RATE = 1.386
"""A contrast at the threshold is detected 3 times in 4."""
_VISIBILITY_RATE = 0.32
"""A contrast that is detected 19 times in 20 has an even chance to count as visible."""
_DOUBTFUL = 0.25
"""A product of two chances up to this is no sign of a change; equal pictures give such too."""
_COUNTED = 0.75


def distortions(reference_nits: Plane, test_nits: Plane, pixels_per_degree: float) -> Plane:
    """(3, h, w): the chances of loss, amplification and reversal."""
    reference, test = (
        Observer(nits, pixels_per_degree).contrast(nits) for nits in (reference_nits, test_nits)
    )
    unnoticed = np.ones((3, *test.shape))
    for channel in channels(reference, test):
        was_visible, was_invisible = _chances(channel.reference)
        is_visible, is_invisible = _chances(channel.test)
        reversal = was_visible * is_visible * (channel.reference * channel.test < 0)
        changes = was_visible * is_invisible, was_invisible * is_visible, reversal
        for total, chance in zip(unnoticed, changes, strict=True):
            # The band's own filter, as in (4.124), would take out the mean of a change.
            smooth = channel.smooth(chance * (chance > _DOUBTFUL))
            total *= 1 - without_margin(smooth, test.shape).clip(0, 1)
    return 1 - unnoticed


def _chances(contrast: Band) -> tuple[NDArray[np.floating], NDArray[np.floating]]:
    """The chances that a contrast is visible, and invisible. In between it is neither."""
    # Held short of where the exponentials turn denormal, which is slow.
    cubed = np.minimum(np.abs(contrast), 3.5) ** 3
    return 1 - np.exp(-_VISIBILITY_RATE * cubed), np.exp(-_DETECTION_RATE * cubed)


def _measure(pair: Pair) -> Measurement:
    """Skjerven's (5.11), and its three terms."""
    chances = distortions(
        10**pair.log_source, 10**pair.log_displayed, pair.display.pixels_per_degree
    )
    means = np.mean(chances * (chances > _COUNTED), axis=(1, 2))
    colors = np.array([GREEN, BLUE, RED], np.float32)[chances.argmax(axis=0)]
    return Measurement((float(means.mean()), *means.tolist()), chances.max(axis=0), colors)


DRI = Metric(
    scores=(
        Score("dri", "mean of the next three; 0 is no change in what is visible"),
        Score("dri_loss", "visible contrast that became invisible"),
        Score("dri_amplification", "invisible contrast that became visible"),
        Score("dri_reversal", "visible contrast that changed its sign"),
    ),
    measure=_measure,
    map_legend="green: contrast lost; blue: amplified; red: reversed",
    by_default=False,
)
