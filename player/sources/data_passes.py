"""Pictures that hold numbers instead of light: depth, normals, motion, mattes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.encoding import BT709, Matrix, Transfer
from ..core.frame import DataRange, Light, RawFrame

_MAX_SAMPLES = 1 << 18
_EMPTY_DEPTH = 1e9
"""Renderers give an empty pixel a depth of 1e10 or more, or that of the far clipping plane."""
_OUTLIER_RATIO = 10.0
_ROUNDING = 0.02


def as_data(frame: RawFrame, stated: DataRange | None) -> RawFrame:
    """The frame with no curve or gamut to change its numbers, and a range that suits them."""
    encoding = replace(frame.encoding, transfer=Transfer.LINEAR, primaries=BT709, dolby_vision=None)
    if frame.planes[0].dtype.kind == "f":
        shown = stated or frame.data_range or fitted_range(frame.planes)
    elif stated and not _is_shares(stated):
        full_scale = _full_scale(frame)
        shown = DataRange(stated.low / full_scale, stated.high / full_scale)
    else:
        shown = stated or DataRange(0.0, 1.0)
    return replace(frame, encoding=encoding, light=Light.SCENE, peak_nits=None, data_range=shown)


def in_counts(frame: RawFrame, stated: DataRange | None, full_scale: int | None) -> RawFrame:
    """A grey or RGB picture of integers, as floats that hold those integers, with a fitted range.

    `full_scale` is the file's largest code, if its reader has rescaled the samples. Any other
    frame, and one with a stated range within 0 to 1, stays as it is.
    """
    is_float = frame.planes[0].dtype.kind == "f"
    has_counts = frame.encoding.matrix is Matrix.RGB and (full_scale or not is_float)
    if not has_counts or (stated and _is_shares(stated)):
        return frame
    top = 1 if is_float else _full_scale(frame)
    full_scale = full_scale or top
    planes = tuple(np.rint(plane * np.float32(full_scale / top)) for plane in frame.planes)
    if frame.has_alpha:
        word = 1 if is_float else np.iinfo(frame.planes[0].dtype).max
        planes[0][..., 3] = frame.planes[0][..., 3] / word
    shown = fitted_range(planes, far_value=math.inf)
    # Vectors are coded about the middle of the range, so fitting would turn them.
    if shown.high > full_scale / 2 and np.ptp(_samples(planes), axis=1).any():
        shown = DataRange(0.0, full_scale)
    encoding = replace(frame.encoding, bit_depth=None, full_range=True)
    return replace(frame, planes=planes, encoding=encoding, data_range=shown)


def _is_shares(stated: DataRange) -> bool:
    """Whether a range is in shares of the largest integer, and not in the integers themselves."""
    return stated.low >= -1 and stated.high <= 1


def _full_scale(frame: RawFrame) -> int:
    return int(2 ** (frame.encoding.bit_depth or 8 * frame.planes[0].itemsize) - 1)


def fitted_range(planes: Sequence[NDArray[Any]], far_value: float = _EMPTY_DEPTH) -> DataRange:
    """The range to show: 0 to 1 for shares, about 0 for signed values, else least to greatest."""
    samples = _samples(planes)
    values = _without_background(samples[np.abs(samples) < far_value])
    if not values.size:
        return DataRange(0.0, 1.0)
    low, high = float(values.min()), float(values.max())
    reach = max(-low, high)
    # A camera that looks along -Z gives depths that are all negative.
    if low < -_ROUNDING * reach and (high > 0 or samples.shape[1] > 1):
        reach = 1.0 if 0.5 < reach < 1 + _ROUNDING else reach
        return DataRange(-reach, reach)
    if low > -_ROUNDING and high < 1 + _ROUNDING:
        return DataRange(0.0, 1.0)
    return DataRange(low, high) if low < high else DataRange(min(2 * low, 0), max(2 * high, 0))


def holds_directions(planes: Sequence[NDArray[Any]]) -> bool:
    """Whether the pixels are unit vectors that point both ways, as normals are and no light is."""
    vectors = _samples(planes, _MAX_SAMPLES >> 8)
    vectors = vectors[np.all(np.abs(vectors) < _EMPTY_DEPTH, axis=1) & vectors.any(axis=1)]
    if vectors.shape[1] != 3 or not len(vectors):
        return False
    is_unit = np.abs(np.linalg.norm(vectors, axis=1) - 1) < _ROUNDING
    return bool(is_unit.mean() > 0.75 and vectors[is_unit].min() < -0.25)


def _samples(planes: Sequence[NDArray[Any]], max_count: int = _MAX_SAMPLES) -> NDArray[np.float32]:
    """A row for each pixel of a grid, without alpha."""
    height, width = planes[0].shape[:2]
    step = int((height * width / max_count) ** 0.5) + 1
    grid = np.dstack([plane[::step, ::step] for plane in planes])[..., :3]
    return grid.reshape(-1, grid.shape[2]).astype(np.float32)


def _without_background(values: NDArray[np.float32]) -> NDArray[np.float32]:
    """The values without a far plane or its blended edges, which would make all else black."""
    sizes = np.abs(values)
    nearer = sizes[(sizes > 0) & (sizes < sizes.max(initial=0))]
    if not nearer.size or sizes.max() < _OUTLIER_RATIO:
        return values
    return np.asarray(values[sizes <= _OUTLIER_RATIO * np.percentile(nearer, 80)])
