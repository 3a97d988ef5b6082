"""Merging exposures into one picture of light, holding only two of them at a time."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .samples import FULL_SCALE, Levels, Picture, certainty

_Table = NDArray[np.float32]


class _Tables(NamedTuple):
    """One channel's figures for every 16-bit code."""

    light: _Table
    weight: _Table
    sure_light: _Table
    """The light where it stands clear of the noise, and 0 elsewhere."""
    clipping_light: float


def merge_pictures(
    pictures: Iterable[tuple[Picture, float]], response: NDArray[np.float64], levels: list[Levels]
) -> NDArray[np.float32]:
    """The light at exposure 1, from pictures and their exposures in rising order, by (A.2).

    What is clipped in every picture gets the light of the shortest one, which is a lower bound.
    """
    tables = [_tables(response[:, channel], levels[channel]) for channel in range(3)]
    remaining = iter(pictures)
    previous, previous_exposure = next(remaining)
    mean, total = np.empty(previous.shape, np.float32), np.empty(previous.shape, np.float32)
    for channel, table in enumerate(tables):
        codes = previous[..., channel]
        mean[..., channel] = table.light[codes] / np.float32(previous_exposure)
        total[..., channel] = np.maximum(table.weight, table.weight[table.weight > 0].min())[codes]
    for picture, exposure in remaining:
        step = exposure / previous_exposure
        # The exposure squared of (A.7), kept in range by ageing the weights that came before.
        total *= np.float32(step**-2)
        for channel, table in enumerate(tables):
            codes = picture[..., channel]
            weight = table.weight[codes]
            # Noise and compression pull some clipped pixels down to codes that look usable.
            weight[table.sure_light[previous[..., channel]] > table.clipping_light / step] = 0
            total[..., channel] += weight
            share = np.divide(weight, total[..., channel], out=weight, where=weight > 0)
            light = table.light[codes] / np.float32(exposure)
            mean[..., channel] += share * (light - mean[..., channel])
        previous, previous_exposure = picture, exposure
    return mean


def _tables(response: NDArray[np.float64], levels: Levels) -> _Tables:
    signal = np.linspace(0, 1, FULL_SCALE + 1)
    grid = np.linspace(0, 1, len(response))
    light = np.interp(signal, grid, response)
    position = levels.position(signal)
    # Noise in the signal becomes noise in the light in proportion to the curve's slope. A flat
    # toe would promise no noise at all, so the slope is held to what it is a little way up.
    slope = np.interp(signal, grid, np.gradient(response))
    toe = np.searchsorted(position, 0.1).clip(max=FULL_SCALE)
    slope[:toe] = slope[toe]
    slope = np.maximum.accumulate(
        np.maximum(slope, 1e-12 * np.interp(levels.ceiling, signal, slope))
    )
    # What is black in the longest exposure is black, whatever the noise in the short ones says.
    trust = np.where(position < 0.5, np.maximum(certainty(position), 0.02), certainty(position))
    precision = np.divide(slope[0], slope, out=np.ones_like(slope), where=slope > 0) ** 2
    return _Tables(
        light.astype(np.float32),
        (trust * precision).astype(np.float32),
        np.where(position > 0.1, light, 0).astype(np.float32),
        1.2 * float(np.interp(levels.ceiling, signal, light)),
    )
