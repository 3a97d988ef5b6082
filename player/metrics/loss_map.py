"""Drawing where a metric finds fault."""

import numpy as np
from numpy.typing import NDArray

from ..color.primaries import LUMINANCE_WEIGHTS
from .normalization import Picture
from .windows import Plane

# Red and blue stay apart for the colour-blind too.
RED, BLUE = np.array([(255, 40, 20), (30, 130, 255)], np.float32)
GREEN = np.array((60, 220, 110), np.float32)


def draw_loss(loss: Plane, ldr_srgb: Picture, colors: Picture | None = None) -> NDArray[np.uint8]:
    """The loss in colour over a faint grey copy of the picture, at the picture's size."""
    gray = 40 + 130 * (ldr_srgb @ LUMINANCE_WEIGHTS.astype(np.float32))[..., None]
    missing = np.subtract(ldr_srgb.shape[:2], loss.shape)
    margins = [(count // 2, count - count // 2) for count in missing]
    strength = np.pad(loss.clip(-1, 1).astype(np.float32), margins, mode="edge")[..., None]
    color = np.where(strength > 0, RED, BLUE) if colors is None else colors
    return np.asarray(np.rint(gray + np.abs(strength) * (color - gray)), np.uint8)
