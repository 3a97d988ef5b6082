"""Mantiuk, Myszkowski and Seidel's contrast mapping in float64, solved to convergence."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from .log_light import differences, divergence, fitted, halved, resized, shown, stops_of


def pyramid(picture):
    levels = [picture]
    while max(levels[-1].shape) > 2:
        levels.append(halved(levels[-1]))
    return levels


def mapped_contrast(stops, factor):
    """Skjerven's (4.75), between the transducer and its inverse."""
    response = (1 + np.abs(stops) / 0.2) ** 0.183 - 1
    return np.sign(stops) * 0.2 * ((1 + factor * response) ** (1 / 0.183) - 1)


class Problem:
    """The normal equations of Skjerven's (4.76), with each level counting by its area."""

    def __init__(self, stops, factor):
        self.shape = stops.shape
        targets = [
            [mapped_contrast(contrast, factor) for contrast in differences(level)]
            for level in pyramid(stops)
        ]
        faintest = 0.001 * np.log2(10)
        self.weights = [
            [(np.clip(np.abs(target), faintest, factor) / faintest) ** -0.537756 for target in pair]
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


def tone_map(nits, mantiuk_factor=0.1, mantiuk_saturation=0.8):
    solved = Problem(stops_of(nits), mantiuk_factor).solve()
    stops = fitted(solved, 0.001, 2.3 * np.log2(10), 2.5 / mantiuk_factor)
    return shown(nits, stops, mantiuk_saturation)
