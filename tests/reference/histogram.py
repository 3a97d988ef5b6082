"""Ward Larson et al. 1997, trimming in rounds as they do. Results are linear, with white at 1."""

import numpy as np

from tests.reference import levels
from tests.reference.levels import BIN_ENDS, BIN_LEVELS, BIN_STOPS


def one_degree_samples(luminance, field_degrees):
    across = 2 * np.tan(np.radians(field_degrees / 2)) / 0.01745
    shorter = min(luminance.shape)
    for axis, side in enumerate(luminance.shape):
        cuts = np.linspace(0, side, round(across * side / shorter) + 1).astype(int)
        sums = np.add.reduceat(luminance, cuts[:-1], axis)
        luminance = sums / np.expand_dims(np.diff(cuts), 1 - axis)
    return np.log2(luminance)


def trimmed(counts, display_stops):
    while counts.max() > 1.0001 * (ceiling := counts.sum() * BIN_STOPS / display_stops):
        counts = np.minimum(counts, ceiling)
    return counts


def tone_map(nits, histogram_ceiling=True, histogram_contrast=5.5, histogram_field=45):
    rgb, level = levels.relative(nits)
    shares = levels.bin_shares(one_degree_samples(level, histogram_field))
    counts = shares
    if histogram_ceiling:
        counts = trimmed(shares + 0.003 * 2 ** -np.abs(BIN_LEVELS), histogram_contrast)
    rises = histogram_contrast * counts / counts.sum()
    toe = np.maximum(1 - shares.cumsum() / 0.005, 0) * np.maximum(BIN_STOPS - rises, 0)
    head = np.maximum(1 - shares[::-1].cumsum()[::-1] / 0.005, 0)
    head *= np.maximum(BIN_STOPS / 2 - rises, 0)
    curve = np.r_[0, (rises + toe + head).cumsum()] - histogram_contrast - toe.sum()
    gain_stops = np.interp(np.log2(level), BIN_ENDS, curve - BIN_ENDS)
    return levels.eased_into_white(levels.at_luminance(rgb, level * 2**gain_stops))
