"""Finding what moved between exposures, after Khan and others (2006).

Each exposure's weight at a place is multiplied, again and again, by the share of all the weight
that agrees with it there. This is done on a coarse grid, so that a large stack fits in memory.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from .filters import box_mean, shrink
from .merging import StackLayer
from .samples import CLIPPING_POSITION, FULL_SCALE, Levels

_Planes = NDArray[np.float32]

_MAX_CELLS, _MAX_COMPARISONS = 1 << 18, 3e7
_ROUNDS = 10
_SIGNAL_TOLERANCE = 0.015
"""The share of the range from black to clipping that noise and a poor response may add."""
_BANDWIDTH = 0.15
"""The width of the Gaussian kernel, in natural logarithms of the light."""
_BLACK_WEIGHT, _CLIPPED_WEIGHT = 0.6, 0.2
"""The votes of pixels that only bound the light. Two black ones outvote a good one, at the cost
of noise; two clipped ones do not, since they would leave a blank."""
_MIDDLE_BONUS = 0.15
"""The extra vote by which the exposure nearer the middle wins a tie."""
_NEIGHBORHOOD_CELLS, _RIM_CELLS = 4, 2
_UNBOUNDED = 1e25


class _Evidence(NamedTuple):
    """One exposure's bounds on the light of each cell."""

    lowest: _Planes
    highest: _Planes
    """(3, h, w) bounds on the logarithm of the light."""
    weight: _Planes


class GhostMask(NamedTuple):
    cells: _Planes
    """0 where the exposure shows something that the merge is to leave out, else 1."""
    cell_pixels: int

    def applied_to(self, layer: StackLayer) -> StackLayer:
        height, width = layer.picture.shape[:2]
        # The picture may end part of the way through a further cell.
        cells = Image.fromarray(np.pad(self.cells, (0, 1), "edge"))
        box = 0, 0, width / self.cell_pixels, height / self.cell_pixels
        trust = np.asarray(cells.resize((width, height), Image.Resampling.BILINEAR, box))
        return layer._replace(trust=trust if layer.trust is None else trust * layer.trust)


def find_ghosts(
    layers: Iterable[StackLayer],
    count: int,
    response: NDArray[np.float64],
    levels: Sequence[Levels],
) -> list[GhostMask]:
    """A mask for each of the `count` layers, which come in rising order."""
    cells = min(_MAX_CELLS, _MAX_COMPARISONS / count**2)
    evidence = []
    for layer in layers:
        height, width = layer.picture.shape[:2]
        factor = min(math.ceil(math.sqrt(height * width / cells)), height, width)
        evidence.append(_evidence(layer, factor, response, levels))
    agreement = _agreement(evidence)
    from_middle = np.abs(np.arange(count, dtype=np.float32) - count // 2 + 0.25) / count
    first = np.stack([each.weight for each in evidence])
    first *= 1 - 2 * _MIDDLE_BONUS * from_middle[:, None, None]
    weights = first
    for _ in range(_ROUNDS):
        support = np.einsum("rsyx,syx->ryx", agreement, weights) / (weights.sum(axis=0) + 1e-20)
        weights = first * box_mean(support, _NEIGHBORHOOD_CELLS)
    return [GhostMask(kept, factor) for kept in _kept(agreement, weights, first)]


def _evidence(
    layer: StackLayer, factor: int, response: NDArray[np.float64], levels: Sequence[Levels]
) -> _Evidence:
    signal, grid = np.linspace(0, 1, FULL_SCALE + 1), np.linspace(0, 1, len(response))
    tables = []
    for curve, level in zip(response.T, levels, strict=True):
        position, slack = level.position(signal), _SIGNAL_TOLERANCE * (level.ceiling - level.floor)
        low, high = (np.interp(signal + side * slack, grid, curve) for side in (-1, 1))
        low = np.minimum(low, np.interp(level.ceiling - 3 * slack, grid, curve))
        low[position < 3 * _SIGNAL_TOLERANCE] = 0
        high = np.maximum(high, np.interp(level.floor + 4 * slack, grid, curve))
        high[position > CLIPPING_POSITION - 3 * _SIGNAL_TOLERANCE] = _UNBOUNDED
        least = np.where(position < 0.5, _BLACK_WEIGHT, _CLIPPED_WEIGHT)
        hat = np.maximum(1 - (2 * position.clip(0, 1) - 1) ** 12, least)
        tables.append(np.array([low, high, hat], np.float32))
    lowest, highest, hats = np.array(
        [
            [shrink(table[kind][layer.picture[..., c]], factor) for c, table in enumerate(tables)]
            for kind in range(3)
        ]
    )
    covered = True if layer.trust is None else shrink(layer.trust, factor) == 1
    lowest, highest = (
        np.log(np.maximum(bound, 1 / _UNBOUNDED)) - np.float32(math.log(layer.exposure))
        for bound in (lowest * covered, np.where(covered, highest, _UNBOUNDED))
    )
    return _Evidence(lowest, highest, hats.mean(axis=0) * covered)


def _agreement(evidence: Sequence[_Evidence]) -> _Planes:
    """(n, n, h, w): the kernel of the gap between two exposures' bounds."""
    count = len(evidence)
    agreement = np.ones((count, count, *evidence[0].weight.shape), np.float32)
    for (i, one), (j, other) in combinations(enumerate(evidence), 2):
        gap = np.maximum(one.lowest - other.highest, other.lowest - one.highest).clip(0, 1)
        agreement[i, j] = agreement[j, i] = np.exp(-0.5 * np.square(gap / _BANDWIDTH).sum(axis=0))
    return agreement


def _kept(agreement: _Planes, weights: _Planes, first: _Planes) -> _Planes:
    """An exposure goes where a weightier one contradicts it.

    Only weakening it would leave a trace, since the merge favours long exposures so strongly.
    """
    standing = box_mean(weights, _NEIGHBORHOOD_CELLS) * (first > 0)
    outvoted = np.array(
        [
            ((agrees < 0.5) & (standing > own)).any(axis=0)
            for agrees, own in zip(agreement, standing, strict=True)
        ],
        np.float32,
    )
    # A lone cell is noise or a sharp edge. A ghost's rim differs too little to be found.
    ghosts = box_mean((box_mean(outvoted, 1) > 0.3).astype(np.float32), _RIM_CELLS) > 0
    # Rims may overlap, so of those that won the vote, the one that suits a cell best always stays.
    merit = standing * first * (1 - outvoted)
    return np.asarray(~ghosts | (merit == merit.max(axis=0)), np.float32)
