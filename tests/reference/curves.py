"""Skjerven 2011, section 4.2.1. Results are linear, with white at 1."""

import numpy as np

from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from tests.reference.levels import at_luminance, ends_of, held, log_average, relative


def miller(nits, display_peak=203):
    def brightness(level):
        return (6.1 - 1.5 * np.log10(level)) * level ** (0.338 * level**0.034)

    rgb, level = relative(nits)
    room = 1000 * np.minimum(level / max(ends_of(level)[1], 4), 1)
    wanted = brightness(room) / brightness(1000) * brightness(min(display_peak, 1000))
    table = np.geomspace(1e-9, 1000, 20_000)
    return at_luminance(rgb, np.interp(wanted, brightness(table), table) / display_peak)


def tumblin(nits, display_peak=203, tumblin_contrast=100):
    def gamma(level):
        return 2.655 if level > 100 else 1.855 + 0.4 * np.log10(level + 2.3e-5)

    rgb, level = relative(nits)
    world, display = log_average(nits), display_peak / 5
    m = np.sqrt(tumblin_contrast) ** (gamma(world) / (1.855 + 0.4 * np.log10(display)) - 1)
    return at_luminance(rgb, m * display * level ** (gamma(world) / gamma(display)) / display_peak)


def ward(nits, display_peak=203):
    ratio = (1.219 + (display_peak / 2) ** 0.4) / (1.219 + log_average(nits) ** 0.4)
    return nits * ratio**2.5 / display_peak


def logarithmic(nits):
    rgb, level = relative(nits)
    return at_luminance(rgb, np.log10(1 + level) / np.log10(1 + max(ends_of(level)[1], 64)))


def exponential(nits):
    mean = (held(nits) @ LUMINANCE_WEIGHTS).mean()
    return at_luminance(nits, 1 - np.exp(-(nits @ LUMINANCE_WEIGHTS) / mean))
