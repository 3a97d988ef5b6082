"""The response table that a stack's samples give for all three channels, and its error."""

from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..color.primaries import LUMINANCE_WEIGHTS
from .robertson import estimate_response
from .samples import Groups, Levels, Samples, certainty

_Array = NDArray[np.float64]

MIDDLE_GRAY = 0.18
_MAX_LOG_LIGHT = 40.0


class Model(StrEnum):
    FREE = "free"
    LOG = "log"
    LINEAR = "linear"


class Step(NamedTuple):
    """Two pictures that are next to each other in exposure, by their index."""

    shorter: int
    longer: int
    log_ratios: _Array
    """ln of the longer one's luminance over the shorter one's, where both are well exposed."""


def recover_response(
    channels: list[Groups], exposures: _Array, *, entries: int, model: Model = Model.FREE
) -> _Array:
    """(entries, 3) light at evenly spaced signal values. Half-way up is neutral middle grey."""
    signal = np.linspace(0, 1, entries)
    middle = np.mean([groups.levels for groups in channels])
    columns = []
    for groups in channels:
        light = estimate_response(groups, exposures, signal)
        if model is not Model.FREE:
            light = _fit_model(model, signal, light, groups.levels)
        # A channel that stayed dark all through the stack may not have left black by then.
        anchor = np.interp(middle, signal, light) or light[-1]
        columns.append(light * (MIDDLE_GRAY / anchor))
    return np.stack(columns, axis=1)


def _fit_model(model: Model, signal: _Array, light: _Array, levels: Levels) -> _Array:
    """The sensor's own law through the estimate, by least relative error (section A.5)."""
    position = levels.position(signal)
    used = (position > 0.02) & (light > 0)
    weight = np.sqrt(certainty(position[used]))
    if model is Model.LOG:
        line = np.polyfit(signal[used], np.log(light[used]), 1, w=weight)
        return np.asarray(np.exp(np.minimum(np.polyval(line, signal), _MAX_LOG_LIGHT)))
    line = np.polyfit(signal[used], light[used], 1, w=weight / light[used])
    return np.asarray(np.maximum(np.polyval(line, signal), 0.0))


def apply_response(response: _Array, signal: NDArray[np.float32]) -> _Array:
    """The light of (..., 3) signal, interpolated as the GPU does it."""
    grid = np.linspace(0, 1, len(response))
    return np.stack([np.interp(signal[..., c], grid, response[:, c]) for c in range(3)], axis=-1)


def measure_steps(
    samples: Samples, exposures: _Array, response: _Array, levels: list[Levels]
) -> list[Step]:
    """The ratios of light between neighbouring exposures, which ideally are all 1."""
    floor, ceiling = np.array(levels).T
    span = ceiling - floor
    good = ((samples > floor + 0.05 * span) & (samples < ceiling - 0.05 * span)).all(axis=2)
    steps = []
    for shorter, longer in pairwise(np.argsort(exposures).tolist()):
        shared = good[shorter] & good[longer]
        first, second = (
            apply_response(response, samples[index, shared]) @ LUMINANCE_WEIGHTS / exposures[index]
            for index in (shorter, longer)
        )
        lit = (first > 0) & (second > 0)
        steps.append(Step(shorter, longer, np.log(second[lit] / first[lit])))
    return steps


def disagreement(steps: list[Step]) -> tuple[float, float] | None:
    """The median and 95th percentile of the steps' relative errors, if any pixel is shared."""
    errors = np.expm1(np.abs(np.concatenate([step.log_ratios for step in steps])))
    return (float(np.median(errors)), float(np.quantile(errors, 0.95))) if errors.size else None
