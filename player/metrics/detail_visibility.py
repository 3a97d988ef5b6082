"""Detail Visibility Change (Krawczyk 2007, sections 6.2.2 and 6.3)."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter

from ..vision.contrast_response import response_jnd
from .metric import Measurement, Metric, Score
from .pair import Pair
from .windows import Plane

Mask = NDArray[np.bool_]

# The adaptation map halves a pattern of 20 pixels a cycle, and keeps an edge of 0.25 log₁₀ units.
_SIGMA_PIXELS = 20 * math.sqrt(2 * math.log(2)) / math.tau
_SIGMA_LOG = 0.25 / 2
_RADIUS_PIXELS = 10
_NEIGHBORHOOD_PIXELS = 5
_AREA_SHARE = 0.33
_MAP_FULL_JND = 2.0


def adaptation_map(log_nits: Plane) -> Plane:
    """A bilateral filter, applied down the columns and then along the rows."""
    for _ in range(2):
        log_nits = (log_nits + _bilateral_shift(log_nits.astype(np.float32, order="C"))).T
    return log_nits


def _bilateral_shift(plane: NDArray[np.float32]) -> NDArray[np.float32]:
    """How far the filter moves each value. Sums of differences stay exactly 0 in flat areas."""
    pull, total = np.zeros_like(plane), np.ones_like(plane)
    for offset in range(1, min(_RADIUS_PIXELS + 1, len(plane))):
        step = plane[offset:] - plane[:-offset]
        # The floor keeps the weights clear of subnormal numbers, which are slow.
        exponent = np.maximum(step * step * (-0.5 / _SIGMA_LOG**2), -40)
        weight = np.exp(exponent - 0.5 * (offset / _SIGMA_PIXELS) ** 2)
        step *= weight
        pull[:-offset] += step
        pull[offset:] -= step
        total[:-offset] += weight
        total[offset:] += weight
    return pull / total


def visibility_jnd(log_nits: Plane) -> Plane:
    """The response to fine detail, (6.4) and (6.8), averaged over each pixel's neighbours."""
    adapted = adaptation_map(log_nits)
    return uniform_filter(response_jnd(log_nits - adapted, 10**adapted), _NEIGHBORHOOD_PIXELS)


def visibility_change_jnd(source_jnd: Plane, shown_jnd: Plane) -> Plane:
    """Equation (6.9): positive where detail is weakened."""
    difference = source_jnd - shown_jnd
    noticed = np.where(np.abs(difference) < 1, 0.0, difference)
    return np.where(_is_lost(source_jnd, shown_jnd), 1.0, noticed)


def _is_lost(source_jnd: Plane, shown_jnd: Plane) -> Mask:
    return (source_jnd > 1) & (shown_jnd < 1)


def _areas(pair: Pair) -> tuple[Mask, Mask]:
    """The darkest and the brightest third of the source."""
    if not pair.lit.any():
        return pair.lit, pair.lit
    low, high = np.quantile(pair.log_source[pair.lit], [_AREA_SHARE, 1 - _AREA_SHARE])
    return pair.lit & (pair.log_source <= low), pair.lit & (pair.log_source >= high)


def _mean(values: Plane | Mask, area: Mask) -> float:
    return float(values[area].mean()) if area.any() else 0.0


def _measure(pair: Pair) -> Measurement:
    source, shown = visibility_jnd(pair.log_source), visibility_jnd(pair.log_displayed)
    change = visibility_change_jnd(source, shown)
    lost, seen_in_both = _is_lost(source, shown), (source > 1) & (shown > 1)
    decrease, increase = np.maximum(source - shown, 0), np.maximum(shown - source, 0)
    areas = _areas(pair)
    values = (
        _mean(np.abs(change), pair.lit),
        *(_mean(lost, area) for area in areas),
        *(_mean(decrease, area & seen_in_both) for area in areas),
        *(_mean(increase, area & seen_in_both) for area in areas),
    )
    return Measurement(values, np.where(lost, 1.0, change / _MAP_FULL_JND))


DETAIL_VISIBILITY = Metric(
    scores=(
        Score("detail_visibility_change", "mean size of the change, in JND; 0 is none"),
        Score("detail_loss_dark", "share of the dark area whose detail became invisible"),
        Score("detail_loss_bright", "the same in the bright area"),
        Score("detail_decrease_dark", "weakening of the dark area's visible detail, in JND"),
        Score("detail_decrease_bright", "the same in the bright area"),
        Score("detail_increase_dark", "strengthening of the dark area's visible detail, in JND"),
        Score("detail_increase_bright", "the same in the bright area"),
    ),
    measure=_measure,
    map_legend=f"red: detail invisible or {_MAP_FULL_JND:g} JND weaker; blue: as much stronger",
)
