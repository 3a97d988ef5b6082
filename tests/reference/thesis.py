"""Chapter 4 of Krawczyk's thesis, with every scale at full size."""

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.optimize import minimize_scalar

EXTENTS = 1.6 ** np.arange(8) / (2 * np.sqrt(2))


def luminance(rgb):
    return np.clip(rgb @ [0.2126, 0.7152, 0.0722], 1e-4, 1e8)


def log_average(rgb):
    return np.exp(np.log(luminance(rgb)).mean())


def rod_share(nits):
    return 0.04 / (0.04 + nits)


def adapt(adapted, average, seconds):
    rods = rod_share(average)
    return adapted + (average - adapted) * (1 - np.exp(-seconds / (rods * 0.4 + (1 - rods) * 0.1)))


def glare_extent(adapted, pixels_per_degree=45):
    pupil = 4.9 - 3 * np.tanh(0.4 * np.log10(adapted) + 1)
    rho = np.linspace(0, pixels_per_degree / 2, 200)
    transfer = np.exp(-((rho / (20.9 - 2.1 * pupil)) ** (1.3 - 0.07 * pupil)))

    def misfit(extent):
        return ((np.exp(-((np.pi * extent * rho / pixels_per_degree) ** 2)) - transfer) ** 2).sum()

    return minimize_scalar(misfit, bounds=(0.1, 12)).x


def _at_extent(pyramid, extent):
    position = np.clip(np.log(extent / EXTENTS[0]) / np.log(1.6), 0, len(pyramid) - 1)
    return sum(scale * np.maximum(1 - abs(position - i), 0) for i, scale in enumerate(pyramid))


def tone_map(
    rgb,
    adapted=None,
    *,
    scales=8,
    pixels_per_degree=45,
    local_adaptation=True,
    acuity=True,
    glare=True,
    night_vision=True,
):
    """sRGB codes, unrounded."""
    rgb = np.asarray(rgb, np.float64)
    y = luminance(rgb)
    adapted = adapted or log_average(rgb)
    key = 1.03 - 2 / (2 + np.log10(adapted + 1))
    relative = key * y / adapted
    pyramid = [relative] + [
        gaussian_filter(relative, extent / np.sqrt(2), mode="nearest", truncate=5)
        for extent in EXTENTS[1:scales]
    ]

    surround, unbroken = relative, np.full(y.shape, local_adaptation)
    for j in range(scales - 1):
        contrast = abs(pyramid[j] - pyramid[j + 1]) / (256 * key / 1.6 ** (2 * j) + pyramid[j])
        unbroken &= contrast < 0.05
        surround = np.where(unbroken, pyramid[j], surround)

    resolvable = 17.25 * np.arctan(1.4 * np.log10(y) + 0.35) + 25.72
    seen = _at_extent(pyramid, pixels_per_degree / (1.86 * resolvable)) if acuity else relative
    if glare:
        scattered = _at_extent(pyramid, glare_extent(adapted, pixels_per_degree))
        seen = seen + scattered * (1 - 0.9 / (0.9 + scattered))

    intensity = (seen / (1 + surround))[..., None]
    rods = rod_share(y)[..., None] * night_vision
    linear = intensity * (rgb * (1 - rods) / y[..., None] + np.array([1.05, 0.97, 1.27]) * rods)
    linear = np.clip(linear, 0, 1)
    return 255 * np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
