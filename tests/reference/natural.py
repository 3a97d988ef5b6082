"""The natural model of `docs/model.md`, fully adapted, for a picture of the base level's own size.

It reads the constants of `tuning.glsl`, and restates the shaders' formulas in float64. Only the
histogram, which is counted, and the curve, which SciPy solves, are found another way. So it catches
a slip in a shader, but not a formula that is wrong in both: the tests of behaviour are for those.
"""

import itertools
import re
from importlib import resources
from types import SimpleNamespace

import numpy as np
from scipy.ndimage import convolve1d, gaussian_filter1d, map_coordinates
from scipy.optimize import brentq

from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from hdrplay.color.transfer import linear_to_srgb
from tests.reference.thesis import rod_share

COMPRESSION = 0.66
PEAK_NITS = 203
CROSS = ((1.1, 0), (-1.1, 0), (0, 1.1), (0, -1.1))
BIN_EDGES = np.linspace(-5, 11, 33)
CURVE_POINTS = np.linspace(-16, 16, 129)


def tuning(graded):
    text = resources.files("hdrplay.shaders").joinpath("eye_model/tuning.glsl").read_text("utf-8")
    constants = {}
    for name, value in re.findall(r"^const \w+ (\w+)\S* = (.*);", text, re.MULTILINE):
        numbers = [float(word) for word in re.findall(r"-?\d+\.\d+(?:e-?\d+)?", value)]
        if value.startswith("BY_LIGHT"):
            numbers = [numbers[not graded]]
        constants[name.lower()] = numbers[0] if len(numbers) == 1 else np.array(numbers)
    return SimpleNamespace(graded=graded, **constants)


def sampled(planes, shape, down, across):
    """Bilinear samples, at an offset in texels from each new center."""
    sizes = zip(shape, planes.shape[1:], strict=True)
    y, x = ((np.arange(new) + 0.5) * old / new - 0.5 for new, old in sizes)
    at = np.meshgrid(y + down, x + across, indexing="ij")
    return np.array([map_coordinates(plane, at, order=1, mode="nearest") for plane in planes])


def resampled(planes, shape, reach=0.75):
    corners = itertools.product((-reach, reach), repeat=2)
    return np.mean([sampled(planes, shape, *corner) for corner in corners], axis=0)


def halved(planes):
    return resampled(planes, [(n + 1) // 2 for n in planes.shape[1:]])


def pyramid_of(planes, levels):
    pyramid = [planes]
    while len(pyramid) < levels:
        pyramid.append(halved(pyramid[-1]))
    return pyramid


def smoothstep(low, high, x):
    t = np.clip((x - low) / (high - low), 0, 1)
    return t * t * (3 - 2 * t)


def beyond(value, half):
    return value**2 / (value**2 + half**2)


def luminance(rgb):
    return np.tensordot(LUMINANCE_WEIGHTS, rgb, 1)


def texture_share(t, scale, variance):
    corners = itertools.product((-t.side_reach, t.side_reach), repeat=2)
    sides = (sampled(scale, scale.shape[1:], *at) for at in ((0, 0), *corners))
    least = np.min([np.maximum(square - mean**2, 0) for mean, square in sides], axis=0)
    (least,) = sampled(least[None], variance.shape, 0, 0)
    limits = t.edge_variance + t.busy_ratio * least, t.edge_ratio * (least + t.smooth_variance)
    return 1 / (1 + sum((variance / limit) ** 2 for limit in limits))


def surrounds(t, pyramid):
    """The next scale's mean and variance, and the detail that all edge-free bands hold."""
    detail = np.zeros_like(pyramid[-1][0])
    for level in reversed(range(6)):
        wider = np.array([*pyramid[level + 1], detail])
        mean, square, detail = resampled(wider, pyramid[level].shape[1:], 0.75 if level else 0)
        variance = np.maximum(square - mean**2, 0)
        share = t.band_weights[level] * texture_share(t, pyramid[level + 1], variance)
        detail = detail + share * (pyramid[level][0] - mean)
    return mean, variance, detail


def scattered(t, rgb, threshold):
    first = halved(rgb)
    excess = np.maximum(luminance(first) / threshold - 1, 0)
    pyramid = pyramid_of(
        first * (excess / (1 + excess)) ** 2 / np.sqrt(1 + excess / t.glare_ceiling), 6
    )
    veil = np.zeros_like(pyramid[-1])
    for level, weight in zip(pyramid[::-1], t.glare_weights[::-1], strict=True):
        cross = [sampled(veil, level.shape[1:], *at) for at in CROSS]
        veil = weight * level + (resampled(veil, level.shape[1:]) + np.mean(cross, axis=0)) / 2
    return resampled(veil, rgb.shape[1:], 0)


def acuity_blur(t, stops, mean, variance):
    """How much of the blurred picture is seen, and that picture."""

    def extent(nits):
        return 1 / (1.86 * (17.25 * np.arctan(1.4 * np.log10(nits) + 0.35) + 25.72))

    lit = np.maximum(2 ** np.maximum(stops, mean + 2 * np.sqrt(variance)), 1e-4)
    cells_per_degree = len(stops) / np.degrees(2 * np.arctan(1 / 6))
    lost = np.maximum(extent(lit) ** 2 - extent(t.screen_shadow * PEAK_NITS) ** 2, 0)
    lost *= cells_per_degree**2 / 2
    further = np.clip((lost - 0.25) / (1.7 - 0.25), 0, 1)
    return np.minimum(lost / 0.25, 1), stops + further * (mean - stops)


def low_key_stops(t, pyramid):
    stops, (mean, square) = pyramid[0][0], pyramid[4]
    above = mean - stops.mean()
    backdrop = 1 - smoothstep(t.backdrop_from_stops, t.backdrop_to_stops, above)
    backdrop *= 1 - beyond(square - mean**2, t.plain_variance)
    weights = 1 - (1 - t.backdrop_weight) * backdrop
    subject = np.average(np.minimum(above, t.subject_top_stops), weights=weights)
    excess = max(subject - t.subject_onset_stops, 0)
    flames = smoothstep(t.flame_from_stops, t.flame_to_stops, pyramid[1][0] - stops.mean())
    flames = pyramid_of(flames[None], 4)[-1].mean()
    candlelit = smoothstep(t.flames_from_share, t.flames_to_share, flames)
    candlelit *= 1 - smoothstep(t.window_from_stops, t.window_to_stops, above.max())
    candlelit *= smoothstep(t.falloff_from_stops, t.falloff_to_stops, stops.std())
    return max(
        t.subject_limit_stops * np.tanh(excess / t.subject_ramp_stops)
        + t.flames_dimming_stops * candlelit,
        2 * np.log2(np.sqrt(2**above).mean()) - t.scatter_stops,
    )


def fitted_curve(t, levels, average):
    """What the curve shows at each of its points, for a picture of these `levels`."""
    samples = levels[1::3, 1::3].ravel()
    below = np.array([np.clip(2 * (end - samples) + 0.5, 0, 1).mean() for end in BIN_EDGES[1:]])
    below[-1] = 1
    kernel = np.exp(-0.5 * (np.arange(-5, 6) / 2 / t.histogram_blur_stops) ** 2)
    density = 2 * convolve1d(np.pad(np.diff(below[:-1]), 1), kernel / kernel.sum(), mode="constant")
    claims = beyond(density, t.slight_share) * density ** (t.claim_power * COMPRESSION)
    claims += t.empty_claim * 2 ** ((t.knee_stops - BIN_EDGES[1:]) / t.empty_halving_stops)

    def fixed(stops):
        if t.graded:
            return stops - t.easing_stops * beyond(average, t.easing_halfway)
        depth = np.maximum(np.log2(t.mid_gray) - stops, 0)
        slope = (1 + t.mid_contrast) * beyond(depth, t.shadow_onset_stops) - t.mid_contrast
        return stops + COMPRESSION * slope * depth / (1 + depth / t.shadow_lift_stops)

    def slopes(log_rate):
        return np.minimum(2**log_rate * claims, t.steepest_slope - t.flattest_slope)

    edges = np.maximum(BIN_EDGES, t.knee_stops)
    above = 1 - gaussian_filter1d(np.append(below, [1, 1]), 1, mode="nearest")[2:]
    in_use = beyond(above, t.top_share)
    counted, floor = t.reserved_share + (1 - t.reserved_share) * in_use, t.flattest_slope * in_use
    room = t.ceiling_stops - fixed(t.knee_stops)
    log_rate = brentq(
        lambda guess: (counted * slopes(guess) + floor) @ np.diff(edges) - room, -8, 16
    )
    granted = np.clip(CURVE_POINTS[:, None] - edges[:-1], 0, np.diff(edges))
    granted = granted @ (slopes(log_rate) + t.lamp_slope * (1 - in_use))
    above = np.maximum(CURVE_POINTS - t.knee_stops, 0)
    return fixed(CURVE_POINTS - above) + granted + t.flattest_slope * above


def roll_off(t, rgb, night):
    largest, room = rgb.max(axis=0), 1 - t.roll_off_knee
    top = np.minimum(largest, 1 - room**2 / np.maximum(largest - t.roll_off_knee + room, room))
    white = t.whitening * (1 - top / largest) ** 2 * (1 - t.night_color * night)
    white *= np.minimum(t.dark_hue_whitening + luminance(rgb) / largest, 1)
    white = white * (1 + t.middle_channel_gain * (1 - white) * rgb / largest)
    return top * ((1 - white) * rgb / largest + white)


def tone_map(picture, *, graded):
    """sRGB codes, unrounded, for calibrated light with no black and no color outside Rec.709."""
    t = tuning(graded)
    rgb = np.moveaxis(np.asarray(picture, np.float64), 2, 0)
    nits = luminance(rgb)
    stops = np.log2(nits)
    level = stops.mean()
    pyramid = pyramid_of(np.array([stops, stops**2]), 7)
    mean, variance, detail = surrounds(t, pyramid)
    surround = stops - detail
    detail_gain = 1 + t.detail_gain * variance / (variance + t.noise_variance)
    gain, threshold, night = 1 / PEAK_NITS, t.glare_threshold, 0
    if not graded:
        unadapted = t.night_stops * (1 - smoothstep(t.starlight_level, t.room_level, level))
        unadapted -= t.noon_stops * smoothstep(t.room_level, t.noon_level, level)
        dimming = unadapted + max(low_key_stops(t, pyramid) - max(unadapted, 0), 0)
        gain, threshold = t.mid_gray / 2 ** (level + dimming), threshold * 2**level
        night = rod_share(2**level)
        blur, blurred = acuity_blur(t, stops, mean, variance)
        surround = surround + np.sqrt(blur) * (blurred - surround)
        detail_gain = detail_gain * (1 - np.sqrt(blur))

    to_curve = np.log2(gain) + t.saturation_stops * (rgb.max(0) - nits) / (rgb.max(0) + nits)
    curve = fitted_curve(t, stops + to_curve, gain * 2**level)
    added = np.interp(surround + to_curve, CURVE_POINTS, curve - CURVE_POINTS)
    shown = gain * 2 ** (surround + added + detail_gain * (stops - surround))
    color = rgb / nits
    if not graded:
        rods = np.maximum(rod_share(nits) - rod_share(PEAK_NITS * shown), 0)
        color = (1 - rods) * color + rods * t.moonlight[:, None, None]
    veil = t.scattered_share * gain * scattered(t, rgb, threshold)
    light = color * shown + veil / np.sqrt(1 + veil.max(axis=0) / t.veil_onset)
    return 255 * linear_to_srgb(np.moveaxis(roll_off(t, light, night), 0, 2))
