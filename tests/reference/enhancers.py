"""The enhancers. Pictures are linear, within 0..1 and not black; colour-science does the colour."""

import itertools
import warnings

import numpy as np

from hdrplay.color.primaries import LUMINANCE_WEIGHTS, rgb_to_xyz
from hdrplay.core.encoding import BT709, D65
from hdrplay.vision.contrast_response import threshold_contrast
from hdrplay.vision.eye import contrast_sensitivity
from tests.reference.natural import halved, resampled

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import colour

TO_XYZ = rgb_to_xyz(BT709)
WHITE_UV = colour.xy_to_Luv_uv(D65)


def pyramid(planes, count):
    levels = [np.array(planes)]
    while len(levels) < count:
        levels.append(halved(levels[-1]))
    return levels


def uv_of(rgb):
    return colour.xy_to_Luv_uv(colour.XYZ_to_xy(rgb @ TO_XYZ.T))


def held(stops, down, up):
    limit = np.where(stops < 0, down, up)
    return stops * limit / np.sqrt(stops**2 + limit**2 + 1e-12)


def countershade(shown, reference_stops, strength, *, keeps_nothing=False):
    stops = np.log2(shown @ LUMINANCE_WEIGHTS)
    levels = pyramid([reference_stops, stops], int(np.log2(min(stops.shape) / 4)) + 1)
    profile = np.zeros_like(levels[-1][0])
    for level, wider in reversed(list(itertools.pairwise(levels))):
        *surround, profile = resampled(np.array([*wider, profile]), level.shape[1:])
        wanted, kept = level - surround
        ratio = 0 if keeps_nothing else np.minimum(abs(kept) / np.maximum(abs(wanted), 1e-30), 1)

        contrast = 2 ** abs(kept) - 1
        frequency = level.shape[1] / 3 / np.degrees(2 * np.arctan(1 / 6))
        csf = max(contrast_sensitivity(frequency), 0.05)
        if frequency < 7.9:
            csf = csf ** (0.74 - 0.83 * (contrast / (2 + contrast)) ** 0.35)
        threshold = threshold_contrast(203 * 2 ** surround[1])
        limit = np.log2(1 + threshold / csf * np.maximum(1, (contrast / threshold) ** 0.7))

        finest = level is levels[0]
        down = np.maximum(level[1] + 10, 0)
        up = -np.log2(shown.max(axis=2)) if finest else -level[1]
        profile = held(profile, 0.7 * down, 0.7 * up)
        share = 0.9 if finest else 0.4
        band = np.clip(strength * (1 - ratio) * wanted, -limit, limit)
        profile = profile + held(band, share * (down + profile), share * (up - profile))
    return shown * 2 ** profile[..., None]


def countershading(shown, nits, depth):
    return countershade(shown, np.log2(nits @ LUMINANCE_WEIGHTS), 0.8)


def depth(shown, nits, depth):
    stops = np.log2(depth)
    return countershade(shown, -2 * (stops - stops.min()) / np.ptp(stops), 1, keeps_nothing=True)


def bilateral(planes):
    padded = np.pad(planes, [(0, 0), (4, 4), (4, 4)], mode="edge")
    height, width = planes.shape[1:]
    total = weights = 0
    for y, x in itertools.product(range(9), repeat=2):
        other = padded[:, y : y + height, x : x + width]
        weight = np.exp(-((y - 4) ** 2 + (x - 4) ** 2) / 8 - (other[0] - planes[0]) ** 2 / 0.32)
        total, weights = total + weight * other, weights + weight
    return total / weights


def chroma(shown, nits, depth):
    """For pictures of up to 380 rows."""
    level = shown @ LUMINANCE_WEIGHTS
    source_chroma = 13 * colour.lightness(100 * level) * np.hypot(*(uv_of(nits) - WHITE_UV).T).T
    signal = np.array([np.log10(nits @ LUMINANCE_WEIGHTS), np.log10(level), source_chroma])
    base = bilateral(halved(signal))
    bands = (
        signal - resampled(halved(signal), level.shape),
        resampled(base, level.shape, 0) - resampled(pyramid(base, 4)[-1], level.shape),
    )
    lost = sum(c / np.sqrt(c**2 + 1) * abs(hdr - ldr) for hdr, ldr, c in bands)
    luv = colour.XYZ_to_Luv(shown @ TO_XYZ.T, D65)
    luv[..., 1:] *= 1 + np.clip(lost, -0.5, 0.5)[..., None]
    rgb = colour.Luv_to_XYZ(luv, D65) @ np.linalg.inv(TO_XYZ).T
    gray = level[..., None]
    room = np.where(rgb > gray, 1 - gray, gray) / np.maximum(abs(rgb - gray), 1e-30)
    return gray + np.minimum(room.min(axis=2, keepdims=True), 1) * (rgb - gray)


def apparent_lightness(shown):
    gain = colour.HelmholtzKohlrausch_effect_object_Nayatani1997(uv_of(shown), WHITE_UV, 20, "VAC")
    return gain * colour.lightness(100 * shown @ LUMINANCE_WEIGHTS)


def greyscale(shown, nits, depth):
    lab = np.moveaxis(colour.XYZ_to_Lab(shown @ TO_XYZ.T, D65), 2, 0)
    levels = pyramid([*lab, apparent_lightness(shown)], 5)
    added = np.zeros_like(levels[-1][:1])
    for level, wider in reversed(list(itertools.pairwise(levels))):
        band = level - resampled(wider, level.shape[1:])
        gain = np.maximum(np.linalg.norm(band[:3], axis=0) / (abs(band[3]) + 0.02), 1) ** 0.4
        added = resampled(added, level.shape[1:]) + 0.5 * (gain - 1) * band[3]
    gray = (
        colour.luminance(np.clip(levels[0][3] + added[0] * np.minimum(levels[0][3], 1), 0, 100))
        / 100
    )
    return np.dstack([gray] * 3)
