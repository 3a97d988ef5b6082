"""The cortex transform: five octaves in six orientations, and a base band."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft2, next_fast_len, rfft2

Band = NDArray[np.float32]

_OCTAVES, _FANS = 5, 6
_BASE_SIGMA, _BASE_CUT = 1 / 72, 1 / 24
_MARGIN_PIXELS = 48
"""The picture is mirrored this far, which keeps opposite edges out of each other's bands."""


class Channel(NamedTuple):
    """One band of both pictures, with a margin."""

    reference: Band
    test: Band
    smooth: Callable[[Band], Band]
    """Takes out what is finer than the band, such as the dips where a wave crosses zero."""


def channels(reference: Band, test: Band) -> Iterator[Channel]:
    """The bands of two pictures, finest first. They add up to the pictures."""
    height, width = shape = [
        min(next_fast_len(side + 2 * _MARGIN_PIXELS, real=True), 2 * side) for side in test.shape
    ]
    margins = [(extra // 2, extra - extra // 2) for extra in np.subtract(shape, test.shape)]
    spectra = [rfft2(np.pad(plane, margins, "symmetric")) for plane in (reference, test)]

    def filtered(gain: Band, signal: Band) -> Band:
        return np.asarray(irfft2(rfft2(signal) * gain, shape))

    for band, mesa in _filters(height, width):
        first, second = (
            np.asarray(irfft2(spectrum * band, shape), np.float32) for spectrum in spectra
        )
        yield Channel(first, second, partial(filtered, mesa))


def without_margin(signal: Band, shape: tuple[int, ...]) -> NDArray[np.float64]:
    top, left = np.subtract(signal.shape, shape) // 2
    return signal[top:, left:][: shape[0], : shape[1]].astype(np.float64)


def _filters(height: int, width: int) -> Iterator[tuple[Band, Band]]:
    """Each band's gain, and that of the low-pass filter whose top octave it is."""
    down = np.fft.fftfreq(height).astype(np.float32)[:, None]
    across = np.fft.rfftfreq(width).astype(np.float32)
    frequency, fan_position = np.hypot(down, across), np.arctan2(down, across) * (_FANS / np.pi)
    base = np.exp(-0.5 * (frequency / _BASE_SIGMA) ** 2) * (frequency < _BASE_CUT)
    mesas = [_fall(frequency * 1.5 * 2**octave - 1) for octave in range(_OCTAVES)]
    fans = [
        _fall(np.abs((fan_position - fan + _FANS / 2) % _FANS - _FANS / 2)) for fan in range(_FANS)
    ]
    for mesa, below in zip(mesas, [*mesas[1:], base], strict=True):
        for fan in fans:
            yield (mesa - below) * fan, mesa
    yield base, base


def _fall(position: NDArray[np.floating]) -> Band:
    """A raised cosine, from 1 at 0 to 0 at 1."""
    return np.asarray(0.5 + 0.5 * np.cos(np.pi * position.clip(0, 1)), np.float32)
