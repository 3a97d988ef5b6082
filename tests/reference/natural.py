"""The natural model of `docs/model.md`, fully adapted, for a picture of the base level's own size.

It reads the constants of `tuning.glsl`, and restates the shaders' formulas in float64. Only the
curve's rate, which SciPy solves for, is found another way. So it catches a slip in a shader, but
not a formula that is wrong in both: the tests of behaviour are for those.
"""

import itertools
import re
from importlib import resources
from types import SimpleNamespace

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.optimize import brentq

from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from hdrplay.color.transfer import linear_to_srgb
from tests.reference import color_volume
from tests.reference.thesis import rod_share

COMPRESSION = 0.66
PEAK_NITS = 203
CROSS = ((1.1, 0), (-1.1, 0), (0, 1.1), (0, -1.1))
BINS = np.arange(36)
BIN_MIDDLES = -6.75 + BINS / 2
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


def low_key_stops(t, pyramid, nits, *, calibrated):
    average = pyramid[0][0].mean()
    stops = max(2 * np.log2(np.sqrt(2 ** (pyramid[4][0] - average)).mean()) - t.scatter_stops, 0)
    if calibrated:
        return stops
    mid_gray = np.log2(t.mid_gray * PEAK_NITS)
    lowest = min(
        mid_gray - t.adaptation_reach_stops,
        np.log2(pyramid_of(nits[None], 5)[-1].max()) - t.brightest_stops,
    )
    limit = min(average - mid_gray + t.small_unit_stops, t.max_shortfall_stops)
    return max(stops, min(lowest - average, limit))


def triangle_above(offset):
    offset = np.clip(offset, -1, 1)
    return np.where(offset < 0, (1 + offset) ** 2 / 2, 1 - (1 - offset) ** 2 / 2)


def claims_of(t, levels, vividness):
    """Each bin's strength and how far it is in use; and the color of the bright end."""
    levels, vividness = (each[1::3, 1::3].reshape(-1, 1) for each in (levels, vividness))
    above = triangle_above(np.clip(2 * (levels + 7), 1, len(BINS)) - BINS)
    color = vividness * (1 - smoothstep(t.white_hot_from_stops, t.white_hot_to_stops, levels))
    shares, colors = (np.append(each.mean(axis=0), 0) for each in (above, color * above))

    def blurred(values, place, offsets, sigma=1.0, middle=0.0):
        bins = int(place) + offsets
        weights = np.exp(-0.5 * ((bins + middle - place) / sigma) ** 2)
        return np.average(values.take(bins, mode="clip"), weights=weights)

    def density(place):
        inner = np.pad(-np.diff(shares)[1:-1], 1)
        return 2 * blurred(inner, place, np.arange(-5, 6), 2 * t.histogram_blur_stops, 0.5)

    def in_use(place):
        brighter = blurred(shares, place + 2.5, np.arange(-4, 6))
        return beyond(brighter, t.top_share + t.top_area_share * density(place) ** 2)

    def strength(place):
        power = t.claim_power * COMPRESSION
        empty = t.empty_claim * 2 ** ((t.knee_stops + 6.75 - place / 2) / t.empty_halving_stops)
        price = 1 + t.color_price * (blurred(colors, place, np.arange(-4, 6)) + 1e-9) ** power
        return ((max(density(place), 0) + 1e-9) ** power + empty) / price

    parts = -np.diff(beyond(shares, t.end_share))
    return (
        np.vectorize(strength)(BINS + 0.5),
        np.vectorize(in_use)(BINS[:, None] + np.arange(1, 8, 2) / 8).mean(axis=1),
        parts @ (colors / np.maximum(shares, 1e-6))[:-1],
    )


def fitted_curve(t, levels, vividness):
    """What the curve shows at each of its points, for a picture of these `levels`."""
    strengths, in_use, end_color = claims_of(t, levels, vividness)

    def fixed(stops):
        if t.graded:
            return stops
        depth = np.maximum(np.log2(t.mid_gray) - stops, 0)
        slope = (1 + t.mid_contrast) * beyond(depth, t.shadow_onset_stops) - t.mid_contrast
        return stops + COMPRESSION * slope * depth / (1 + depth / t.shadow_lift_stops)

    def granted(log_rate):
        return np.minimum(t.flattest_slope + 2**log_rate * strengths, t.steepest_slope)

    def widths_above(stops):
        return triangle_above(2 * (BIN_MIDDLES - stops)) / 2

    def spare(log_rate):
        return ceiling - fixed(t.knee_stops) - (in_use * granted(log_rate)) @ widths

    widths = widths_above(t.knee_stops)
    end = t.knee_stops + in_use @ widths
    ceiling = t.ceiling_stops - t.ceiling_slope * max(t.brilliant_stops - end, 0)
    ceiling -= min(-t.color_room * np.log2(1 - end_color), t.max_color_room_stops)
    slopes = granted(16 if spare(16) > 0 else brentq(spare, -8, 16))
    for index in BINS:
        reached = fixed(t.knee_stops) + slopes[:index] @ widths[:index]
        for_lamps = (t.lamp_ceiling_stops - reached) / t.lamp_easing_stops
        for_lamps = np.clip(for_lamps, t.flattest_slope, t.steepest_slope)
        slopes[index] += (1 - in_use[index]) * (for_lamps - slopes[index])
    fitted = (widths - widths_above(np.maximum(CURVE_POINTS, t.knee_stops)[:, None])) @ slopes
    beyond_the_bins = t.flattest_slope * np.maximum(CURVE_POINTS - 11, 0)
    return fixed(np.minimum(CURVE_POINTS, t.knee_stops)) + fitted + beyond_the_bins


def tone_map(picture, *, graded, calibrated=True):
    """sRGB codes, unrounded, for light with no black and no color outside Rec.709."""
    t = tuning(graded)
    rgb = np.moveaxis(np.asarray(picture, np.float64), 2, 0)
    nits = luminance(rgb)
    stops = np.log2(nits)
    level = stops.mean()
    pyramid = pyramid_of(np.array([stops, stops**2]), 7)
    mean, variance, detail = surrounds(t, pyramid)
    surround = stops - detail
    detail_gain = 1 + t.detail_gain * variance / (variance + t.noise_variance)
    gain, threshold = 1 / PEAK_NITS, t.glare_threshold
    sees_night = calibrated and not graded
    if not graded:
        unadapted = t.night_stops * (1 - smoothstep(t.starlight_level, t.room_level, level))
        unadapted -= t.noon_stops * smoothstep(t.room_level, t.noon_level, level)
        unadapted *= calibrated
        low_key = low_key_stops(t, pyramid, nits, calibrated=calibrated)
        dimming = unadapted + max(low_key - max(unadapted, 0), 0)
        gain, threshold = t.mid_gray / 2 ** (level + dimming), threshold * 2**level
    if sees_night:
        blur, blurred = acuity_blur(t, stops, mean, variance)
        surround = surround + np.sqrt(blur) * (blurred - surround)
        detail_gain = detail_gain * (1 - np.sqrt(blur))

    gain_stops = np.log2(gain) - color_volume.vivid_stops(gain * picture)
    curve = fitted_curve(t, stops + gain_stops, 1 - nits / rgb.max(axis=0))
    added = np.interp(surround + gain_stops, CURVE_POINTS, curve - CURVE_POINTS)
    shown = 2 ** (gain_stops + surround + added + detail_gain * (stops - surround))
    color = rgb / nits
    if sees_night:
        rods = np.maximum(rod_share(nits) - rod_share(PEAK_NITS * shown), 0)
        color = (1 - rods) * color + rods * t.moonlight[:, None, None]
    veil = t.scattered_share * gain * scattered(t, rgb, threshold)
    veil /= np.sqrt(1 + veil.max(axis=0) / t.veil_onset)
    light = color * shown + veil / (1 if graded else 1 + nits / threshold / t.outshining)
    for_level, for_color = (
        color_volume.shoulder(each, t.roll_off_knee) / each
        for each in (luminance(light), light.max(axis=0))
    )
    light *= for_level + sees_night * t.night_color * rod_share(2**level) * (for_color - for_level)
    return 255 * linear_to_srgb(color_volume.fitted(np.moveaxis(light, 0, 2), picture))
