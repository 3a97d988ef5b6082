"""Local means, deviations and covariance under a sliding window."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import correlate1d

Plane = NDArray[np.float64]

# E[x²] − E[x]² is rounding noise below this share of E[x²].
_ROUNDING = 1e-14


class Moments(NamedTuple):
    """The statistics of two planes, at each place where the window lies wholly inside them."""

    mean_x: Plane
    mean_y: Plane
    deviation_x: Plane
    deviation_y: Plane
    covariance: Plane


def gaussian_window(taps: int = 11, sigma: float = 1.5) -> Plane:
    """One axis of a separable window. The defaults are those of SSIM and TMQI."""
    weights = np.exp(-0.5 * ((np.arange(taps) - (taps - 1) / 2) / sigma) ** 2)
    return np.asarray(weights / weights.sum())


def local_mean(plane: Plane, window: Plane) -> Plane:
    """Along an axis shorter than the window, only the window's middle is used."""
    for axis, length in enumerate(plane.shape):
        taps = min(len(window), length)
        weights = window[(len(window) - taps) // 2 :][:taps]
        inside = slice(taps // 2, length - (taps - 1) // 2)
        plane = correlate1d(plane, weights / weights.sum(), axis)
        plane = plane[:, inside] if axis else plane[inside]
    return plane


def local_moments(x: Plane, y: Plane, window: Plane) -> Moments:
    mean_x, mean_y = local_mean(x, window), local_mean(y, window)
    deviation_x, deviation_y = _deviation(x, mean_x, window), _deviation(y, mean_y, window)
    limit = deviation_x * deviation_y
    covariance = np.clip(local_mean(x * y, window) - mean_x * mean_y, -limit, limit)
    return Moments(mean_x, mean_y, deviation_x, deviation_y, covariance)


def _deviation(plane: Plane, mean: Plane, window: Plane) -> Plane:
    power = local_mean(plane * plane, window)
    variance = power - mean * mean
    return np.sqrt(np.where(variance > _ROUNDING * power, variance, 0.0))
