"""The CIE 1994 colour difference, with the weights for graphic arts."""

from collections.abc import Callable

import numpy as np

from .metric import normalized_metric
from .normalization import WHITE_XYZ, Normalized, Picture
from .windows import Plane

_MAP_FULL_DIFFERENCE = 50.0
MAP_LEGEND = f"red: a difference of {_MAP_FULL_DIFFERENCE:g}"


def xyz_to_lab(xyz: Picture) -> Picture:
    """CIELAB under D65, with channels first."""
    relative = xyz / WHITE_XYZ[:, None, None]
    knee = 6 / 29
    x, y, z = np.where(relative > knee**3, np.cbrt(relative), relative / (3 * knee**2) + 4 / 29)
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def delta_e_94(reference_lab: Picture, sample_lab: Picture) -> Plane:
    lightness, a, b = reference_lab - sample_lab
    reference_chroma = np.hypot(*reference_lab[1:])
    chroma = reference_chroma - np.hypot(*sample_lab[1:])
    hue_squared = np.maximum(a**2 + b**2 - chroma**2, 0)
    squared = (
        lightness**2
        + (chroma / (1 + 0.045 * reference_chroma)) ** 2
        + hue_squared / (1 + 0.015 * reference_chroma) ** 2
    )
    return np.sqrt(np.asarray(squared, np.float64))


def color_difference(
    source_xyz: Picture, result_xyz: Picture, pool: Callable[[Plane], np.floating] = np.mean
) -> tuple[float, Plane]:
    """The pooled difference, and its loss map."""
    difference = delta_e_94(xyz_to_lab(source_xyz), xyz_to_lab(result_xyz))
    return float(pool(difference)), difference / _MAP_FULL_DIFFERENCE


def _measure(pictures: Normalized) -> tuple[float, Plane]:
    return color_difference(pictures.source.xyz, pictures.result.xyz)


DELTA_E = normalized_metric("delta_e", "mean CIE 1994 ΔE; 0 is identical", MAP_LEGEND, _measure)
