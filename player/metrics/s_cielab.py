"""S-CIELAB (Zhang and Wandell 1996): the colour difference that survives the eye's blur."""

import math

import numpy as np
from scipy.fft import dctn, idctn

from .delta_e import MAP_LEGEND, color_difference
from .metric import normalized_metric
from .normalization import Normalized, Picture, transform
from .windows import Plane, gaussian_window

_PIXELS_PER_DEGREE = 45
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


def blur_as_seen(xyz: Picture) -> Picture:
    """A product of cosine transforms is a convolution with the picture mirrored at its edges."""
    opponent = transform(_XYZ_TO_OPPONENT, xyz)
    height, width = xyz.shape[1:]
    for channel, kernel in zip(opponent, _KERNELS, strict=True):
        gain = sum(
            np.outer(weight * _gain(height, degrees), _gain(width, degrees))
            for degrees, weight in kernel
        )
        channel[:] = idctn(dctn(channel) * gain)
    return transform(np.linalg.inv(_XYZ_TO_OPPONENT), opponent)


def _gain(length: int, width_degrees: float) -> Picture:
    """At each cosine's frequency, for a Gaussian cut off at one degree as the authors cut it."""
    sigma_pixels = width_degrees * _PIXELS_PER_DEGREE / math.sqrt(8 * math.log(2))
    offsets = np.arange(_PIXELS_PER_DEGREE) - _PIXELS_PER_DEGREE // 2
    cosines = np.cos(np.outer(np.arange(length) * math.pi / length, offsets))
    return np.asarray(cosines @ gaussian_window(_PIXELS_PER_DEGREE, sigma_pixels), np.float32)


def _measure(pictures: Normalized) -> tuple[float, Plane]:
    return color_difference(blur_as_seen(pictures.source.xyz), blur_as_seen(pictures.result.xyz))


S_CIELAB = normalized_metric(
    "s_cielab", "mean ΔE after the eye's blur; 0 is identical", MAP_LEGEND, _measure
)
