"""Transfer functions on the CPU, for metadata, tables and metrics. Pictures use the GLSL ones."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

PQ_PEAK_NITS = 10000.0

# SMPTE ST 2084.
_M1, _M2 = 2610 / 16384, 2523 / 32
_C1, _C2, _C3 = 3424 / 4096, 2413 / 128, 2392 / 128


def pq_to_nits(signal: ArrayLike) -> NDArray[np.float64]:
    power = np.clip(np.asarray(signal, np.float64), 0, 1) ** (1 / _M2)
    return PQ_PEAK_NITS * (np.maximum(power - _C1, 0) / (_C2 - _C3 * power)) ** (1 / _M1)


def nits_to_pq(nits: ArrayLike) -> NDArray[np.float64]:
    power = np.clip(np.asarray(nits, np.float64) / PQ_PEAK_NITS, 0, 1) ** _M1
    return ((_C1 + _C2 * power) / (1 + _C3 * power)) ** _M2


def hlg_to_nits(rgb: ArrayLike, luminance_weights: ArrayLike) -> NDArray[np.float64]:
    """ITU-R BT.2100 on the 1,000 cd/m² display, for R'G'B' along the last axis."""
    a, b, c = 0.17883277, 0.28466892, 0.55991073
    signal = np.asarray(rgb, np.float64)
    scene = np.where(signal <= 0.5, signal**2 / 3, (np.exp((signal - c) / a) + b) / 12)
    return np.asarray(1000 * np.dot(scene, luminance_weights)[..., None] ** 0.2 * scene)


def srgb_to_linear(signal: ArrayLike) -> NDArray[np.float64]:
    """IEC 61966-2-1."""
    value = np.asarray(signal, np.float64)
    return np.where(value <= 0.04045, value / 12.92, ((np.abs(value) + 0.055) / 1.055) ** 2.4)


def linear_to_srgb(linear: ArrayLike) -> NDArray[np.float64]:
    value = np.asarray(linear, np.float64)
    return np.where(value <= 0.0031308, value * 12.92, 1.055 * np.abs(value) ** (1 / 2.4) - 0.055)
