"""Total Variation of Difference (Pedersen and others), after Skjerven's (4.117) to (4.121)."""

import math

import numpy as np
from scipy.fft import dctn, idctn

from .early_vision import cosine_frequencies, relative_sensitivity, threshold_contrast
from .metric import Measurement, Metric, Score
from .normalization import Picture, transform
from .pair import Pair
from .s_cielab import chromatic_gains
from .windows import Plane

_ADAPTED_NITS = 100.0
_MAP_FULL_GRADIENT = 3.0
_XYZ_TO_OSA_RGB = np.array(
    [[0.799, 0.4194, -0.1648], [-0.4493, 1.3265, 0.0927], [-0.1149, 0.3394, 0.717]]
)


def xyz_to_osa_ucs(xyz: Picture) -> Picture:
    """L, j and g, with channels first. White is at Y = 100."""
    x, y = xyz[:2] / np.maximum(xyz.sum(axis=0), 1e-20)
    y0 = xyz[1] * (4.4934 * x**2 + 4.3034 * y**2 - 4.276 * x * y - 1.3744 * x - 2.5643 * y + 1.8103)

    def lightness(y0: Picture) -> Picture:
        return np.asarray(5.9 * (np.cbrt(y0) - 2 / 3 + 0.042 * np.cbrt(y0 - 30)))

    # The chroma's factor has a pole at 0.3.
    floored = np.maximum(y0, 1)
    chroma = lightness(floored) / (5.9 * (np.cbrt(floored) - 2 / 3))
    red, green, blue = np.cbrt(transform(_XYZ_TO_OSA_RGB, xyz))
    return np.stack(
        [
            (lightness(y0) - 14.4) / math.sqrt(2),
            chroma * (1.7 * red + 8 * green - 9.7 * blue),
            chroma * (-13.7 * red + 17.7 * green - 4 * blue),
        ]
    )


def visible_part(xyz: Picture, pixels_per_degree: float) -> Picture:
    """The picture without what is under the threshold in each of Peli's octave bands."""
    octaves = np.log2(np.maximum(np.hypot(*cosine_frequencies(xyz.shape[1:])), 1e-9))
    threshold = float(threshold_contrast(_ADAPTED_NITS))
    spectrum, above, visible = dctn(xyz, axes=(1, 2)), xyz, xyz.copy()
    for octave in range(1, int(math.log2(min(xyz.shape[1:])))):
        gain = 0.5 - 0.5 * np.cos(np.pi * (-octave - octaves).clip(0, 1))
        low = idctn(spectrum * gain.astype(np.float32), axes=(1, 2))
        band, above = above - low, low
        cycles_per_degree = pixels_per_degree / 2**octave
        lit = low[1] > 1e-9
        contrast = np.divide(band[1], low[1], out=np.zeros_like(low[1]), where=lit)
        of_luminance = low * contrast
        sensitivity = float(relative_sensitivity(cycles_per_degree, _ADAPTED_NITS))
        visible -= of_luminance * (np.abs(contrast) * sensitivity <= threshold)
        for channel, sensitivity in zip((0, 2), chromatic_gains(cycles_per_degree), strict=True):
            of_color = band[channel] - of_luminance[channel]
            unseen = lit & (np.abs(of_color) * sensitivity <= threshold * low[channel])
            visible[channel] -= of_color * unseen
    return np.maximum(visible, 0)


def _variation(difference: Picture) -> tuple[float, float, Plane]:
    """(4.121) at λ = 0 and at λ = 1, and the first one's map."""
    down = np.diff(difference, axis=1, append=difference[:, -1:])
    across = np.diff(difference, axis=2, append=difference[:, :, -1:])
    gradient = np.hypot(down, across, dtype=np.float64)
    variation = float(np.linalg.norm(gradient.mean(axis=(1, 2))))
    color = float(np.linalg.norm(difference, axis=0).mean())
    return variation, variation + color, np.linalg.norm(gradient, axis=0) / _MAP_FULL_GRADIENT


def _measure(pair: Pair) -> Measurement:
    def seen(xyz: Picture) -> Picture:
        return xyz_to_osa_ucs(100 * visible_part(xyz, pair.display.pixels_per_degree))

    multiplicative, additive = pair.normalized
    source = seen(multiplicative.source.xyz)
    plain, with_color, loss = _variation(source - seen(multiplicative.result.xyz))
    plain_additive, with_color_additive, _ = _variation(source - seen(additive.result.xyz))
    return Measurement((plain, plain_additive, with_color, with_color_additive), loss)


TVD = Metric(
    scores=(
        Score("tvd", "total variation of the visible difference; 0 is the same detail"),
        Score("tvd_additive", "the same, normalised by addition"),
        Score("tvd_color", "tvd plus the mean colour difference; 0 is identical"),
        Score("tvd_color_additive", "the same, normalised by addition"),
    ),
    measure=_measure,
    map_legend=f"red: the difference changes by {_MAP_FULL_GRADIENT:g} OSA-UCS units a pixel",
    by_default=False,
)
