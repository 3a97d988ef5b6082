"""The enhancers. Pictures are linear, within 0..1 and not black; colour-science does the colour."""

import itertools
import warnings

import numpy as np
from scipy.ndimage import distance_transform_edt, map_coordinates

from hdrplay.color.primaries import LUMINANCE_WEIGHTS, rgb_to_xyz
from hdrplay.core.encoding import BT709, D65
from hdrplay.vision.contrast_response import response_jnd, threshold_contrast
from hdrplay.vision.eye import contrast_sensitivity
from tests.reference.color_volume import CEILING
from tests.reference.levels import smoothstep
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


def halved_stops(level):
    """The four bilinear taps of a halving, averaged in stops."""
    y, x = 2 * np.indices([side // 2 for side in level.shape]) + 0.5
    taps = itertools.product((-0.75, 0.75), repeat=2)
    taps = (map_coordinates(level, [y + dy, x + dx], order=1, mode="nearest") for dy, dx in taps)
    return sum(map(np.log2, taps)) / 4


def boxed(planes):
    return resampled(planes, [side // 2 for side in planes.shape[1:]], 0)


def countershade(shown, reference_stops, half_reference, strength, *, keeps_nothing=False):
    level = shown @ LUMINANCE_WEIGHTS
    levels = pyramid([half_reference, halved_stops(level)], int(np.log2(min(level.shape) / 4)))
    levels.insert(0, np.array([reference_stops, np.log2(level)]))
    profile = np.zeros_like(levels[-1][0])
    for level, wider in reversed(list(itertools.pairwise(levels))):
        finest = level is levels[0]
        reach = 0 if finest else 0.75
        *surround, profile = resampled(np.array([*wider, profile]), level.shape[1:], reach)
        wanted, kept = level - surround
        ratio = 0 if keeps_nothing else np.minimum(abs(kept) / np.maximum(abs(wanted), 1e-30), 1)

        contrast = 2 ** abs(kept) - 1
        frequency = level.shape[1] / 3 / np.degrees(2 * np.arctan(1 / 6))
        csf = max(contrast_sensitivity(frequency), 0.05)
        if frequency < 7.9:
            csf = csf ** (0.74 - 0.83 * (contrast / (2 + contrast)) ** 0.35)
        threshold = threshold_contrast(203 * 2 ** surround[1])
        limit = np.log2(1 + threshold / csf * np.maximum(1, (contrast / threshold) ** 0.7))

        down = np.maximum(level[1] + 10, 0)
        up = -np.log2(shown.max(axis=2)) if finest else -level[1]
        profile = held(profile, 0.7 * down, 0.7 * up)
        share = 0.9 if finest else 0.4
        band = np.clip(strength * (1 - ratio) * wanted, -limit, limit)
        profile = profile + held(band, share * (down + profile), share * (up - profile))
    return shown * 2 ** profile[..., None]


def countershading(shown, nits, depth):
    level = nits @ LUMINANCE_WEIGHTS
    return countershade(shown, np.log2(level), halved_stops(level), 0.8)


def depth(shown, nits, depth):
    stops = np.log2(depth)
    nearness = -2 * (stops - stops.min()) / np.ptp(stops)
    return countershade(shown, nearness, boxed(nearness[None])[0], 1, keeps_nothing=True)


def bilateral(planes):
    padded = np.pad(planes, [(0, 0), (4, 4), (4, 4)], mode="edge")
    height, width = planes.shape[1:]
    total = weights = 0
    for y, x in itertools.product(range(9), repeat=2):
        other = padded[:, y : y + height, x : x + width]
        weight = np.exp(-((y - 4) ** 2 + (x - 4) ** 2) / 8 - (other[0] - planes[0]) ** 2 / 0.32)
        total, weights = total + weight * other, weights + weight
    return total / weights


def white_of(level):
    """The 99th percentile of a grid of pixels, each spread over 1/128 of their range."""
    at = (
        ((np.arange(n) + 0.5) * side / n).astype(int)
        for n, side in zip((72, 128), level.shape, strict=True)
    )
    stops = np.log2(level[np.ix_(*at)]).ravel()
    ends, width = np.linspace(stops.min(), stops.max(), 129, retstep=True)
    shares = np.clip((ends[:-1, None] - stops) / width + 0.5, 0, 1).mean(axis=1)
    return 2 ** np.interp(0.99, [*shares, 1], ends)


def with_chroma(shown, nits, added, scale):
    level = shown @ LUMINANCE_WEIGHTS
    own, source = (np.moveaxis(uv_of(rgb) - WHITE_UV, 2, 0) for rgb in (shown, nits))
    clipped = smoothstep(CEILING, 1, shown.max(axis=2))
    offset = own + clipped * smoothstep(0.02, 0.05, np.hypot(*(source - own))) * (source - own)
    chroma = 13 * colour.lightness(100 * level) * np.hypot(*offset)
    offset *= 1 + smoothstep(1, 4, chroma) * ((1 + added / chroma) * scale - 1)
    offset += smoothstep(0.85, 1, level / white_of(level)) * (own - offset)
    xyy = np.dstack([colour.Luv_uv_to_xy(np.dstack(offset) + WHITE_UV), level])
    rgb, gray = colour.xyY_to_XYZ(xyy) @ np.linalg.inv(TO_XYZ).T, level[..., None]
    top = np.maximum(shown.max(axis=2, keepdims=True), CEILING)
    room = np.where(rgb > gray, top - gray, gray) / np.maximum(abs(rgb - gray), 1e-30)
    return gray + np.minimum(room.min(axis=2, keepdims=True), 1) * (rgb - gray)


def chroma(shown, nits, depth):
    """For pictures of up to 380 rows."""

    def signal_of(source, level, *offset):
        source_chroma = 13 * colour.lightness(100 * level) * np.hypot(*offset)
        return np.array([np.log10(source), np.log10(level), source_chroma])

    def contrast(hdr, ldr, c):
        return c / np.sqrt(c**2 + 1) * abs(hdr - ldr)

    offset = np.moveaxis(uv_of(nits) - WHITE_UV, 2, 0)
    planes = np.array([nits @ LUMINANCE_WEIGHTS, shown @ LUMINANCE_WEIGHTS, *offset])
    half = signal_of(*boxed(planes))
    base = bilateral(half)
    base_signal = contrast(*base - resampled(pyramid(base, 4)[-1], base.shape[1:]))
    surround = np.array([*resampled(half, half.shape[1:]), base_signal])
    *surround, base_signal = resampled(surround, shown.shape[:2], 0)
    lost = contrast(*signal_of(*planes) - surround) + base_signal
    return with_chroma(shown, nits, 0, 1 + np.clip(lost, -0.5, 0.5))


def guided(means):
    """The means of x and y, and the share of what differs from them that is detail."""
    x, square, y = means
    return x, y, 1 / (1 + ((square - x**2) / 0.83**2) ** 2)


def restoration(shown, nits, depth):
    """For pictures of up to 360 rows."""
    x, y = (np.log2(rgb @ LUMINANCE_WEIGHTS) for rgb in (nits, shown))
    means = pyramid([x, x**2, np.maximum(y, np.log2(1e-3))], 3)[-1]
    around_x, around_y, share = guided(resampled(means, x.shape, 0))
    seen = [
        response_jnd((stops - around) * share * np.log10(2), unit * 2**around)
        for stops, around, unit in ((x, around_x, 1), (y, around_y, 203))
    ]
    before, after = resampled(pyramid(seen, 3)[-1], means.shape[1:])
    loss = before - after
    vanished = smoothstep(0.75, 1.25, before) * (1 - smoothstep(0.75, 1.25, after))
    loss = np.maximum(loss * smoothstep(0.75, 1.25, loss), vanished * smoothstep(0, 0.5, loss))

    source, _, picture = resampled(means, [(side + 1) // 2 for side in means.shape[1:]], 0)
    moments = np.cov(source.ravel(), picture.ravel(), bias=True)[0] + 0.01
    amplitude = 2 * max(1 - moments[1] / moments[0], 0)
    border = source.mean()
    for _ in range(12):
        border = (source[source > border].mean() + source[source <= border].mean()) / 2
    distance = distance_transform_edt(source > border) + distance_transform_edt(source <= border)
    nearness = np.exp(-((np.minimum(2 * (distance - 1) / min(source.shape), 1) / 0.5) ** 2))

    maps = [*guided(means)[::2], loss, *resampled(nearness[None], loss.shape, 0)]
    around_x, share, loss, nearness = resampled(np.array(maps), x.shape, 0)
    detail = share * (x - around_x)
    bright = smoothstep(-0.75, 0.75, x - detail - border)
    scale = 1 + 0.5 * amplitude * (bright * nearness + (1 - bright) * (1 - nearness))
    return with_chroma(shown, nits, 6.89 * loss * smoothstep(0, 0.04, abs(detail)), scale)


def apparent_lightness(shown):
    gain = colour.HelmholtzKohlrausch_effect_object_Nayatani1997(uv_of(shown), WHITE_UV, 20, "VAC")
    return gain * colour.lightness(100 * shown @ LUMINANCE_WEIGHTS)


def greyscale(shown, nits, depth, weights=(0.5,) * 4):
    def signal_of(rgb):
        lab = np.moveaxis(colour.XYZ_to_Lab(rgb @ TO_XYZ.T, D65), 2, 0)
        return np.array([*lab, apparent_lightness(rgb)])

    half = np.dstack(halved(np.moveaxis(shown, 2, 0)))
    levels = [signal_of(shown), *pyramid(signal_of(half), 4)]
    added = np.zeros_like(levels[-1][:1])
    for index in reversed(range(4)):
        shape = levels[index].shape[1:]
        band = levels[index] - resampled(levels[index + 1], shape, 0.75 if index else 0)
        gain = np.maximum(np.linalg.norm(band[:3], axis=0) / (abs(band[3]) + 0.02), 1) ** 0.4
        added = resampled(added, shape, 0) + weights[index] * (gain - 1) * band[3]
    gray = (
        colour.luminance(np.clip(levels[0][3] + added[0] * np.minimum(levels[0][3], 1), 0, 100))
        / 100
    )
    return np.dstack([gray] * 3)
