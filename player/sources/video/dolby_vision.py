"""Dolby Vision's per-frame metadata (RPU), read from FFmpeg's `AVDOVIMetadata` struct."""

import struct
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...color.transfer import pq_to_nits
from ...color.ycbcr import RGB_TO_LMS
from ...core.dolby_vision import MAX_PIECES, DolbyVision, Piece
from ...workarounds.pyav import SideData
from .side_data import plausible_scene_peak

# Where the header, mapping, colour and extension blocks are; then the blocks' size and count.
_OFFSETS = struct.Struct("@5Ni")
# vdr_rpu_profile, coef_log2_denom, bl_bit_depth, disable_residual_flag.
_HEADER = struct.Struct("=4xB3xB2xB4xB")
_CURVES_OFFSET = 8
_CURVE = np.dtype(
    [
        ("pivot_count", "u1"),
        ("pivots", "u2", MAX_PIECES + 1),
        ("is_mmr", "i4", MAX_PIECES),
        ("polynomial_order", "u1", MAX_PIECES),
        ("polynomial", "i8", (MAX_PIECES, 3)),
        ("mmr_order", "u1", MAX_PIECES),
        ("mmr_constant", "i8", MAX_PIECES),
        ("mmr", "i8", (MAX_PIECES, 3, 7)),
    ],
    align=True,
)
# Two matrices and an offset as ratios of integers.
_COLOR = struct.Struct("=4x168s")
# An extension block's level and, for level 1, the scene's brightest 12-bit PQ code.
_BLOCK = struct.Struct("=B5xH")
_MAX_BLOCKS = 32
_MAX_12_BIT_CODE = 4095

# Dolby's LMS is that of ICtCp (ITU-R BT.2100) before its 4% of crosstalk.
_CROSSTALK = 0.88 * np.eye(3) + 0.04
_LMS_TO_BT2020 = np.linalg.inv(RGB_TO_LMS) @ _CROSSTALK
_IPT_CROSSTALK = 0.94 * np.eye(3) + 0.02
_IPT_TO_PQ = np.array([[8192, 799, 1681], [8192, -933, 1091], [8192, 267, -5545]]) / 8192


class Rpu(NamedTuple):
    """One frame's Dolby Vision metadata."""

    reshaping: DolbyVision
    is_ipt: bool
    """Profiles 5 and 10.0, whose pictures mean nothing until they are reshaped."""
    has_enhancement_layer: bool
    peak_nits: float | None


def read_rpu(side_data: SideData) -> Rpu | None:
    """A frame's RPU; None if it has none, or one that makes no sense."""
    data = side_data.get("DOVI_METADATA")
    if data is None:
        return None
    try:
        header_at, mapping_at, color_at, *blocks = _OFFSETS.unpack_from(data)
        profile, fraction_bits, bit_depth, no_residual = _HEADER.unpack_from(data, header_at)
        curves = bytes(data[mapping_at + _CURVES_OFFSET :][: 3 * _CURVE.itemsize])
        (color,) = _COLOR.unpack_from(data, color_at)
        reshaping = _reshaping(curves, color, fraction_bits, bit_depth)
        return Rpu(reshaping, profile == 0, not no_residual, _peak_nits(data, *blocks))
    except (struct.error, ValueError, OverflowError):
        return None


@lru_cache(maxsize=4)
def plain_ipt(bit_depth: int) -> Rpu:
    """A stand-in for a missing RPU: the usual matrices, and no reshaping."""
    reshaping = DolbyVision(
        bit_depth,
        pieces=((Piece(0.0, (0.0, 1.0, 0.0)),),) * 3,
        limits=((0.0, 1.0),) * 3,
        offset=np.array([0, 0.5, 0.5]),
        to_pq=_IPT_TO_PQ,
        to_bt2020=_LMS_TO_BT2020 @ np.linalg.inv(_IPT_CROSSTALK),
    )
    return Rpu(reshaping, is_ipt=True, has_enhancement_layer=False, peak_nits=None)


def _peak_nits(data: memoryview, start: int, size: int, count: int) -> float | None:
    for index in range(min(count, _MAX_BLOCKS)):
        level, code = _BLOCK.unpack_from(data, start + index * size)
        if level == 1:
            return plausible_scene_peak(_code_to_nits(code))
    return None


@lru_cache(maxsize=64)
def _code_to_nits(code: int) -> float:
    return float(pq_to_nits(code / _MAX_12_BIT_CODE))


@lru_cache(maxsize=8)
def _reshaping(curve_data: bytes, color: bytes, fraction_bits: int, bit_depth: int) -> DolbyVision:
    """The reshaping curves and matrices, cached because they last through a scene."""
    curves = np.frombuffer(curve_data, _CURVE, 3)
    numerators, denominators = np.frombuffer(color, np.int32).reshape(-1, 2).T
    if not (8 <= bit_depth <= 16 and fraction_bits <= 32 and denominators.all()):
        raise ValueError("implausible header")
    ratios = numerators / denominators
    pivots = [_pivots(curve) / 2**bit_depth for curve in curves]
    return DolbyVision(
        bit_depth,
        pieces=tuple(
            tuple(_piece(curve, i, start, 0.5**fraction_bits) for i, start in enumerate(edges[:-1]))
            for curve, edges in zip(curves, pivots, strict=True)
        ),
        limits=tuple((float(edges[0]), float(edges[-1])) for edges in pivots),
        offset=ratios[9:12],
        # The matrix is stated for a 12-bit signal whose top code is 1.
        to_pq=ratios[:9].reshape(3, 3) * (_MAX_12_BIT_CODE + 1) / _MAX_12_BIT_CODE,
        to_bt2020=_LMS_TO_BT2020 @ ratios[12:].reshape(3, 3),
    )


def _pivots(curve: Any) -> NDArray[np.float64]:
    count = int(curve["pivot_count"])
    pivots = np.asarray(curve["pivots"][:count], np.float64)
    if not 2 <= count <= MAX_PIECES + 1 or (np.diff(pivots) < 0).any():
        raise ValueError("implausible pivots")
    return pivots


def _piece(curve: Any, index: int, start: float, unit: float) -> Piece:
    # Weights past the stated order may be left over from an earlier frame.
    if curve["is_mmr"][index]:
        weights = curve["mmr"][index] * unit
        weights[curve["mmr_order"][index] :] = 0
        return Piece(float(start), (float(curve["mmr_constant"][index] * unit), 0, 0), weights)
    constant, linear, square = (curve["polynomial"][index] * unit).tolist()
    has_square = curve["polynomial_order"][index] > 1
    return Piece(float(start), (constant, linear, square if has_square else 0.0))
