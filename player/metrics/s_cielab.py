"""S-CIELAB (Zhang and Wandell 1996): the colour difference that survives the eye's blur."""

import math

import numpy as np
from scipy.fft import dctn, idctn

from .delta_e import MAP_LEGEND, color_difference
from .metric import normalized_metric
from .normalization import Normalized, Picture, transform
from .windows import gaussian_window

_WIDTH_IN_SIGMAS = math.sqrt(8 * math.log(2))
# Skjerven's (4.114) has lost the signs of the first two rows' Z terms.
_XYZ_TO_OPPONENT = np.array(
    [
        [0.2787336, 0.7218031, -0.1065520],
        [-0.4487736, 0.2898056, 0.0771569],
        [0.0859513, -0.5899859, 0.5011089],
    ]
)
# For luminance, red-green and blue-yellow: each Gaussian's full width at half height in degrees,
# and its weight.
_KERNELS = (
    ((0.05, 1.00327), (0.225, 0.114416), (7.0, -0.117686)),
    ((0.0685, 0.616725), (0.826, 0.383275)),
    ((0.0920, 0.567885), (0.6451, 0.432115)),
)


def blur_as_seen(xyz: Picture, pixels_per_degree: float) -> Picture:
    """The picture under the eye's blur. Cosine transforms mirror it at its edges."""
    opponent = transform(_XYZ_TO_OPPONENT, xyz)
    for channel, kernel in zip(opponent, _KERNELS, strict=True):
        gain = sum(
            weight * np.outer(*(_gain(side, degrees, pixels_per_degree) for side in xyz.shape[1:]))
            for degrees, weight in kernel
        )
        channel[:] = idctn(dctn(channel) * gain)
    return transform(np.linalg.inv(_XYZ_TO_OPPONENT), opponent)


def chromatic_gains(cycles_per_degree: float) -> list[float]:
    """The gains of the red-green and the blue-yellow filter."""
    spread = math.pi * cycles_per_degree / _WIDTH_IN_SIGMAS
    return [
        sum(weight * math.exp(-2 * (spread * degrees) ** 2) for degrees, weight in kernel)
        for kernel in _KERNELS[1:]
    ]


def _gain(length: int, width_degrees: float, pixels_per_degree: float) -> Picture:
    """A Gaussian's gain at each cosine's frequency. The authors cut it off at one degree."""
    sigma_pixels = width_degrees * pixels_per_degree / _WIDTH_IN_SIGMAS
    taps = int(pixels_per_degree) | 1
    offsets = np.arange(taps) - taps // 2
    cosines = np.cos(np.outer(np.arange(length) * math.pi / length, offsets))
    return np.asarray(cosines @ gaussian_window(taps, sigma_pixels), np.float32)


def _as_seen(pictures: Normalized) -> tuple[Picture, Picture]:
    source, result, _, pixels_per_degree = pictures
    return blur_as_seen(source.xyz, pixels_per_degree), blur_as_seen(result.xyz, pixels_per_degree)


S_CIELAB = normalized_metric(
    "s_cielab",
    "mean ΔE after the eye's blur; 0 is identical",
    MAP_LEGEND,
    lambda pictures: color_difference(*_as_seen(pictures)),
)
S_CIELAB_MEDIAN = normalized_metric(
    "s_cielab_median",
    "median ΔE after the eye's blur; 0 is identical",
    MAP_LEGEND,
    lambda pictures: color_difference(*_as_seen(pictures), np.median),
    by_default=False,
)
