"""Krawczyk 2007, chapter 5, with the lighting filtered at full size.

Results are linear, with white at 1.
"""

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.special import softmax

from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from tests.reference import levels
from tests.reference.levels import BIN_ENDS, BIN_LEVELS, BIN_STOPS

SIGMA_STOPS = 1.2


def belonging(stops, centroids):
    """(5.1), normalised. Frameworks are the last axis."""
    return softmax(-(((stops[..., None] - centroids) / SIGMA_STOPS) ** 2) / 2, axis=-1)


def probabilities(stops, centroids, strengths):
    """The piecewise-linear maps of least squared slope that each framework pulls towards itself."""
    steps = np.diff(np.eye(len(centroids)), axis=0)
    stiffness = steps.T @ (steps / np.maximum(np.diff(centroids), 1e-6)[:, None])
    pulls = np.diag(20 * strengths)
    at_centroids = np.linalg.solve(stiffness + pulls, pulls)
    return np.stack([np.interp(stops, centroids, column) for column in at_centroids.T], axis=-1)


def clusters(shares):
    centroids = np.log2(10) * (np.arange(8) - 2.5)
    for _ in range(5):
        weights = shares[:, None] * belonging(BIN_LEVELS, centroids)
        offsets, areas = BIN_LEVELS[:, None] - centroids, weights.sum(axis=0)
        move, square = ((weights * offsets**n).sum(axis=0) / (areas + 0.002) for n in (1, 2))
        centroids = centroids + move
    return centroids, areas, np.sqrt(np.maximum(square - move**2, 0))


def anchor(shares, member, band):
    below, above = np.r_[shares[0], shares[:-1]], np.r_[shares[1:], shares[-1]]
    refined = BIN_LEVELS + BIN_STOPS * (above - below) / (below + shares + above + 1e-9)
    from_the_top = (shares * member)[::-1].cumsum()
    within = np.diff(np.clip(from_the_top / from_the_top[-1], *band), prepend=band[0])
    return within @ refined[::-1] / (band[1] - band[0])


def strengths_of(centroids, areas, deviations):
    overlap = np.exp(-((np.subtract.outer(centroids, centroids) / SIGMA_STOPS) ** 2) / 2)
    merged = overlap @ areas + 1e-9
    size = 1 - np.exp(-(merged**2) / (2 * 0.03**2))
    return (deviations + 0.5) * size * areas / merged + 1e-9


def ordered(whites, shares, global_share):
    """`whites` at the ends of the bins, held to the least slope from the middle outwards."""
    slopes = (0.2 + 0.8 * global_share) * np.minimum(shares / 0.002, 1)
    steepest = np.r_[0, (BIN_STOPS * (1 - slopes)).cumsum()]
    slack = whites - steepest

    def held_from(start):
        below = np.maximum.accumulate(slack[start::-1])[:0:-1]
        return steepest + np.r_[below, np.minimum.accumulate(slack[start:])]

    within = np.diff(np.clip(shares.cumsum(), 0.4, 0.6), prepend=0.4)
    start, part = divmod(np.average(np.arange(len(shares)) + 0.5, weights=within), 1)
    return (1 - part) * held_from(int(start)) + part * held_from(int(start) + 1)


def lighting(stops):
    sigma = min(stops.shape) / 270
    mean, square = (gaussian_filter(stops**n, 4.3 * sigma, mode="nearest") for n in (1, 2))
    smoothed = 1 / (1 + (square - mean**2) ** 2)
    smoothed, offset = (gaussian_filter(x, 3.2 * sigma) for x in (smoothed, smoothed * mean))
    return (1 - smoothed) * stops + offset


def casts(rgb, level, centroids):
    weights = belonging(np.log2(level).ravel(), centroids)
    ratios = np.log2(np.maximum(rgb / level[..., None], 0.125)).reshape(-1, 3)
    return np.clip(weights.T @ ratios / (weights.sum(axis=0)[:, None] + 1e-6), -1.5, 1.5)


def tone_map(nits, lightness_global=0.3, lightness_white_balance=0):
    rgb, level = levels.relative(nits)
    shares = levels.bin_shares(levels.base_leveled(level))
    centroids, areas, deviations = clusters(shares)
    top = anchor(shares, 1, (0.001, 0.005))
    members = belonging(BIN_LEVELS, centroids).T
    anchors = np.array([anchor(shares, member, (0.003, 0.03)) for member in members])
    anchors = np.minimum(anchors, centroids + 0.25 + 2 * deviations)
    highest = np.maximum(1 - np.abs(anchors - top), 0) * np.minimum(areas / 0.005, 1)
    strengths = strengths_of(centroids, areas, deviations) + highest

    anchors, most_stops = np.minimum(anchors, top), 0.8 / max(1 - lightness_global, 0.01)
    whites = anchors + most_stops * np.tanh(lightness_global * (top - anchors) / most_stops)
    feet = centroids - 0.8 * levels.smoothstep(top - 3, top - 1, centroids)
    whites = np.maximum(whites, np.minimum(centroids, 0) + 1.5)
    whites = probabilities(BIN_ENDS, feet, strengths) @ whites
    base = lighting(np.log2(level))
    shown = level / 2 ** np.interp(base, BIN_ENDS, ordered(whites, shares, lightness_global))
    shown = np.where(rgb @ LUMINANCE_WEIGHTS > 0, shown, 0)
    if lightness_white_balance:
        maps = probabilities(base, feet, strengths)
        tint = lightness_white_balance * maps @ casts(rgb, level, centroids)
        rgb = np.maximum(rgb, 0) / 2**tint
    return levels.eased_into_white(levels.at_luminance(rgb, shown))


def thesis_frameworks(shares):
    """Section 5.3.1: the centroids, the bins merged into each, and the bins now nearest to each."""

    def members_of(centroids):
        nearest = np.abs(BIN_LEVELS[:, None] - centroids).argmin(axis=1)
        members = np.eye(len(centroids))[nearest].T
        return members[members @ shares > 1e-5]

    centroids = np.log2(10) * (np.arange(8) - 2.5)
    for _ in range(20):
        members = members_of(centroids)
        centroids = members @ (shares * BIN_LEVELS) / (members @ shares)
    while len(centroids) > 1:
        differences = shares @ np.abs(np.diff(gaussians(BIN_LEVELS, centroids)))
        if differences.min() >= 0.2:
            break
        members[differences.argmin() + 1] += members[differences.argmin()]
        members = np.delete(members, differences.argmin(), axis=0)
        centroids = members @ (shares * BIN_LEVELS) / (members @ shares)
    return centroids, members, members_of(centroids)


def gaussians(stops, centroids):
    sigma = np.diff(centroids).max(initial=BIN_STOPS)
    return softmax(-(((stops[..., None] - centroids) / sigma) ** 2) / 2, axis=-1)


def thesis_tone_map(nits):
    """Equations (5.1) to (5.5)."""
    rgb, level = levels.relative(nits)
    shares = levels.bin_shares(levels.base_leveled(level))
    centroids, merged, nearest = thesis_frameworks(shares)
    areas = merged @ shares
    deviations = np.sqrt(np.maximum(merged @ (shares * BIN_LEVELS**2) / areas - centroids**2, 0))
    top = anchor(shares, 1, (0.001, 0.005))
    anchors = np.array([anchor(shares, member, (0.003, 0.03)) for member in nearest])
    anchors = np.minimum(anchors, np.minimum(centroids + 0.25 + 2 * deviations, top))
    weights = gaussians(lighting(np.log2(level)), centroids)
    weights *= (deviations + 1e-3) * (1 - np.exp(-(areas**2) / (2 * 0.03**2)))
    white = 0.7 * (weights @ anchors) / weights.sum(axis=-1) + 0.3 * top
    return levels.eased_into_white(levels.at_luminance(rgb, level / 2**white))
