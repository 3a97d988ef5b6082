"""Skjerven's framework (2011, section 5.5), which lets ordinary metrics compare HDR with SDR.

The tone-mapped picture's luminance is encoded uniformly, multiplied or raised until its white is
the source's, and decoded again with its own chromaticity.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..color.primaries import LUMINANCE_WEIGHTS, Matrix3, rgb_to_xyz
from ..core.encoding import BT709, REFERENCE_WHITE_NITS
from ..core.frame import Light
from ..vision.pu21 import PU_MIN_NITS, nits_to_pu, pu_to_nits
from .windows import Plane

Picture = NDArray[np.float32]

_RGB_TO_XYZ = rgb_to_xyz(BT709)
WHITE_XYZ = _RGB_TO_XYZ.sum(axis=1).astype(np.float32)
# A picture whose peak is under one step is black, and no factor can bring it up.
_ONE_STEP = 1.0
# About where photographs have their white: three stops above the log average.
_MAX_WHITE_OVER_AVERAGE = 8.0


class Encoded:
    """A picture whose luminance is `pu` and whose chromaticity is that of `rgb_nits`."""

    def __init__(self, pu: Plane, rgb_nits: Picture, white_nits: float) -> None:
        self.pu = pu
        self._rgb_nits = rgb_nits
        self._white_nits = white_nits

    @cached_property
    def xyz(self) -> Picture:
        """Channels first, with white at Y = 1."""
        xyz = transform(_RGB_TO_XYZ, np.moveaxis(self._rgb_nits, -1, 0))
        np.maximum(xyz, 0, out=xyz)
        # Black has no chromaticity, so grey fills it up to the encoding's floor.
        xyz += WHITE_XYZ[:, None, None] * np.maximum(PU_MIN_NITS - xyz[1], 0)
        xyz *= pu_to_nits(self.pu) / self._white_nits / xyz[1]
        # No real colour comes near this; a broken pixel with next to no luminance can.
        return np.minimum(xyz, 1e3, out=xyz)


class Normalized(NamedTuple):
    source: Encoded
    result: Encoded
    white_pu: float
    """The source's white, which is the range of both."""
    pixels_per_degree: float


def normalize(
    hdr_nits: Picture,
    ldr_nits: Picture,
    lit: NDArray[np.bool_],
    light: Light,
    pixels_per_degree: float,
) -> tuple[Normalized, Normalized]:
    """Equations (5.9) and (5.10), for two pictures that are each cut off at their white."""
    hdr, ldr = (np.maximum(rgb @ LUMINANCE_WEIGHTS, 0) for rgb in (hdr_nits, ldr_nits))
    # Light that was prepared for a screen has a known white.
    hdr_white = _white_nits(hdr, lit, 0.0 if light is Light.SCENE else REFERENCE_WHITE_NITS)
    # A picture gains nothing by being darker than its source.
    ldr_white = _white_nits(np.maximum(ldr, PU_MIN_NITS), lit, hdr_white)
    # The encoding has few steps in the dark, so a dim scene is taken at a screen's level.
    hdr_gain, ldr_gain = (
        max(REFERENCE_WHITE_NITS / white, 1.0) for white in (hdr_white, max(hdr_white, ldr_white))
    )
    hdr_pu = nits_to_pu(hdr_gain * np.minimum(hdr, hdr_white))
    ldr_pu = nits_to_pu(ldr_gain * np.minimum(ldr, ldr_white))
    hdr_peak, ldr_peak = (max(float(pu.max()), _ONE_STEP) for pu in (hdr_pu, ldr_pu))
    white_nits = float(pu_to_nits(hdr_peak))
    source = Encoded(hdr_pu, hdr_gain * hdr_nits, white_nits)
    ldr_nits = ldr_gain * ldr_nits
    multiplied = Encoded(ldr_pu * (hdr_peak / ldr_peak), ldr_nits, white_nits)
    raised = Encoded(np.maximum(ldr_pu + (hdr_peak - ldr_peak), 0), ldr_nits, white_nits)
    multiplicative = Normalized(source, multiplied, hdr_peak, pixels_per_degree)
    return multiplicative, multiplicative._replace(result=raised)


def _white_nits(nits: Plane, lit: NDArray[np.bool_], at_least_nits: float) -> float:
    """The luminance that counts as white: the peak, unless that is a lamp far above the rest.

    The thesis always takes the peak. But beside a lamp all else is then black, and a black picture
    scores best.
    """
    if not lit.any():
        return REFERENCE_WHITE_NITS
    log_average = np.exp(np.log(nits[lit]).mean())
    return float(min(nits.max(), max(_MAX_WHITE_OVER_AVERAGE * log_average, at_least_nits)))


def transform(matrix: Matrix3, channels: Picture) -> Picture:
    """Apply a colour matrix to a picture whose channels come first."""
    return np.asarray(np.einsum("ij,j...->i...", matrix.astype(np.float32), channels, order="C"))
