"""How a frame's numbers stand for light."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .dolby_vision import DolbyVision

REFERENCE_WHITE_NITS = 203.0
"""Diffuse white by ITU-R BT.2408: SDR's white, and 1.0 in uncalibrated scene light."""

Chromaticity = tuple[float, float]


class Primaries(NamedTuple):
    """CIE 1931 xy of the three primaries and the white point."""

    red: Chromaticity
    green: Chromaticity
    blue: Chromaticity
    white: Chromaticity


class MasteringDisplay(NamedTuple):
    """The screen that HDR video was graded on, by SMPTE ST 2086."""

    primaries: Primaries
    black_nits: float
    peak_nits: float


D65 = (0.3127, 0.3290)
BT709 = Primaries((0.64, 0.33), (0.30, 0.60), (0.15, 0.06), D65)


class Transfer(StrEnum):
    LINEAR = "linear"
    SRGB = "srgb"
    """All SDR video too: decoding with the screen's own curve lets it come out as it went in."""
    PQ = "pq"
    HLG = "hlg"
    """As shown on the 1,000 cd/m² reference display."""


class Matrix(StrEnum):
    RGB = "rgb"
    BT601 = "bt601"
    BT709 = "bt709"
    BT2020 = "bt2020"
    SMPTE240M = "smpte240m"
    FCC = "fcc"
    YCGCO = "ycgco"
    BT2020_CL = "bt2020-cl"
    """Constant luminance: luma is coded from true luminance, and green is found in linear light."""
    ICTCP = "ictcp"


@dataclass(frozen=True, eq=False)
class Curve:
    """A transfer function given as a table: a camera's response, a log curve, an ICC curve."""

    table: NDArray[np.float32]
    """(n, 3) linear RGB, at n ≤ 4096 signal values evenly spaced from 0 to 1."""


@dataclass(frozen=True)
class Encoding:
    transfer: Transfer | Curve = Transfer.LINEAR
    primaries: Primaries = BT709
    matrix: Matrix = Matrix.RGB
    full_range: bool = True
    bit_depth: int | None = None
    """The bits in use in an integer sample. None means all of them."""
    msb_aligned: bool = False
    """Those bits are at the top of the word, as in P010."""
    subsampling: tuple[int, int] = (1, 1)
    """Luma samples to each chroma sample, across and down."""
    chroma_siting: tuple[float, float] = (0.5, 0.5)
    """Where chroma sits in its block: 0 on the first luma sample, 0.5 centred, 1 on the last."""
    nits_per_unit: float = REFERENCE_WHITE_NITS
    """What a decoded 1.0 stands for. PQ and HLG are absolute and ignore it."""
    straight_alpha: bool = False
    """A fourth channel holds alpha that the colours are not yet multiplied by."""
    dolby_vision: DolbyVision | None = None
    """Turns the three components, taken as full-range RGB, into light in place of the PQ curve."""
