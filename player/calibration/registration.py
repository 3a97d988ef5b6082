"""How the camera turned between two exposures: a homography, fitted from coarse to fine."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .filters import Gray, box_mean, shrink

Homography = NDArray[np.float64]
"""A matrix from (x, y, 1) in one picture to another. Pixels' centres are at halves."""
_Array = NDArray[np.float64]

_COARSEST_SIDE = 24
_SEARCHED_SHARE = 0.2
"""The largest shift that is tried, as a share of the shorter side."""
_DETAIL_RADIUS = 4
_POINT_COUNT = 8000
_MAX_STEPS = 15
_SETTLED_PIXELS = 0.01
_LEAST_NOISE = 0.001
_EDGE_TOLERANCE_PIXELS = 0.3
"""How far off an edge may seem even when it is in place, through blur and clipping."""
# What a hand does, in half diagonals; this decides where detail is scarce. Each row is one kind of
# movement in the homography's first eight numbers, over its usual size.
_USUAL_MOVEMENTS = np.array(
    [
        np.array([0, 0, 1, 0, 0, 0, 0, 0]) / 0.3,  # Shifts
        np.array([0, 0, 0, 0, 0, 1, 0, 0]) / 0.3,
        np.array([0, 1, 0, -1, 0, 0, 0, 0]) / 0.05,  # Roll
        np.array([1, 0, 0, 0, 1, 0, 0, 0]) / 0.003,  # Zoom
        np.array([1, 0, 0, 0, -1, 0, 0, 0]) / 0.001,  # Stretch and shear
        np.array([0, 1, 0, 1, 0, 0, 0, 0]) / 0.001,
        np.array([0, 0, 0, 0, 0, 0, 1, 0]) / 0.003,  # Keystones
        np.array([0, 0, 0, 0, 0, 0, 0, 1]) / 0.003,
    ]
)
_LEAST_VOTES, _MAJORITY = 12, 4
_VOTING_MARGIN = 2 / 255
"""Beyond the noise. A code or two may be no more than rounding, or a drift of the black level."""
# The shortest exposures show nothing but their few brightest pixels.
_RANKS = np.union1d(np.linspace(0, 1, 65), 1 - np.geomspace(1e-4, 0.1, 24))


class _Edges(NamedTuple):
    """Points spread evenly over a picture, each where its surroundings are steepest."""

    places: _Array
    """(2, n)."""
    values: _Array
    slopes: _Array
    """(2, n)."""


def register(fixed: Gray, moving: Gray) -> Homography | None:
    """The motion from `fixed` to `moving`. None unless it fits clearly better than none."""
    if min(fixed.shape) < 2 * _COARSEST_SIDE:
        return None
    pyramid = [_in_common(fixed, moving, np.eye(3))]
    while min(pyramid[-1][0].shape) >= 2 * _COARSEST_SIDE:
        pyramid.append((shrink(pyramid[-1][0], 2), shrink(pyramid[-1][1], 2)))
    pyramid = [(_detail(first), _detail(second)) for first, second in pyramid]
    motion = _best_shift(*pyramid[-1])
    for first, second in pyramid[:0:-1]:
        motion = rescaled(_refine(_edges(first), second, motion), 2)
    # What entered and left the frame has skewed the matching of tones until now.
    first, second = map(_detail, _in_common(fixed, moving, motion))
    edges = _edges(first)
    motion = _refine(edges, second, motion)
    moved = _residuals(edges, second, motion)
    unmoved = _sample(pyramid[0][1], edges.places) - _sample(pyramid[0][0], edges.places)
    return motion if _is_clearly_better(moved, unmoved) else None


def rescaled(motion: Homography, factor: float) -> Homography:
    """The same movement, in pictures `factor` times as large."""
    scale = np.array([factor, factor, 1])
    return np.asarray(motion * scale[:, None] / scale)


def project(motion: Homography, places: _Array) -> _Array:
    moved = motion[:, :2] @ places + motion[:, 2:]
    return np.asarray(moved[:2] / moved[2])


def _in_common(fixed: Gray, moving: Gray, motion: Homography) -> tuple[Gray, Gray]:
    """The two pictures on one scale of tones, by their histograms.

    Between two ranks the scale rises as the flatter picture does. So what either picture has
    clipped or left black is flat in both, and neither's noise is magnified.
    """
    step = math.ceil(math.sqrt(fixed.size / 1e5))
    rows, columns = np.mgrid[: len(fixed) : step, : fixed.shape[1] : step].reshape(2, -1)
    x, y = np.floor(project(motion, np.stack([columns, rows]) + 0.5))
    shared = (x >= 0) & (y >= 0) & (x < fixed.shape[1]) & (y < len(fixed))
    tones = fixed[rows, columns][shared], moving[y[shared].astype(int), x[shared].astype(int)]
    levels = [np.quantile(each, _RANKS) for each in (tones if shared.any() else (fixed, moving))]
    common = np.append(0, np.diff(levels).min(axis=0).cumsum())
    first, second = np.interp(fixed, levels[0], common), np.interp(moving, levels[1], common)
    return first.astype(np.float32), second.astype(np.float32)


def _detail(picture: Gray) -> Gray:
    """A band-pass. Broad gradients go, since sliding along one looks like a change of exposure."""
    reach = _DETAIL_RADIUS
    padded = np.pad(picture, reach, "reflect", reflect_type="odd")
    return (box_mean(padded, 1) - box_mean(padded, reach))[reach:-reach, reach:-reach]


def _best_shift(fixed: Gray, moving: Gray) -> Homography:
    reach = round(_SEARCHED_SHARE * min(fixed.shape))
    padded = np.pad(moving, reach, constant_values=np.nan)

    def mismatch(shift: tuple[int, ...]) -> tuple[float, float]:
        window = padded[reach + shift[1] :, reach + shift[0] :][: len(fixed), : fixed.shape[1]]
        difference = np.abs(window - fixed)
        # Relative to what the overlap holds, or pushing a lone lamp out of it would win.
        content = np.nansum(np.abs(window) + np.abs(fixed))
        return float(np.nansum(difference) / content) if content else 1.0, math.hypot(*shift)

    motion = np.eye(3)
    motion[:2, 2] = min(product(range(-reach, reach + 1), repeat=2), key=mismatch)
    return motion


def _edges(picture: Gray) -> _Edges:
    down, across = np.asarray(np.gradient(picture))
    cell = math.ceil(math.sqrt(picture.size / _POINT_COUNT))
    cell = min(cell, *picture.shape)
    high, wide = (side // cell for side in picture.shape)
    steepness = (down**2 + across**2)[: high * cell, : wide * cell]
    best = (
        steepness.reshape(high, cell, wide, cell).swapaxes(1, 2).reshape(high, wide, -1).argmax(2)
    )
    rows, columns = (np.indices(best.shape) * cell + np.divmod(best, cell)).reshape(2, -1)
    slopes = np.array([across[rows, columns], down[rows, columns]], np.float64)
    return _Edges(np.stack([columns, rows]) + 0.5, np.array(picture[rows, columns], float), slopes)


def _sample(picture: Gray, places: _Array) -> _Array:
    """The picture's values at `places`: bilinear, and NaN outside."""
    x, y = places - 0.5
    inside = (x >= 0) & (y >= 0) & (x < picture.shape[1] - 1) & (y < len(picture) - 1)
    left, top = (np.where(inside, each, 0).astype(int) for each in (x, y))
    upper, lower = (
        picture[row, left] + (x - left) * (picture[row, left + 1] - picture[row, left])
        for row in (top, top + 1)
    )
    return np.where(inside, upper + (y - top) * (lower - upper), np.nan)


def _residuals(edges: _Edges, moving: Gray, motion: Homography) -> _Array:
    return _sample(moving, project(motion, edges.places)) - edges.values


def _noise(residuals: _Array) -> float:
    """A robust standard deviation of the residuals, without those of flat areas."""
    sizes = np.abs(residuals[np.abs(residuals) > 1e-6])
    return max(1.48 * float(np.median(sizes)), _LEAST_NOISE) if sizes.size else _LEAST_NOISE


def _refine(edges: _Edges, moving: Gray, motion: Homography) -> Homography:
    """Inverse compositional Gauss-Newton, with Cauchy's weights against things that moved."""
    height, width = moving.shape
    radius = math.hypot(height, width) / 2
    to_pixels = np.array([[radius, 0, width / 2], [0, radius, height / 2], [0, 0, 1]])
    to_unit = np.linalg.inv(to_pixels)
    (x, y), (dx, dy) = project(to_unit, edges.places), edges.slopes * radius
    outward = dx * x + dy * y
    jacobian = np.stack([dx * x, dx * y, dx, dy * x, dy * y, dy, -outward * x, -outward * y])
    prior = _USUAL_MOVEMENTS.T @ _USUAL_MOVEMENTS
    tolerance = _EDGE_TOLERANCE_PIXELS**2 * np.square(edges.slopes).sum(axis=0)
    for _ in range(_MAX_STEPS):
        residuals = _residuals(edges, moving, motion)
        weights = np.nan_to_num(1 / (_noise(residuals) ** 2 + tolerance + residuals**2))
        so_far = to_unit @ motion @ to_pixels
        so_far = (so_far / so_far[2, 2] - np.eye(3)).ravel()[:8]
        weighted = jacobian * weights
        step = np.linalg.solve(
            weighted @ jacobian.T + prior,
            weighted @ np.nan_to_num(residuals) + prior @ so_far,
        )
        motion = motion @ to_pixels @ np.linalg.inv(np.eye(3) + np.append(step, 0).reshape(3, 3))
        motion = motion @ to_unit
        if np.abs(step).max() * radius < _SETTLED_PIXELS:
            break
    return np.asarray(motion / motion[2, 2])


def _is_clearly_better(residuals: _Array, others: _Array) -> bool:
    """Whether most points fit better, so that one thing moving before a tripod does not decide."""
    margin = _VOTING_MARGIN + 2 * min(_noise(residuals), _noise(others))
    votes_for = np.count_nonzero(np.abs(others) > 2 * np.abs(residuals) + margin)
    votes_against = np.count_nonzero(np.abs(residuals) > 2 * np.abs(others) + margin)
    return bool(votes_for >= _LEAST_VOTES + _MAJORITY * votes_against)
