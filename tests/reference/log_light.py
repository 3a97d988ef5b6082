"""Shared by the references for operators on log luminance. Pictures must have no bars."""

from functools import lru_cache

import numpy as np
from scipy import sparse

from hdrplay.color.primaries import LUMINANCE_WEIGHTS

BLACK_NITS = 1e-7


def max_channel(rgb):
    """Many times faster than `max` over so short an axis."""
    return np.maximum(np.maximum(rgb[..., 0], rgb[..., 1]), rgb[..., 2])


def floor_nits(nits):
    luminance = nits @ LUMINANCE_WEIGHTS
    return np.exp(np.log(luminance[luminance > BLACK_NITS]).mean()) / 512


def stops_of(nits):
    return np.log2(np.maximum(nits @ LUMINANCE_WEIGHTS, floor_nits(nits)))


def color_ratios(nits, saturation):
    noise = 2 * floor_nits(nits)
    luminance = np.maximum(nits @ LUMINANCE_WEIGHTS, 0)[..., None]
    color = np.maximum(nits, 0) + noise
    ratios = color / (color @ LUMINANCE_WEIGHTS)[..., None]
    return ratios**saturation * luminance / (luminance + noise)


def fitted(values, outliers, stops, steepest):
    """`values` in stops from white."""
    low, bright, high = np.quantile(values, [outliers, 0.9, 1 - outliers])
    slope = min(stops / (high - low), steepest)
    mean = slope * (values.mean() - high)
    lift = 0.45 * max(min(-2.9 - mean, -0.9 - slope * (bright - high)), 0)
    return slope * (values - high) + min(lift, -2.4 - mean)


def shown(nits, stops, saturation):
    """sRGB codes for the colours of `nits` at `stops` from white."""
    rgb = color_ratios(nits, saturation) * 2 ** stops[..., None]
    level = np.maximum((rgb @ LUMINANCE_WEIGHTS + max_channel(rgb)) / 2, 0.5)[..., None]
    return encoded(rgb * (1 - 0.25 / level) / level)


def encoded(rgb):
    """sRGB codes, with what is past white moved towards its own grey."""
    gray = np.minimum(rgb @ LUMINANCE_WEIGHTS, 1)[..., None]
    excess = np.maximum(max_channel(rgb)[..., None] - gray, 1e-20)
    rgb = np.clip(gray + (rgb - gray) * np.minimum((1 - gray) / excess, 1), 0, 1)
    return 255 * np.where(rgb <= 0.0031308, 12.92 * rgb, 1.055 * rgb ** (1 / 2.4) - 0.055)


@lru_cache(256)
def _interpolation(old, new, offsets):
    """The matrix that averages linear interpolations at `offsets` from each new cell's centre."""
    centers = (np.arange(new) + 0.5) * old / new - 0.5
    at = np.clip(np.add.outer(offsets, centers), 0, old - 1).ravel()
    below, rows = at.astype(int), np.tile(np.arange(new), 2 * len(offsets))
    weights = np.r_[1 - (at - below), at - below] / len(offsets)
    columns = np.r_[below, np.minimum(below + 1, old - 1)]
    return sparse.csr_array((weights, (rows, columns)), shape=(new, old))


def resized(picture, shape, offsets=(0,)):
    sides = zip(picture.shape, shape, strict=True)
    down, across = (_interpolation(old, new, tuple(offsets)) for old, new in sides)
    return down @ picture @ across.T


def halved(picture):
    """The kernel [1 3 3 1], over the same area even if a side is odd."""
    return resized(picture, [(side + 1) // 2 for side in picture.shape], (-0.75, 0.75))


def differences(picture):
    """Downwards and to the right."""
    return [np.diff(picture, axis=axis) for axis in (0, 1)]


def divergence(down, right):
    return np.diff(down, axis=0, prepend=0, append=0) + np.diff(right, axis=1, prepend=0, append=0)
