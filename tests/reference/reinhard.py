"""Reinhard et al. 2002, with true Gaussians at full size. Results are linear, with white at 1."""

import numpy as np
from scipy.ndimage import gaussian_filter

from tests.reference.levels import at_luminance, eased_into_white, ends_of, relative, smoothstep


def curve(scaled, white):
    return scaled * (1 + scaled / white**2) / (1 + scaled)


def surround(scaled, key, sharpening):
    side = min(scaled.shape)
    areas = 4.0 ** np.arange(max(4 + round(np.log2(side / 1024)), 1) + 1)
    variances = (areas - 1) / 4 + areas / 12
    blurs = [scaled, *(gaussian_filter(scaled, v**0.5, mode="nearest") for v in variances[1:])]
    chosen, undecided = 0, 1
    for center, wider, variance in zip(blurs, blurs[1:], variances, strict=False):
        extent = 4 * variance**0.5 * 1024 / side
        activity = (center - wider) / (2**sharpening * key / extent**2 + center)
        edge = smoothstep(0.025, 0.075, np.abs(activity))
        chosen, undecided = chosen + undecided * edge * center, undecided * (1 - edge)
    return chosen + undecided * blurs[-1]


def tone_map(nits, reinhard_key=0.18, reinhard_local=False, reinhard_sharpening=8):
    rgb, level = relative(nits)
    scaled = reinhard_key * level
    if reinhard_local:
        shown = scaled / (1 + surround(scaled, reinhard_key, reinhard_sharpening))
        return eased_into_white(at_luminance(rgb, shown))
    return at_luminance(rgb, curve(scaled, max(ends_of(scaled)[1], 2)))
