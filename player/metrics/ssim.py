"""Structural similarity (Wang and others 2004) of the uniformly encoded luminance."""

from .metric import normalized_metric
from .normalization import Normalized
from .windows import Plane, gaussian_window, local_moments


def ssim_map(x: Plane, y: Plane, value_range: float) -> Plane:
    local = local_moments(x, y, gaussian_window())
    c1, c2 = (0.01 * value_range) ** 2, (0.03 * value_range) ** 2
    luminance = (2 * local.mean_x * local.mean_y + c1) / (local.mean_x**2 + local.mean_y**2 + c1)
    structure = (2 * local.covariance + c2) / (local.deviation_x**2 + local.deviation_y**2 + c2)
    return luminance * structure


def _measure(pictures: Normalized) -> tuple[float, Plane]:
    similarity = ssim_map(pictures.source.pu, pictures.result.pu, pictures.white_pu)
    return float(similarity.mean()), 1 - similarity


SSIM = normalized_metric(
    "ssim",
    "structural similarity; 1 is identical",
    "red: a similarity of 0 or less",
    _measure,
    higher_is_better=True,
)
