"""Fattal, Lischinski and Werman's operator in float64, solved exactly at full size."""

import numpy as np
from scipy.fft import dctn, idctn

from .log_light import differences, divergence, fitted, halved, resized, shown, stops_of


def solve_poisson(laplacian):
    """The five-point Laplacian with closed borders is diagonal in the cosine basis."""
    down, across = (2 * np.cos(np.pi * np.arange(n) / n) - 2 for n in laplacian.shape)
    eigenvalues = np.add.outer(down, across)
    eigenvalues[0, 0] = np.inf
    return idctn(dctn(laplacian) / eigenvalues)


def attenuation(stops, beta, noise):
    """From five scales, of 135 to 9 cells on the shorter side."""
    shape = [round(270 * side / min(stops.shape)) for side in stops.shape]
    reach = max(min(stops.shape) / 270 - 1, 0) / 2
    levels = [resized(stops, shape, np.linspace(-reach, reach, 5))]
    for _ in range(5):
        levels.append(halved(levels[-1]))
    steepness = np.zeros((1, 1))
    for level in reversed(levels[1:]):
        slope = np.hypot(*np.gradient(np.pad(level, 1, mode="edge")))[1:-1, 1:-1]
        steepness = resized(steepness, level.shape) + np.log2(slope * min(level.shape) + noise)
    return 2 ** ((beta - 1) * (resized(steepness, stops.shape) - steepness.mean()))


def tone_map(nits, fattal_beta=0.9, fattal_noise=3.0, fattal_saturation=0.8):
    stops = stops_of(nits)
    factor = attenuation(stops, fattal_beta, fattal_noise)
    down, right = differences(stops)
    solved = solve_poisson(
        divergence(
            down * (factor[1:] + factor[:-1]) / 2, right * (factor[:, 1:] + factor[:, :-1]) / 2
        )
    )
    return shown(nits, fitted(solved, 0.005, 9, 1.15), fattal_saturation)
