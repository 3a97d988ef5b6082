"""STRESS in float64, by drawing random samples as the paper does: Skjerven's (4.38) to (4.43)."""

import numpy as np

from hdrplay.color.transfer import srgb_to_linear

from .log_light import color_ratios, encoded, floor_nits, stops_of

DRAWS = 4000


def spray(shape, pixel, count, random):
    """Pixels around `pixel`. An even spread of distances is a density of 1/distance."""
    found = np.empty((0, 2), int)
    while len(found) < count:
        distance, angle = random.uniform(0, (np.hypot(*shape), 2 * np.pi), (2 * count, 2)).T
        points = np.rint(pixel + (distance * [np.sin(angle), np.cos(angle)]).T).astype(int)
        found = np.r_[found, points[((points >= 0) & (points < shape)).all(axis=1)]]
    return tuple(found[:count].T)


def tone_map(nits, pixels, stress_samples=10, stress_per_channel=False):
    """sRGB codes at `pixels`, which are rows of y and x."""
    random = np.random.default_rng(0)
    if stress_per_channel:
        stops = np.log2(np.maximum(nits, floor_nits(nits)))
    else:
        stops = stops_of(nits)[..., None]
    places = []
    for pixel in pixels:
        own = stops[tuple(pixel)]
        draws = stops[spray(nits.shape[:2], pixel, DRAWS * stress_samples, random)]
        draws = draws.reshape(stress_samples, DRAWS, -1)
        least, greatest = np.minimum(draws.min(axis=0), own), np.maximum(draws.max(axis=0), own)
        place = 0.5 + (own - (least + greatest) / 2) / np.maximum(greatest - least, 6)
        places.append(place.mean(axis=0))
    color = color_ratios(nits, 0 if stress_per_channel else 0.8)[tuple(pixels.T)]
    shown = srgb_to_linear(np.array(places))
    strength = np.maximum(color.max(axis=-1, keepdims=True) - 1, 0)
    return encoded(color * shown / (1 + shown * strength / 2))
