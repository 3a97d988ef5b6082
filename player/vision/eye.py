"""The eye's optics, and the Gaussian scales that stand in for them (Krawczyk 2007, chapter 4)."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

ROD_SECONDS = 0.4
"""The slower of the two time constants of adaptation."""

_FIRST_EXTENT_PIXELS = 1 / (2 * math.sqrt(2))
_SCALE_RATIO = 1.6
_PUPIL_RANGE_MILLIMETERS = (1.9, 6.6)


def scale_variance(scale: int) -> float:
    """In pixels², with scales counted from 0. The kernel (4.4) of extent s has variance s²/2."""
    return (_FIRST_EXTENT_PIXELS * _SCALE_RATIO**scale) ** 2 / 2


def glare_scale(pupil_millimeters: float, pixels_per_degree: float) -> float:
    """The fractional scale whose Gaussian best fits (4.10), up to the display's top frequency."""
    cycles_per_pixel = np.linspace(0, 0.5, 128)
    cutoff, shape = 20.9 - 2.1 * pupil_millimeters, 1.3 - 0.07 * pupil_millimeters
    eye = np.exp(-((cycles_per_pixel * pixels_per_degree / cutoff) ** shape))
    candidates = np.arange(-4, 9, 0.01)
    extents = _FIRST_EXTENT_PIXELS * _SCALE_RATIO**candidates
    gaussians = np.exp(-((np.pi * extents[:, None] * cycles_per_pixel) ** 2))
    return float(candidates[np.argmin(((gaussians - eye) ** 2).sum(axis=1))])


@lru_cache(maxsize=8)
def glare_scale_cubic(pixels_per_degree: float) -> tuple[float, ...]:
    """`glare_scale` as a cubic in the pupil's diameter, which only the GPU knows."""
    pupils = np.linspace(*_PUPIL_RANGE_MILLIMETERS, 9)
    scales = [glare_scale(pupil, pixels_per_degree) for pupil in pupils]
    return tuple(np.polynomial.polynomial.polyfit(pupils, scales, 3).tolist())


def gaussian_weights(variance: float, radius: int) -> NDArray[np.float64]:
    """A sampled Gaussian from its centre outwards; the whole kernel sums to 1."""
    weights = np.exp(-(np.arange(radius + 1.0) ** 2) / (2 * max(variance, 1e-9)))
    return np.asarray(weights / (2 * weights.sum() - weights[0]))


def field_degrees(distance_in_heights: float) -> float:
    """The angle that a picture's height fills."""
    return math.degrees(2 * math.atan(0.5 / distance_in_heights))


PEAK_CYCLES_PER_DEGREE = 7.9


def contrast_sensitivity(cycles_per_degree: float) -> float:
    """Mannos and Sakrison's (1974), which is nearly 1 at its peak."""
    frequency = 0.114 * cycles_per_degree
    return 2.6 * (0.0192 + frequency) * math.exp(-(frequency**1.1))
