"""RGB colour spaces and the matrices between them."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..core.encoding import BT709, D65, Chromaticity, Primaries

Matrix3 = NDArray[np.float64]

_P3 = ((0.680, 0.320), (0.265, 0.690), (0.150, 0.060))
_ACES_WHITE = (0.32168, 0.33767)

BT2020 = Primaries((0.708, 0.292), (0.170, 0.797), (0.131, 0.046), D65)
PRIMARIES = {
    "bt709": BT709,
    "bt2020": BT2020,
    "p3": Primaries(*_P3, D65),
    "dci-p3": Primaries(*_P3, (0.314, 0.351)),
    "bt601-525": Primaries((0.630, 0.340), (0.310, 0.595), (0.155, 0.070), D65),
    "bt601-625": Primaries((0.64, 0.33), (0.29, 0.60), (0.15, 0.06), D65),
    "adobe-rgb": Primaries((0.64, 0.33), (0.21, 0.71), (0.15, 0.06), D65),
    "aces-ap0": Primaries((0.7347, 0.2653), (0.0, 1.0), (0.0001, -0.077), _ACES_WHITE),
    "aces-ap1": Primaries((0.713, 0.293), (0.165, 0.830), (0.128, 0.044), _ACES_WHITE),
    "apple-wide-gamut": Primaries((0.725, 0.301), (0.221, 0.814), (0.068, -0.076), D65),
    "xyz": Primaries((1.0, 0.0), (0.0, 1.0), (0.0, 0.0), (1 / 3, 1 / 3)),
}

_BRADFORD = np.array(
    [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]
)


def _white_xyz(white: Chromaticity) -> NDArray[np.float64]:
    x, y = white
    return np.array([x, y, 1 - x - y]) / y


def rgb_to_xyz(primaries: Primaries) -> Matrix3:
    """The normalised primary matrix of SMPTE RP 177."""
    corners = np.array([(x, y, 1 - x - y) for x, y in primaries[:3]]).T
    return np.asarray(corners * np.linalg.solve(corners, _white_xyz(primaries.white)))


def white_adaptation(source: Chromaticity, target: Chromaticity) -> Matrix3:
    """The Bradford transform, on XYZ."""
    gains = (_BRADFORD @ _white_xyz(target)) / (_BRADFORD @ _white_xyz(source))
    return np.asarray(np.linalg.inv(_BRADFORD) @ np.diag(gains) @ _BRADFORD)


@lru_cache(maxsize=64)
def conversion(source: Primaries, target: Primaries = BT709) -> Matrix3:
    """Linear RGB in `source` to linear RGB in `target`, with white staying white.

    CIE XYZ is the exception: its equal-energy white only defines the axes, and says nothing
    of what the viewer was adapted to.
    """
    # Files store chromaticities as float32.
    if np.allclose(source, target, rtol=0, atol=1e-6):
        return np.eye(3)
    to_xyz = rgb_to_xyz(source)
    if not (_is_xyz(source) or _is_xyz(target)):
        to_xyz = white_adaptation(source.white, target.white) @ to_xyz
    return np.linalg.inv(rgb_to_xyz(target)) @ to_xyz


def _is_xyz(primaries: Primaries) -> bool:
    return bool(np.allclose(primaries, PRIMARIES["xyz"], atol=1e-3))


def primaries_name(primaries: Primaries) -> str:
    """The usual name, or else the chromaticities."""
    for name, known in PRIMARIES.items():
        if np.allclose(primaries, known, atol=2e-3):
            return name
    return " ".join(f"({x:.4f}, {y:.4f})" for x, y in primaries)


LUMINANCE_WEIGHTS = rgb_to_xyz(BT709)[1]
"""Luminance from the working space, linear Rec.709."""
