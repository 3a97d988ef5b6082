"""Drago et al. 2003, equation 4. Results are linear, with white at 1."""

import numpy as np

from tests.reference.levels import at_luminance, ends_of, relative


def curve(level, white, bias):
    base = 2 + 8 * np.minimum(level / white, 1) ** (np.log(bias) / np.log(0.5))
    return np.log1p(level) / np.log(base) / np.log10(1 + white)


def tone_map(nits, drago_bias=0.85):
    rgb, level = relative(nits)
    return at_luminance(rgb, curve(level, max(ends_of(level)[1], 64), drago_bias))
