"""What HDR-VDP and DRI share: the eye's optics, its response to light, and its sensitivity.

The constants are the defaults of HDR-VDP 1.7. Skjerven's (4.107) and (4.108) are garbled.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.fft import dctn, idctn

from .windows import Plane

_ADAPTATION_DECADES = range(-3, 3)
"""The sensitivity is taken at these powers of ten cd/m², and interpolated between them."""
_ACCOMMODATION = 0.856 * 0.5**0.14
"""Of an eye focused at half a metre."""
_LOG_NITS = np.linspace(math.log(1e-6), math.log(1e12), 4096)


def threshold_contrast(nits: ArrayLike) -> Plane:
    """At the frequency that is easiest to see."""
    return np.asarray(0.00585 * ((3.49 / np.asarray(nits)) ** 0.494 + 1) ** 0.864)


_JND = np.cumsum(np.gradient(_LOG_NITS) / threshold_contrast(np.exp(_LOG_NITS)))


def relative_sensitivity(cycles_per_degree: ArrayLike, nits: float, angle: ArrayLike = 0) -> Plane:
    """Daly's contrast sensitivity, with its peak at 1."""
    a, b = 0.801 * (1 + 0.7 / nits) ** -0.2, 0.3 * (1 + 100 / nits) ** 0.15

    def radial(rho: Plane) -> Plane:
        decay = np.exp(-0.9 * b * rho)
        return np.asarray(
            ((3.23 * rho**-0.6) ** 5 + 1) ** -0.2 * a * rho * np.sqrt(decay * (decay + 0.06))
        )

    def oriented(rho: Plane, angle: ArrayLike) -> Plane:
        bandwidth = _ACCOMMODATION * (0.11 * np.cos(4 * np.asarray(angle)) + 0.89)
        return np.minimum(radial(rho), radial(rho / bandwidth))

    peak = oriented(np.geomspace(0.05, 30, 256), 0).max()
    return np.asarray(oriented(np.maximum(cycles_per_degree, 1e-6), angle) / peak)


def cosine_frequencies(shape: tuple[int, ...]) -> tuple[Plane, Plane]:
    """Cycles a pixel, down and across, of each term of a plane's cosine transform."""
    down, across = (np.arange(length) / (2 * length) for length in shape)
    return down[:, None], across[None, :]


class Observer:
    """An eye adapted to one picture. Filters act on the picture mirrored at its edges."""

    def __init__(self, adapting_nits: Plane, pixels_per_degree: float) -> None:
        down, across = cosine_frequencies(adapting_nits.shape)
        self._rho = np.hypot(down, across) * pixels_per_degree
        self._angle = np.arctan2(down, across)
        pupil_mm = 4.9 - 3 * math.tanh(0.4 * (np.log10(adapting_nits).mean() + 1))
        self._otf = np.exp(-((self._rho / (20.9 - 2.1 * pupil_mm)) ** (1.3 - 0.07 * pupil_mm)))
        self._adapted_nits = self._on_retina(adapting_nits)

    def contrast(self, nits: Plane) -> NDArray[np.float32]:
        """The picture in multiples of the least contrast that can be seen."""
        spectrum = dctn(np.interp(np.log(self._on_retina(nits)), _LOG_NITS, _JND))
        spectrum[0, 0] = 0
        levels = [10.0**decade for decade in _ADAPTATION_DECADES]
        contrast = np.zeros(nits.shape, np.float32)
        for level, hat in zip(levels, np.eye(len(levels)), strict=True):
            share = np.interp(self._adapted_nits, levels, hat)
            if share.any():
                # The sensitivity was measured through the optics, which have been applied already.
                sensitivity = relative_sensitivity(self._rho, level, self._angle)
                gain = np.minimum(sensitivity / np.maximum(self._otf, 1e-30), 1)
                contrast += share * idctn(spectrum * gain)
        return contrast

    def _on_retina(self, nits: Plane) -> Plane:
        # The filter stops at the pixels' own frequency, so it rings beside a very bright one.
        return np.asarray(np.maximum(idctn(dctn(nits) * self._otf), nits.min()))
