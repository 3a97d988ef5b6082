"""Reinhard and Devlin 2005. Results are linear, with white at 1."""

import numpy as np

from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from hdrplay.color.transfer import srgb_to_linear
from tests.reference.levels import ends_of, relative


def response(rgb, mean, ends, light, chromatic):
    """`rgb`, its `mean` and the `ends` of its luminance are over the log average."""
    key = np.log(ends[1]) / np.log(ends[1] / ends[0])
    adapted = light * rgb + (1 - light) * mean
    adapted = chromatic * adapted + (1 - chromatic) * (adapted @ LUMINANCE_WEIGHTS)[..., None]
    return rgb / (rgb + adapted ** (0.3 + 0.7 * key**1.4))


def tone_map(nits, photoreceptor_light=0.9, photoreceptor_chromatic=0.5):
    rgb, level = relative(nits)
    rgb, (low, high) = np.maximum(rgb, 1e-30), ends_of(level)
    mean = (rgb * np.minimum(high / level, 1)[..., None]).mean(axis=(0, 1))
    ends = np.array([min(low, 1 / 64), max(high, 16)])
    model = (mean, ends, photoreceptor_light, photoreceptor_chromatic)
    black, white = response(np.outer(ends, np.ones(3)), *model)
    signal = (response(rgb, *model) - black.min()) / (white.max() - black.min())
    return srgb_to_linear(np.clip(signal, 0, 1))
