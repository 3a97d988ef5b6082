"""The Tone-Mapped image Quality Index (Yeganeh and Wang, IEEE TIP 22(2), 2013)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from ..color.primaries import LUMINANCE_WEIGHTS
from ..vision.eye import contrast_sensitivity
from .metric import Measurement, Metric, Score
from .pair import Pair
from .windows import Plane, gaussian_window, local_moments

# Each scale's frequency in cycles a degree, and its weight.
_SCALES = ((16, 0.0448), (8, 0.2856), (4, 0.3001), (2, 0.2363), (1, 0.1333))
_HDR_SPAN = 2.0**32 - 1
BLOCK_PIXELS = 11


class Tmqi(NamedTuple):
    """Each score runs from 0 to 1, which is best."""

    quality: float
    fidelity: float
    naturalness: float
    fidelity_maps: list[Plane]
    """One a scale, finest first, without the window's margin."""


def tmqi(hdr_nits: ArrayLike, ldr_srgb: ArrayLike) -> Tmqi:
    """Score an (h, w, 3) sRGB picture in 0..1 against linear Rec.709 light."""
    light = np.nan_to_num(np.asarray(hdr_nits, np.float64), posinf=0, neginf=0) @ LUMINANCE_WEIGHTS
    # The index was fitted to weighted 8-bit codes, not to the light that they stand for.
    codes = 255 * np.nan_to_num(np.asarray(ldr_srgb, np.float64)).clip(0, 1) @ LUMINANCE_WEIGHTS
    maps = _fidelity_maps(_stretched(light), codes)
    # A scale whose structure is inverted has a negative mean, which has no real power.
    fidelity = math.prod(
        max(float(plane.mean()), 0.0) ** weight
        for plane, (_, weight) in zip(maps, _SCALES, strict=True)
    )
    naturalness = statistical_naturalness(codes)
    return Tmqi(overall_quality(fidelity, naturalness), fidelity, naturalness, maps)


def overall_quality(fidelity: float, naturalness: float) -> float:
    return 0.8012 * math.pow(fidelity, 0.3046) + 0.1988 * math.pow(naturalness, 0.7088)


def _stretched(light: Plane) -> Plane:
    span = float(np.ptp(light))
    return np.asarray((light - light.min()) * (_HDR_SPAN / span if span else 0.0))


def _fidelity_maps(light: Plane, codes: Plane) -> list[Plane]:
    maps = []
    for cycles_per_degree, _ in _SCALES:
        local = local_moments(light, codes, gaussian_window())
        seen_hdr = _visibility(local.deviation_x, cycles_per_degree)
        seen_ldr = _visibility(local.deviation_y, cycles_per_degree)
        strength = (2 * seen_hdr * seen_ldr + 0.01) / (seen_hdr**2 + seen_ldr**2 + 0.01)
        structure = (local.covariance + 10) / (local.deviation_x * local.deviation_y + 10)
        maps.append(strength * structure)
        light, codes = _halved(light), _halved(codes)
    return maps


def _visibility(deviation: Plane, cycles_per_degree: float) -> Plane:
    """The chance that a contrast is seen, with Mannos and Sakrison's sensitivity."""
    sensitivity = 100 * contrast_sensitivity(cycles_per_degree)
    threshold = 128 / (1.4 * sensitivity)
    return np.asarray(ndtr(3 * (deviation / threshold - 1)))


def _halved(plane: Plane) -> Plane:
    even = np.pad(plane, [(0, length % 2) for length in plane.shape], mode="edge")
    return (even[::2, ::2] + even[::2, 1::2] + even[1::2, ::2] + even[1::2, 1::2]) / 4


def statistical_naturalness(codes: Plane) -> float:
    """How likely the brightness and contrast are among photographs, relative to the likeliest."""
    brightness = math.exp(-0.5 * ((float(codes.mean()) - 115.94) / 27.99) ** 2)
    contrast = min(_mean_block_deviation(codes) / 64.29, 1.0)
    # The beta density with shapes 4.4 and 10.1, over its value at the mode.
    mode = 3.4 / (3.4 + 9.1)
    return brightness * math.pow(contrast / mode, 3.4) * math.pow((1 - contrast) / (1 - mode), 9.1)


def _mean_block_deviation(codes: Plane) -> float:
    """Blocks past the edge are filled with black, as they are for published scores."""
    side = BLOCK_PIXELS
    padded = np.pad(codes, [(0, -length % side) for length in codes.shape])
    deviations = padded.reshape(len(padded) // side, side, -1, side).std(axis=(1, 3), ddof=1)
    rows, columns = (np.bincount(np.arange(length) // side) for length in codes.shape)
    return float(rows @ deviations @ columns / codes.size)


def _measure(pair: Pair) -> Measurement:
    quality, fidelity, naturalness, maps = tmqi(pair.hdr_nits, pair.ldr_srgb)
    return Measurement((quality, fidelity, naturalness), 1 - maps[0])


TMQI = Metric(
    scores=(
        Score("tmqi", "Tone-Mapped image Quality Index; 1 is best", higher_is_better=True),
        Score("tmqi_fidelity", "its structural fidelity", higher_is_better=True),
        Score("tmqi_naturalness", "its statistical naturalness", higher_is_better=True),
    ),
    measure=_measure,
    map_legend="red: fidelity lost at the finest scale",
)
