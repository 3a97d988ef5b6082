"""Fitting colors into Rec.709, as `analysis/color_volume.glsl` does. The peak is 1."""

import numpy as np

from hdrplay.color.primaries import LUMINANCE_WEIGHTS

CEILING = 0.988


def shoulder(value, knee):
    over = np.maximum(value - knee, 0)
    return np.minimum(value, knee) + (1 - knee) * over / (over + 1 - knee)


def vivid_stops(rgb):
    largest = rgb.max(axis=-1)
    vividness = 1 - rgb @ LUMINANCE_WEIGHTS / largest
    return np.minimum(1.6 * vividness**2, 1) * np.maximum(1 - 1 / largest, 0)


def fitted(rgb, source):
    """`rgb`, with no negative channel, under the ceiling. Its hue is taken from `source`."""
    r, g, b = np.moveaxis(source / source.max(axis=-1, keepdims=True), -1, 0)
    level = rgb @ LUMINANCE_WEIGHTS
    room, fading = np.maximum(CEILING - level, 1e-6), 1 - 0.55 * level
    red = np.maximum(r - 6 * b, 0)
    less_red = room * fading * 0.82 * np.maximum(b - 4 * r - g, 0)
    less_blue = np.minimum(room * (fading * 0.5 * red + 4 * level * np.minimum(red, 8 * g)), 0.95)
    gray = level[..., None] * np.stack([1 - less_red, 0 * level, 1 - less_blue], axis=-1)
    gray[..., 1] = (level - gray @ LUMINANCE_WEIGHTS) / LUMINANCE_WEIGHTS[1]
    used = np.max((rgb - gray) / ((level + room)[..., None] - gray), axis=-1, keepdims=True)
    used = np.maximum(used, 1e-9)
    return gray + (rgb - gray) * shoulder(used, 0.9) / used
