"""Flicker: changes of brightness from one frame to the next that the source does not explain."""

import numpy as np
from scipy.ndimage import uniform_filter

from ..color.transfer import linear_to_srgb
from .metric import Measurement, Metric, Score
from .pair import Luminances, Pair
from .windows import Plane

# A pixel whose light changes by more is part of a cut or a moving edge, and shows something else.
_STEADY_STOPS = 0.5
# Dither and coding noise cancel over this share of the height, while pumping does not.
_PATCH_SHARE = 1 / 8
_MAP_FULL_CODES = 4.0


def _unexplained_codes(before: Luminances, after: Luminances) -> Plane:
    """A fixed, compressive tone curve moves a pixel with its source, and at most as far."""
    ratio = after.hdr_nits / before.hdr_nits
    held, followed = before.ldr_relative, before.ldr_relative * ratio
    explained = after.ldr_relative.clip(np.minimum(held, followed), np.maximum(held, followed))
    codes = 255 * (linear_to_srgb(after.ldr_relative) - linear_to_srgb(explained))
    return np.where(np.abs(np.log2(ratio)) < _STEADY_STOPS, codes, 0.0)


def _measure(pair: Pair) -> Measurement | None:
    before, after = pair.previous, pair.luminances
    if before is None or before.hdr_nits.shape != after.hdr_nits.shape:
        return None
    patch_pixels = max(1, round(len(after.hdr_nits) * _PATCH_SHARE))
    codes = np.abs(uniform_filter(_unexplained_codes(before, after), patch_pixels))
    mean_codes = float(codes.mean())
    return Measurement((mean_codes, mean_codes), codes / _MAP_FULL_CODES)


FLICKER = Metric(
    scores=(
        Score("flicker", "8-bit codes a frame that the source does not explain; 0 is steady"),
        Score("flicker_peak", "the same at the worst frame", is_peak=True),
    ),
    measure=_measure,
    map_legend=f"red: a jump of {_MAP_FULL_CODES:g} codes",
)
