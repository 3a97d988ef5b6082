"""Robertson's estimate of one channel's response, after appendix A.2 of Krawczyk's thesis.

The thesis estimates the scene's light (A.2) and the response (A.5) in turn until neither changes.
Here both are averaged as logarithms, so that eight decades count alike. That makes both steps
linear, and one solve gives the point at which they would settle. In (A.5) a smooth curve takes the
place of a mean for each code: a 16-bit stack leaves most codes unseen, and evenly spaced
exposures cannot tell a curve from the same one with a ripple of that spacing.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .samples import Groups, Levels, certainty

_Array = NDArray[np.float64]

_KNOTS = 40
_STIFFNESS = 1e-3
_OUTLIER = 0.1
"""A measurement that is off by this much, in natural logarithms, has half the weight."""
_TRUSTED = (0.01, 0.97)
"""Outside these positions between floor and ceiling the curve is extended, not measured."""


class NoOverlapError(Exception):
    """Too little of the scene is well exposed at two different exposures."""


class _Measurements(NamedTuple):
    """One entry for each group in each picture where it is neither black nor clipped."""

    position: _Array
    group: NDArray[np.intp]
    log_exposure: _Array
    weight: _Array


@dataclass(frozen=True)
class _ResponseFit:
    coefficients: _Array
    black_gap: float
    """How far below the floor the signal of no light at all lies."""
    residuals: _Array
    objective: float

    def log_response(self, position: _Array) -> _Array:
        return _basis(position, self.black_gap) @ self.coefficients


def estimate_response(groups: Groups, exposures: _Array, signal: _Array) -> _Array:
    """The light, in any unit, at each of the rising values in `signal`."""
    levels = groups.levels
    measurements = _measurements(groups, exposures)
    fit = _fit_with_best_black(measurements, levels)
    damping = 1 / (1 + (fit.residuals / _OUTLIER) ** 2)
    fit = _fit_with_best_black(measurements._replace(weight=measurements.weight * damping), levels)
    low = max(_TRUSTED[0], measurements.position.min())
    high = min(_TRUSTED[1], measurements.position.max())
    return _tabulate(fit, levels.position(signal), low, high)


def _measurements(groups: Groups, exposures: _Array) -> _Measurements:
    position = groups.levels.position(groups.signal)
    usable = (position > _TRUSTED[0] / 2) & (position < _TRUSTED[1])
    log_exposure = np.broadcast_to(np.log(exposures)[:, None], position.shape)
    longest = np.where(usable, log_exposure, -np.inf).max(axis=0)
    usable &= (usable & (log_exposure < longest - 0.01)).any(axis=0)
    if usable.any(axis=0).sum() < 8 or np.ptp(position[usable]) < 0.25:
        raise NoOverlapError
    position = position[usable]
    group = np.nonzero(usable)[1]
    # Near the floor, a small error in the signal is a large one in its logarithm.
    weight = certainty(position) * position / (position + 0.1)
    weight *= groups.sizes[group] / (groups.sizes[group] + 30)
    group = np.unique(group, return_inverse=True)[1]
    return _Measurements(position, group, log_exposure[usable], weight / weight.sum())


def _basis(position: _Array, black_gap: float) -> _Array:
    """Log light as a power law plus an exponential, and a cubic spline for what those miss."""
    place = (np.sqrt(position) + position) / 2 * (_KNOTS - 3) + 1
    distance = np.abs(place[:, None] - np.arange(_KNOTS))
    spline = (np.maximum(2 - distance, 0) ** 3 - 4 * np.maximum(1 - distance, 0) ** 3) / 6
    return np.column_stack([np.log(position + black_gap), position, spline])


def _roughness() -> _Array:
    """A penalty on the spline's bending, which leaves gamma, linear and log sensors free."""
    bending = np.diff(np.eye(_KNOTS + 2)[2:], 2, axis=0)
    slope = np.diff(np.eye(_KNOTS + 2)[2:], 1, axis=0)
    return np.asarray(_STIFFNESS * (bending.T @ bending + 1e-3 * slope.T @ slope))


def _fit_with_best_black(measurements: _Measurements, levels: Levels) -> _ResponseFit:
    """Black may lie anywhere from signal 0 to the floor, and noise hides the exact floor."""
    widest = levels.floor / (levels.ceiling - levels.floor)
    gaps = np.linspace(-0.03, np.sqrt(widest), 9)
    for _ in range(2):
        fits = [_fit(measurements, root * abs(root)) for root in gaps]
        index = int(np.argmin([fit.objective for fit in fits]))
        gaps = np.linspace(gaps[max(index - 1, 0)], gaps[min(index + 1, len(gaps) - 1)], 9)
    return fits[index]


def _fit(measurements: _Measurements, black_gap: float) -> _ResponseFit:
    position, group, log_exposure, weight = measurements
    # (A.2) makes a group's light the mean of its measurements, so only their spread is left.
    terms = np.column_stack([_basis(position, black_gap), log_exposure])
    shares = weight / np.bincount(group, weight)[group]
    means = np.column_stack([np.bincount(group, shares * term) for term in terms.T])
    spread = terms - means[group]
    basis, wanted = spread[:, :-1], spread[:, -1]
    weighted, roughness = basis.T * weight, _roughness()
    normal = weighted @ basis + roughness
    normal[-1, -1] += 1  # The unit of light is free; this holds the last knot at 0.
    coefficients = np.linalg.solve(normal, weighted @ wanted).astype(np.float64)  # (A.5)
    residuals = basis @ coefficients - wanted
    objective = weight @ residuals**2 + coefficients @ roughness @ coefficients  # (A.8)
    return _ResponseFit(coefficients, black_gap, residuals, float(objective))


def _tabulate(fit: _ResponseFit, position: _Array, low: float, high: float) -> _Array:
    """The fitted curve from `low` to `high`, and power laws of the same slope beyond them."""
    inside = np.linspace(low, high, 2048)
    log_response = fit.log_response(inside)
    middle = len(inside) // 2
    log_response[middle:] = np.maximum.accumulate(log_response[middle:])
    log_response[middle::-1] = np.minimum.accumulate(log_response[middle::-1])
    log_response -= log_response[middle]
    log_level = np.log(inside + fit.black_gap)
    wanted = np.log(np.maximum(position + fit.black_gap, 1e-30))
    result = np.interp(wanted, log_level, log_response)
    for end, near, beyond in ((0, 16, position < low), (-1, -64, position > high)):
        power = (log_response[end] - log_response[near]) / (log_level[end] - log_level[near])
        result[beyond] += max(power, 0.5) * (wanted[beyond] - log_level[end])
    return np.where(position + fit.black_gap > 0, np.exp(np.minimum(result, 40)), 0.0)
