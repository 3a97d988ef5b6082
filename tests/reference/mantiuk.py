"""Mantiuk, Myszkowski and Seidel's two methods in float64, solved to convergence."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres
from scipy.stats import rankdata

from .log_light import differences, divergence, fitted, halved, resized, shown, stops_of


def pyramid(picture):
    levels = [picture]
    while max(levels[-1].shape) > 2:
        levels.append(halved(levels[-1]))
    return levels


def response_to(stops):
    return np.sign(stops) * ((1 + np.abs(stops) / 0.2) ** 0.183 - 1)


def contrast_of(response):
    return np.sign(response) * 0.2 * ((1 + np.abs(response)) ** (1 / 0.183) - 1)


def equalized(responses):
    """Every pixel of every level has a vote, and the lengths are ranked exactly."""
    lengths = [
        np.hypot(np.pad(down, ((0, 1), (0, 0))), np.pad(right, ((0, 0), (0, 1))))
        for down, right in responses
    ]
    ranks = rankdata(np.concatenate([length.ravel() for length in lengths]))
    ranks = np.split(ranks / ranks.size, np.cumsum([length.size for length in lengths]))
    for (down, right), length, rank in zip(responses, lengths, ranks, strict=False):
        gain = 1.28 * rank.reshape(length.shape) / np.maximum(length, 2.0**-11)
        yield down * gain[:-1], right * gain[:, :-1]


class Problem:
    """The normal equations of Skjerven's (4.75) and (4.76), each level counting by its area."""

    def __init__(self, stops, factor, equalize=False):
        self.shape = stops.shape
        responses = [[response_to(d) for d in differences(level)] for level in pyramid(stops)]
        faintest, strongest = 0.001 * np.log2(10), factor
        if equalize:
            responses = equalized(responses)
            faintest, strongest = factor**2 / 3, 10 * factor**2
        targets = [[contrast_of(factor * response) for response in pair] for pair in responses]
        self.weights = [
            [(np.clip(np.abs(t), faintest, strongest) / faintest) ** -0.537756 for t in pair]
            for pair in targets
        ]
        self.right_side = self._gathered(targets)

    def _gathered(self, contrasts):
        total = np.zeros((1, 1))
        for pair, weights in zip(contrasts[::-1], self.weights[::-1], strict=True):
            level = divergence(pair[0] * weights[0], pair[1] * weights[1])
            total = resized(total, level.shape) + level
        # No picture can produce a constant, and odd sizes leave a trace of one.
        return (total - total.mean()).ravel()

    def left_side(self, picture):
        return self._gathered([differences(x) for x in pyramid(picture.reshape(self.shape))])

    def residual(self, picture):
        miss = self.right_side - self.left_side(picture)
        return np.linalg.norm(miss) / np.linalg.norm(self.right_side)

    def solve(self):
        operator = LinearOperator((self.right_side.size,) * 2, self.left_side, dtype=float)
        solution, failed = gmres(operator, self.right_side, rtol=1e-4, restart=10)
        assert not failed
        return solution.reshape(self.shape)


def tone_map(
    nits,
    mantiuk_factor=0.1,
    mantiuk_saturation=0.8,
    mantiuk_equalize=False,
    mantiuk_equalize_factor=0.5,
):
    factor = mantiuk_equalize_factor if mantiuk_equalize else mantiuk_factor
    solved = Problem(stops_of(nits), factor, mantiuk_equalize).solve()
    stops = fitted(solved, 0.001, 2.3 * np.log2(10), 2.5 / factor)
    return shown(nits, stops, mantiuk_saturation)
