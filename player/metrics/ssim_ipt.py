"""Structural similarity in the IPT colour space (Skjerven 2011, sections 4.5.2 and 5.6)."""

import math

import numpy as np

from ..color.cones import XYZ_TO_LMS
from .metric import normalized_metric
from .normalization import Normalized, Picture, transform
from .ssim import ssim_map
from .windows import Plane

# Ebner and Fairchild 1998.
_LMS_TO_IPT = np.array([[0.4, 0.4, 0.2], [4.4550, -4.8510, 0.3960], [0.8056, 0.3572, -1.1628]])


def xyz_to_ipt(xyz: Picture) -> Picture:
    lms = transform(XYZ_TO_LMS, xyz)
    return transform(_LMS_TO_IPT, np.copysign(np.abs(lms) ** 0.43, lms))


def _unit_channels(xyz: Picture) -> Picture:
    """P and T run from −1 to 1, and SSIM is made for signals from 0 up."""
    ipt = xyz_to_ipt(xyz)
    ipt[1:] = (ipt[1:] + 1) / 2
    return ipt


def _measure(pictures: Normalized) -> tuple[float, Plane]:
    source, result = _unit_channels(pictures.source.xyz), _unit_channels(pictures.result.xyz)
    maps = [
        ssim_map(x.astype(np.float64), y.astype(np.float64), 1.0)
        for x, y in zip(source, result, strict=True)
    ]
    score = math.cbrt(math.prod(max(float(channel.mean()), 0.0) for channel in maps))
    return score, 1 - np.cbrt(np.maximum(maps, 0).prod(axis=0))


SSIM_IPT = normalized_metric(
    "ssim_ipt",
    "structural similarity in colour; 1 is identical",
    "red: a similarity of 0",
    _measure,
    higher_is_better=True,
)
