"""A look-ahead limiter, which turns the sound down around peaks so that nothing clips."""

import numpy as np
from numpy.typing import NDArray

_ATTACK_SECONDS = 0.005
_RELEASE_SECONDS = 0.5
"""The times in which the gain could cross its whole range, down and up."""


class Limiter:
    """A limiter that delays sound by `delay` samples, and changes none under the ceiling.

    All channels share one gain, so that a peak on one side does not move the others.
    """

    def __init__(self, channels: int, sample_rate: int, ceiling: float = 1.0) -> None:
        self.delay = round(_ATTACK_SECONDS * sample_rate)
        self._ceiling = ceiling
        self._release_step = 1 / (_RELEASE_SECONDS * sample_rate)
        self._held = np.zeros((self.delay, channels), np.float32)
        self._gain = 1.0

    def process(self, samples: NDArray[np.float32]) -> NDArray[np.float32]:
        """The next samples out, as many as go in. Both are (n, channels)."""
        count = len(samples)
        ahead = np.concatenate([self._held, samples])
        out, self._held = ahead[:count], ahead[count:]
        if count == 0 or (self._gain == 1 and np.abs(ahead).max() <= self._ceiling):
            return out
        allowed = self._ceiling / np.maximum(np.abs(ahead).max(axis=1), self._ceiling)
        attack = _slope_limited(allowed[::-1], 1 / self.delay)[::-1][:count]
        gain = _slope_limited(np.append(self._gain, attack), self._release_step)[1:]
        self._gain = round(float(gain[-1]), 9)
        out *= gain[:, None]
        return out.clip(-self._ceiling, self._ceiling, out=out)  # Only rounding is left to cut.


def _slope_limited(values: NDArray[np.floating], step: float) -> NDArray[np.float64]:
    """The highest curve under `values` that rises by at most `step` a sample."""
    ramp = np.arange(len(values), dtype=np.float64) * step
    return np.minimum.accumulate(values - ramp) + ramp
