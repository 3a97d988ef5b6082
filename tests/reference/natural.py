"""The natural model of `docs/model.md`, fully adapted, for a picture of the base level's size."""

import itertools

import numpy as np
from scipy.ndimage import map_coordinates

from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from hdrplay.color.transfer import linear_to_srgb
from tests.reference.thesis import rod_share

COMPRESSION = 0.66
GLARE_WEIGHTS = (0.22, 0.25, 0.22, 0.16, 0.10, 0.05)
BAND_WEIGHTS = (1.0, 1.0, 1.0, 0.7, 0.3, 0.0)
CROSS = ((1.1, 0), (-1.1, 0), (0, 1.1), (0, -1.1))


def sampled(planes, shape, down, across):
    """Bilinear samples, at an offset in texels from each new centre."""
    sizes = zip(shape, planes.shape[1:], strict=True)
    y, x = ((np.arange(new) + 0.5) * old / new - 0.5 for new, old in sizes)
    at = np.meshgrid(y + down, x + across, indexing="ij")
    return np.array([map_coordinates(plane, at, order=1, mode="nearest") for plane in planes])


def resampled(planes, shape, reach=0.75):
    corners = itertools.product((-reach, reach), repeat=2)
    return np.mean([sampled(planes, shape, *corner) for corner in corners], axis=0)


def halved(planes):
    return resampled(planes, [(n + 1) // 2 for n in planes.shape[1:]])


def smoothstep(low, high, x):
    t = np.clip((x - low) / (high - low), 0, 1)
    return t * t * (3 - 2 * t)


def evenness(scale, variance):
    sides = (sampled(scale, variance.shape, *at) for at in itertools.product((-2.5, 2.5), repeat=2))
    least = np.min([variance, *(np.maximum(square - mean**2, 0) for mean, square in sides)], axis=0)
    return 1 / (1 + (variance / (12 * (least + 0.0003))) ** 2 + (variance / 2) ** 2)


def glaring_share(nits, threshold):
    excess = np.maximum(nits / threshold - 1, 0)
    return (excess / (1 + excess)) ** 2 / np.sqrt(1 + excess / 1500)


def surrounds(stops):
    """The next scale's mean and variance, and the detail that all edge-free bands hold."""
    pyramid = [np.array([stops, stops**2])]
    while len(pyramid) < 7:
        pyramid.append(halved(pyramid[-1]))
    detail = np.zeros_like(pyramid[-1][0])
    for level in reversed(range(6)):
        wider = np.array([*pyramid[level + 1], detail])
        mean, square, detail = resampled(wider, pyramid[level].shape[1:], 0.75 if level else 0)
        variance = np.maximum(square - mean**2, 0)
        band = pyramid[level][0] - mean
        detail = detail + BAND_WEIGHTS[level] * evenness(pyramid[level + 1], variance) * band
    return mean, variance, detail


def scattered(rgb, threshold):
    first = halved(np.maximum(rgb, 0))
    pyramid = [first * glaring_share(np.tensordot(LUMINANCE_WEIGHTS, first, 1), threshold)]
    while len(pyramid) < 6:
        pyramid.append(halved(pyramid[-1]))
    veil = np.zeros_like(pyramid[-1])
    for level, weight in zip(pyramid[::-1], GLARE_WEIGHTS[::-1], strict=True):
        cross = [sampled(veil, level.shape[1:], *at) for at in CROSS]
        veil = weight * level + (resampled(veil, level.shape[1:]) + np.mean(cross, axis=0)) / 2
    return resampled(veil, rgb.shape[1:], 0)


def acuity_blur(stops, mean, variance):
    """How much of the blurred picture is seen, and that picture."""

    def extent(nits):
        return 1 / (1.86 * (17.25 * np.arctan(1.4 * np.log10(nits) + 0.35) + 25.72))

    lit = np.maximum(2 ** np.maximum(stops, mean + 2 * np.sqrt(variance)), 1e-4)
    cells_per_degree = len(stops) / np.degrees(2 * np.arctan(1 / 6))
    lost = np.maximum(extent(lit) ** 2 - extent(0.02 * 203) ** 2, 0) * cells_per_degree**2 / 2
    further = np.clip((lost - 0.25) / (1.7 - 0.25), 0, 1)
    return np.minimum(lost / 0.25, 1), stops + further * (mean - stops)


def subject_stops(stops):
    """How far the subject lies above the log average."""
    moments = np.array([stops, stops**2])
    for _ in range(4):
        moments = halved(moments)
    above, variance = moments[0] - stops.mean(), moments[1] - moments[0] ** 2
    weights = 1 - 0.8 * (1 - smoothstep(1, 4, above)) / (1 + (variance / 0.45) ** 2)
    excess = max(np.average(np.minimum(above, 6), weights=weights) - 0.72, 0)
    return max(2.5 * np.tanh(excess / 0.8), 2 * np.log2(np.sqrt(2**above).mean()) - 3.5)


def scene_adaptation(stops, surround, mid_gray):
    above = surround - mid_gray
    onset = np.where(above > 0, 4 - 2 * smoothstep(1, 3, stops.std()), 4)
    engaged = above**2 / (above**2 + onset**2)
    taken = (1.3 * engaged - 0.3) * above / (1 + np.maximum(-above, 0) / 6)
    return COMPRESSION * (0.5 * (above > 0) * engaged * (stops - surround) - taken)


def roll_off(rgb, night, graded):
    def shoulder(x):
        return np.where(x < 0.25, x, 1 - 0.75**2 / (x + 0.5))

    level, largest = np.tensordot(LUMINANCE_WEIGHTS, rgb, 1), rgb.max(axis=0)
    top = shoulder(largest)
    kept = level * top / largest
    lost = np.clip((shoulder(level) - kept) / np.maximum(top - kept, 1e-6), 0, 1)
    intensity = level / (level + 2) if graded else (level + 7) / (level + 10)
    white = lost**2 * intensity * (1 - 0.7 * night)
    white = white * (1 + 0.5 * (1 - white) * rgb / largest)
    return (1 - white) * rgb * top / largest + white * top


def tone_map(picture, *, graded):
    """sRGB codes, unrounded, for calibrated light with no black and no colour outside Rec.709."""
    rgb = np.moveaxis(np.asarray(picture, np.float64), 2, 0)
    nits = picture @ LUMINANCE_WEIGHTS
    stops = np.log2(nits)
    level = stops.mean()
    mean, variance, detail = surrounds(stops)
    surround = stops - detail
    boost = (0.15 if graded else 0.36) * variance / (variance + 0.004)
    color = rgb / nits
    if graded:
        gain, threshold, share = 1.15 * 2 ** (-0.45 / (1 + 80 / 2**level)) / 203, 1000, 0.02
        above = surround - np.log2(203)
        shown = gain * 2 ** (
            stops + boost * detail - 0.3 * COMPRESSION * (above + np.sqrt(above**2 + 0.5))
        )
    else:
        unadapted = 3 * (1 - smoothstep(-11, 5, level)) - 0.4 * smoothstep(5, 12, level)
        mid_gray = level + unadapted + max(subject_stops(stops) - max(unadapted, 0), 0)
        gain, threshold, share = 0.185 / 2**mid_gray, 40 * 2**level, 0.05
        blur, blurred = acuity_blur(stops, mean, variance)
        blur = np.sqrt(blur)
        surround = surround + blur * (blurred - surround)
        shown = stops + ((1 - blur) * boost - blur) * (stops - surround)
        shown = gain * 2 ** (shown + scene_adaptation(stops, surround, mid_gray))
        rods = np.maximum(rod_share(nits) - rod_share(203 * shown), 0)
        color = (1 - rods) * color + rods * np.array([0.72, 1, 1.82])[:, None, None]
    night = 0 if graded else rod_share(2**level)
    veil = share * gain * scattered(rgb, threshold)
    light = color * shown * (1 - share * glaring_share(nits, threshold))
    light += veil / np.sqrt(1 + veil.max(axis=0) / 0.06)
    return 255 * linear_to_srgb(np.moveaxis(roll_off(light, night, graded), 0, 2))
