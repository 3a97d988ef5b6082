"""Made-up scenes in cd/m², each of a kind that a tone mapper can get wrong."""

import numpy as np
from scipy.ndimage import gaussian_filter

from tests.support.rendering import landscape

CANDLELIGHT = np.array([1.7, 0.88, 0.25])


def texture(width, height, sigmas, seed=0):
    """Noise with a deviation of 1, in equal parts from each of the `sigmas`, in pixels."""
    random = np.random.default_rng(seed)
    bands = (gaussian_filter(random.normal(size=(height, width)), s, mode="wrap") for s in sigmas)
    noise = sum((band - band.mean()) / band.std() for band in bands)
    return noise / noise.std()


def overcast(width=320, height=180):
    """Clouds of about 3,000 cd/m² over dull ground."""
    clouds = 3000 * 2 ** (0.4 * texture(width, height, (height / 40, height / 15)))
    ground = 150 * 2 ** (0.6 * texture(width, height, (height / 180, height / 60), seed=1))
    sky = np.arange(height)[:, None, None] < 0.45 * height
    return np.where(sky, clouds[..., None] * (0.97, 1, 1.06), ground[..., None] * (0.9, 1.06, 0.7))


def candlelit(width=320, height=180):
    """A wall that three candles light."""
    y, x = (np.mgrid[:height, :width] + 0.5) / height
    wall, wax, flames = 0.02, 0.0, 0.0
    for across, down in ((0.45, 0.45), (0.9, 0.38), (1.3, 0.5)):
        wall = wall + 0.006 / ((x - across) ** 2 + (y - down) ** 2 + 0.01) ** 1.5
        flames = flames + np.exp(-(np.hypot((x - across) / 0.008, (y - down) / 0.024) ** 3))
        stick = (abs(x - across) < 0.03) & (y > down + 0.03) & (y < down + 0.35)
        wax = wax + stick * (0.5 + 30 * np.exp(-abs(y - down - 0.03) / 0.04))
    wall = wall * 0.3 * 2 ** (0.5 * texture(width, height, (height / 180, height / 40)))
    return (np.where(wax > 0, wax, wall) + 8000 * flames)[..., None] * CANDLELIGHT


def room_with_a_window(width=320, height=180):
    """A graded interior, whose right third is a sunlit view."""
    room = 25 * 2 ** (0.5 * texture(width, height, (height / 120, height / 30)))
    room = room[..., None] * (1.2, 1, 0.7)
    top, left = height // 8, 2 * width // 3
    view = 500 * landscape(width, height) ** 0.35
    room[top:-top, left:-top] = view[top:-top, left:-top]
    return room
