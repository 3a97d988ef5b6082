"""The few clean measurements that stand for all the pixels of a stack."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

FULL_SCALE = 65535
Picture = NDArray[np.uint16]
"""(h, w, 3) upright R'G'B' signal, where `FULL_SCALE` stands for 1."""
Samples = NDArray[np.float32]
"""(pictures, pixels, 3) signal from 0 to 1, at the same places in every picture."""

CLIPPING_POSITION = 0.97
"""The share of the way from floor to ceiling from which a signal says nothing."""

_SAMPLE_COUNT = 1 << 17
_GROUP_COUNT = 256


class Levels(NamedTuple):
    """The darkest signal that a channel was seen to give, and the one at which it stops rising."""

    floor: float
    ceiling: float

    def position(self, signal: NDArray[np.float64]) -> NDArray[np.float64]:
        """0 at the floor and 1 at the ceiling."""
        return (signal - self.floor) / max(self.ceiling - self.floor, 1 / FULL_SCALE)


class Groups(NamedTuple):
    """Pixels of one channel that saw the same light, with their noise averaged away."""

    signal: NDArray[np.float64]
    """(pictures, groups)."""
    sizes: NDArray[np.int64]

    @property
    def levels(self) -> Levels:
        # A group of a few pixels may be nothing but hot or dead ones.
        solid = self.sizes >= min(4, int(self.sizes.max()))
        signal = self.signal[:, solid]
        sizes = np.broadcast_to(self.sizes[solid], signal.shape)
        # Noise spreads the level at which a camera clips, so take the middle of that heap.
        top = signal >= signal.max() - 0.06 * np.ptp(signal)
        ceiling = np.quantile(signal[top], 0.5, weights=sizes[top], method="inverted_cdf")
        return Levels(float(signal.min()), float(ceiling))


def on_sample_grid(picture: NDArray[Any]) -> NDArray[Any]:
    height, width = picture.shape[:2]
    step = math.ceil(math.sqrt(height * width / _SAMPLE_COUNT))
    return picture[::step, ::step]


def sample_pixels(picture: Picture) -> NDArray[np.float32]:
    """One row of `Samples`: pixels on an even grid."""
    return on_sample_grid(picture).reshape(-1, 3).astype(np.float32) / np.float32(FULL_SCALE)


def steady_pixels(samples: Samples, exposures: NDArray[np.float64]) -> Samples:
    """Leave out pixels that more exposure made darker: things that moved, and painted borders."""
    rising = samples[np.argsort(exposures)]
    fall = (np.maximum.accumulate(rising) - rising).max(axis=(0, 2))
    noise = max(3 * np.quantile(fall, 0.7), 0.05 * np.ptp(samples))
    return samples[:, fall <= noise]


def group_pixels(signal: NDArray[np.float32]) -> Groups:
    """Group one channel's (pictures, pixels) by their sum over the stack, which rises with light.

    Fitting to single pixels would flatten the curve wherever noise is strong.
    """
    total = signal.sum(axis=0)
    order = np.argsort(total)
    # Squaring spends more groups on the shadows, where a linear sensor has most stops.
    edges = total.min() + np.ptp(total) * np.linspace(0, 1, _GROUP_COUNT + 1)[1:-1] ** 2
    parts = np.split(signal[:, order], np.searchsorted(total[order], edges), axis=1)
    parts = [part for part in parts if part.size]
    return Groups(
        np.stack([_trimmed_mean(part) for part in parts], axis=1),
        np.array([part.shape[1] for part in parts]),
    )


def _trimmed_mean(rows: NDArray[np.float32]) -> NDArray[np.float64]:
    count = rows.shape[1]
    kept = np.sort(rows, axis=1)[:, count // 5 : count - count // 5]
    return np.asarray(kept.mean(axis=1, dtype=np.float64))


def certainty(position: NDArray[np.float64]) -> NDArray[np.float64]:
    """The Gaussian of (A.6), lowered to reach 0 at the floor and a little short of clipping."""
    from_middle = np.clip(position / CLIPPING_POSITION, 0, 1) * 2 - 1
    return np.maximum(np.exp(-4 * from_middle**2) - math.exp(-4), 0) / (1 - math.exp(-4))
