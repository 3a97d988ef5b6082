"""Merging exposures into one picture of light, holding only two of them at a time."""

from collections.abc import Iterable
from itertools import chain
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


class StackLayer(NamedTuple):
    picture: Picture
    exposure: float
    trust: NDArray[np.float32] | None = None
    """(h, w) factors for its weights: 0 where it shows a ghost, or does not reach."""


def merge_pictures(
    layers: Iterable[StackLayer], response: NDArray[np.float64], levels: list[Levels]
) -> NDArray[np.float32]:
    """The light at exposure 1, from layers in rising order of exposure, by (A.2).

    What is clipped in every picture gets the light of the shortest one, which is a lower bound.
    """
    tables = [_tables(response[:, channel], levels[channel]) for channel in range(3)]
    remaining = iter(layers)
    first = next(remaining)
    mean, total, witness = (np.zeros(first.picture.shape, np.float32) for _ in range(3))
    unseen, previous_exposure = np.ones(mean.shape[:2], np.bool_), first.exposure
    for picture, exposure, trust in chain([first], remaining):
        step = exposure / previous_exposure
        # The exposure squared of (A.7), kept in range by ageing the weights that came before.
        total *= np.float32(step**-2)
        for channel, table in enumerate(tables):
            codes = picture[..., channel]
            weight, sure_light = table.weight[codes], table.sure_light[codes]
            # Noise and compression pull some clipped pixels down to codes that look usable.
            # The last trusted picture is the witness to that.
            weight[witness[..., channel] > table.clipping_light / step] = 0
            np.maximum(weight, table.weight[table.weight > 0].min(), out=weight, where=unseen)
            if trust is not None:
                weight *= trust
                sure_light = np.where(trust == 1, sure_light, witness[..., channel] * step)
            witness[..., channel] = sure_light
            total[..., channel] += weight
            share = np.divide(weight, total[..., channel], out=weight, where=weight > 0)
            light = table.light[codes] / np.float32(exposure)
            mean[..., channel] += share * (light - mean[..., channel])
        unseen &= trust is not None and trust == 0
        previous_exposure = exposure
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
