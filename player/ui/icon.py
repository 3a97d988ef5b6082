"""The application's icon: a low sun over water. It is computed, so it is sharp at any size."""

import numpy as np
from numpy.typing import NDArray

_NIGHT, _DUSK, _WATER = (22, 22, 40), (120, 52, 48), (16, 18, 30)
_SUN, _CORE = (250, 168, 56), (255, 240, 200)
_HORIZON, _SUN_HEIGHT, _SUN_RADIUS = 0.22, 0.0, 0.46
_REFLECTIONS = ((0.36, 0.40), (0.53, 0.26), (0.70, 0.11))
"""Each one's height and half width. Places run from -1 to 1, downwards."""


def icon_pixels(side: int) -> NDArray[np.uint8]:
    """RGBA, with straight alpha."""
    axis = (np.arange(side) + 0.5) * 2 / side - 1
    x, y = axis[None, :, None], axis[:, None, None]

    def inside(distance: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.clip(0.5 - distance * side / 2, 0, 1)

    from_sun, sky = np.hypot(x, y - _SUN_HEIGHT), inside(y - _HORIZON)
    layers = (
        (_NIGHT, sky),
        (_DUSK, sky * np.exp(-((from_sun / 0.85) ** 2))),
        (_SUN, sky * inside(from_sun - _SUN_RADIUS)),
        (_CORE, sky * inside(from_sun - _SUN_RADIUS) * np.clip(0.15 - y * 1.6, 0, 1)),
        *(
            (_SUN, inside(np.hypot(np.maximum(abs(x) - half, 0), y - height) - 0.045))
            for height, half in _REFLECTIONS
        ),
    )
    color = np.full((side, side, 3), _WATER, float)
    for paint, cover in layers:
        color += (paint - color) * cover
    alpha = inside(np.hypot(np.maximum(abs(x) - 0.56, 0), np.maximum(abs(y) - 0.56, 0)) - 0.38)
    return np.dstack([color, 255 * alpha]).round().astype(np.uint8)
