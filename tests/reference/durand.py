"""Durand and Dorsey's operator in float64, filtered at full size."""

import numpy as np
from scipy.fft import irfft2, next_fast_len, rfft2

from .log_light import fitted, shown, stops_of


def bilateral(stops, sigma_pixels, sigma_stops):
    """Skjerven's (4.37), with levels twice as close as the paper's."""
    reach = round(3.5 * sigma_pixels)
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma_pixels) ** 2)
    # What wraps round lands in the margin that is cut off.
    padded = [next_fast_len(max(side, reach + 1) + reach, real=True) for side in stops.shape]
    kernel = rfft2(np.outer(bell, bell) / bell.sum() ** 2, padded)

    def blurred(term):
        whole = irfft2(rfft2(term, padded) * kernel, padded)
        return whole[reach : reach + term.shape[0], reach : reach + term.shape[1]]

    step = sigma_stops / 2
    base = stops.copy()
    for level in np.arange(stops.min(), stops.max() + step, step):
        near = np.exp(-0.5 * ((stops - level) / sigma_stops) ** 2)
        weight, offset = blurred(near), blurred(near * (stops - level))
        base += np.maximum(1 - np.abs(stops - level) / step, 0) * offset / (weight + 1e-3)
    return base


def tone_map(nits, durand_contrast=6.0, durand_radius=3.0, durand_edge=1.0, durand_saturation=0.9):
    stops = stops_of(nits)
    base = bilateral(stops, durand_radius / 100 * min(stops.shape), durand_edge)
    return shown(nits, fitted(base, 0.01, durand_contrast, 1.4) + stops - base, durand_saturation)
