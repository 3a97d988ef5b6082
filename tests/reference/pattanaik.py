"""Pattanaik et al. 2000. Results are linear, with white at 1. Pairs are for cones, then rods."""

import numpy as np

from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from tests.reference.levels import above_floor, log_average

N = 0.73
NEURAL_SECONDS = np.array([0.08, 0.15])
REGENERATION_SECONDS = np.array([110, 400])
BLEACHING = np.array([2.2e8, 16])


def at_rest(nits):
    """The adapted levels, and the shares of pigment that are left."""
    return np.array([nits, nits]), 1 / (1 + REGENERATION_SECONDS * nits / BLEACHING)


def adapted(eye, nits, seconds, steps=2000):
    """By many implicit Euler steps, which share no mistake with the shader's closed form."""
    (levels, pigment), dt = eye, seconds / steps
    for _ in range(steps):
        levels = (levels + dt * nits / NEURAL_SECONDS) / (1 + dt / NEURAL_SECONDS)
        regained = dt / REGENERATION_SECONDS
        pigment = (pigment + regained) / (1 + regained + dt * nits / BLEACHING)
    return levels, pigment


def sigmas(cone, rod):
    k, j = (5 * cone + 1) ** -4.0, (50000 * rod + 1) ** -2.0
    return np.array(
        [
            12.9223 * cone / (k * cone + 0.171 * (1 - k) ** 2 * np.cbrt(cone)),
            2.5874 * rod / (19000 * j * rod + 0.2615 * (1 - j) ** 4 * rod ** (1 / 6)),
        ]
    )


def response(nits, sigma):
    return nits**N / (nits**N + sigma**N)


def pattanaik(nits, display_peak=203, pattanaik_saturation=1, eye=None):
    levels, pigment = eye or at_rest(log_average(nits))
    sigma, viewer = sigmas(*levels), display_peak / 5
    display_sigma = sigmas(viewer, viewer)[0]
    black, white = (pigment @ response(share * levels, sigma) for share in (1 / 6.4, 5))
    display_black, display_white = response(np.array([viewer / 6.4, 5 * viewer]), display_sigma)

    luminance = (nits @ LUMINANCE_WEIGHTS)[..., None]
    cone, rod = (pigment[n] * response(luminance, sigma[n]) for n in (0, 1))
    total, scale = cone + rod, min((display_white - display_black) / (white - black), 1)
    if white > display_white:
        total = display_white + scale * (total - white)
    elif black < display_black:
        total = display_black + scale * (total - black)
    total = np.clip(total, 0, 0.999)
    shown = display_sigma * (total / (1 - total)) ** (1 / N) / display_peak

    slope = pigment[0] * N * (luminance * sigma[0]) ** N / (luminance**N + sigma[0] ** N) ** 2
    power = pattanaik_saturation * slope * np.log10(32) / (display_white - display_black)
    color = (cone * (nits / luminance) ** power + rod) / (cone + rod)
    return np.minimum(above_floor(nits) * shown * color, 1)
