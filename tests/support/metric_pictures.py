"""Small pictures for the metrics, and a way to score them."""

import numpy as np
from scipy.ndimage import gaussian_filter

from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from hdrplay.color.transfer import linear_to_srgb
from hdrplay.metrics.comparison import Comparison
from hdrplay.metrics.pair import ViewedDisplay
from hdrplay.metrics.registry import select_metrics


def gray(plane):
    return np.repeat(np.asarray(plane, np.float64)[..., None], 3, axis=-1)


def scene_nits(height=48, width=64):
    """Coloured texture on a ramp from about 1 to 1000 cd/m²."""
    noise = gaussian_filter(np.random.default_rng(1).normal(size=(height, width, 3)), (1, 1, 0))
    return gray(np.tile(np.geomspace(1, 1000, width), (height, 1))) * np.exp(noise)


def reinhard(nits, middle_nits=60):
    return linear_to_srgb(nits / (middle_nits + nits @ LUMINANCE_WEIGHTS)[..., None]).clip(0, 1)


def displayed_as(nits):
    """The codes for which the default display gives off `nits`."""
    display = ViewedDisplay()
    return linear_to_srgb((nits - display.black_nits) / (display.peak_nits - display.black_nits))


def clip_scores(frames, *names, display=None, **source):
    comparison = Comparison(select_metrics(names or None), display=display)
    for hdr, ldr in frames:
        comparison.add(hdr, ldr, **source)
    return comparison.scores()


def scores(hdr, ldr, *names, **keywords):
    return clip_scores([(hdr, ldr)], *names, **keywords)
