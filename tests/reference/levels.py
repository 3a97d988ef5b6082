"""Shared by the references for operators on levels of light. Pictures must have no bars."""

import numpy as np

from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from tests.reference.log_light import BLACK_NITS, max_channel, resized

BIN_STOPS = 0.25
BIN_ENDS = np.arange(-12, 20.1, BIN_STOPS)
BIN_LEVELS = BIN_ENDS[:-1] + BIN_STOPS / 2


def log_average(nits):
    luminance = nits @ LUMINANCE_WEIGHTS
    return np.exp(np.log(luminance[luminance > BLACK_NITS]).mean())


def relative(nits):
    """RGB and luminance, both over the log average."""
    rgb = nits / log_average(nits)
    return rgb, np.maximum(rgb @ LUMINANCE_WEIGHTS, 1e-9)


def above_floor(nits):
    """1 down to nine stops below the log average, and from there in proportion to the light."""
    return np.minimum(512 * relative(nits)[1], 1)[..., None]


def base_leveled(luminance):
    """Stops, where statistics are taken: every second cell of a copy 270 on its shorter side."""
    if min(luminance.shape) <= 270:
        return np.log2(luminance)
    shape = [round(270 * side / min(luminance.shape)) for side in luminance.shape]
    taps = int(np.ceil(min(luminance.shape) / 540 - 0.05))
    stops = np.log2(resized(luminance, [taps * side for side in shape]))
    return stops.reshape(shape[0], taps, shape[1], taps).mean(axis=(1, 3))[::2, ::2]


def ends_of(luminance):
    return 2 ** np.quantile(base_leveled(luminance), [0.001, 0.999])


def held(nits, ceiling=np.inf):
    """No brighter than the top of the picture's range, or `ceiling` times its log average."""
    level = relative(nits)[1]
    return nits * np.minimum(min(ends_of(level)[1], ceiling) / level, 1)[..., None]


def bin_shares(stops):
    """Each sample is one bin wide."""
    position = np.clip((stops.ravel() - BIN_LEVELS[0]) / BIN_STOPS, 0, len(BIN_LEVELS) - 1)
    below, above_share = position.astype(int), position % 1
    bins, shares = np.r_[below, below + 1], np.r_[1 - above_share, above_share]
    return np.bincount(bins, shares, len(BIN_ENDS))[:-1] / stops.size


def smoothstep(low, high, value):
    share = np.clip((value - low) / (high - low), 0, 1)
    return share**2 * (3 - 2 * share)


def at_luminance(rgb, shown):
    luminance = rgb @ LUMINANCE_WEIGHTS
    return rgb * np.where(luminance > 0, shown / np.maximum(luminance, 1e-30), 0)[..., None]


def eased_into_white(rgb):
    gray = rgb @ LUMINANCE_WEIGHTS
    level = gray + (max_channel(rgb) - gray) / 2 * (1 - smoothstep(0.5, 3, gray))
    level = np.maximum(level, 0.75)[..., None]
    return rgb * (1 - 0.25**2 / (level - 0.5)) / level
