"""Skjerven 2011, section 4.2.2, with exact Gaussians at full size. White is at 1."""

import numpy as np

from hdrplay.color.primaries import LUMINANCE_WEIGHTS, rgb_to_xyz
from hdrplay.core.encoding import BT709
from tests.reference.levels import (
    at_luminance,
    base_leveled,
    eased_into_white,
    ends_of,
    held,
    log_average,
    relative,
)
from tests.reference.log_light import floor_nits

XYZ = rgb_to_xyz(BT709)
D65 = np.array([95.05, 100.0, 108.88])
CAT02 = np.array([[0.7328, 0.4296, -0.1624], [-0.7036, 1.6975, 0.0061], [0.003, 0.0136, 0.9834]])
HPE = np.array([[0.4002, 0.7075, -0.0807], [-0.228, 1.15, 0.0612], [0, 0, 0.9184]])


def blurs(nits, sigmas, ceiling=np.inf):
    """Each σ is a share of the shorter side. What lies beyond the frame has no weight."""

    def kernel(side, sigma):
        distances = np.subtract.outer(np.arange(side), np.arange(side)) / min(nits.shape[:2])
        weights = np.exp(-0.5 * np.minimum(np.abs(distances) / sigma, 12) ** 2)
        return weights / weights.sum(axis=1, keepdims=True)

    planes = np.ascontiguousarray(held(nits, ceiling).transpose(2, 0, 1))
    blurred = (kernel(nits.shape[0], s) @ planes @ kernel(nits.shape[1], s).T for s in sigmas)
    return [np.maximum(each.transpose(1, 2, 0), floor_nits(nits)) for each in blurred]


def result_ends(rgb, outliers):
    stops = base_leveled(np.maximum(rgb @ LUMINANCE_WEIGHTS, 1e-20))
    low, high = np.quantile(stops, [outliers, 1 - outliers])
    return 2 ** min(low, stops.mean() - 1.5), 2 ** max(high, stops.mean() + 1.5)


def chiu(nits, chiu_white=8, chiu_radius=10):
    surround = blurs(nits, [chiu_radius / 100])[0] @ LUMINANCE_WEIGHTS
    return nits / (chiu_white * surround[..., None])


def retinex(nits, retinex_strength=0.8, retinex_fineness=0):
    weights = np.array([3.0, 2, 1]) ** retinex_fineness
    surround = np.average(np.log(blurs(nits, (0.02, 0.11, 0.35))), axis=0, weights=weights)
    rgb = nits / np.exp(retinex_strength * surround)
    return rgb / result_ends(rgb, 0.02)[1]


def icam(nits, icam_adaptation=0.1, icam_least_power=0.5):
    scale = 1000 / (ends_of(relative(nits)[1])[1] * log_average(nits))
    xyz, white, surround = (
        scale * each @ XYZ.T for each in (nits, *blurs(nits, (1 / 4, 1 / 3), 64))
    )
    gains = icam_adaptation * (CAT02 @ D65) / (white @ CAT02.T) + 1 - icam_adaptation
    lms = (gains * (xyz @ CAT02.T)) @ (HPE @ np.linalg.inv(CAT02)).T
    level = 5 * surround[..., 1:2]
    k = 1 / (level + 1)
    factor = (0.2 * k**4 * level + 0.1 * (1 - k**4) ** 2 * np.cbrt(level)) / 1.7
    compressed = np.abs(lms / 1000) ** (0.43 * np.maximum(factor, icam_least_power))
    rgb = compressed ** (1 / 0.43) @ np.linalg.inv(HPE @ XYZ).T
    black, top = result_ends(rgb, 0.01)
    return at_luminance(rgb, np.maximum(rgb @ LUMINANCE_WEIGHTS - black, 0) / (top - black))


def multiscale(nits, multiscale_adaptation=1, multiscale_detail=1):
    def gain(level):
        return 1 / (0.555 * (level + 1) ** 0.85)

    cones = HPE @ XYZ
    stack = [each @ cones.T for each in (nits, *blurs(nits, 2.0 ** np.arange(7) / 256, 64))]
    mean = cones @ held(nits, 64).mean(axis=(0, 1))
    adapted = (1 - multiscale_adaptation) * mean + multiscale_adaptation * stack[7]
    shown = stack[7] * gain(adapted) / gain(50)
    for s in reversed(range(7)):
        finer, wider = stack[s] + 1, stack[s + 1] + 1
        # The slope of (4.62) on logarithmic axes.
        slope = multiscale_detail * gain(stack[s + 1]) / gain(shown) * wider / (shown + 1)
        shown = np.maximum((shown + 1) * (finer / wider) ** np.minimum(slope, 1) - 1, 0)
    rgb = shown @ np.linalg.inv(cones).T
    in_the_dark = nits @ LUMINANCE_WEIGHTS * gain(0) / gain(50)
    dimming = np.minimum(in_the_dark / np.maximum(rgb @ LUMINANCE_WEIGHTS, 1e-9), 1)
    return eased_into_white(rgb * dimming[..., None] / 200)
