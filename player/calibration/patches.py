"""Patches of known luminance, which give a response its absolute scale (section A.3)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..color.primaries import LUMINANCE_WEIGHTS
from ..core.errors import HdrplayError


class Patch(NamedTuple):
    x: int
    y: int
    width: int
    height: int
    nits: float

    def __str__(self) -> str:
        return f"{self.x},{self.y},{self.width},{self.height}"


class Scale(NamedTuple):
    nits_per_unit: float
    measured_nits: list[float]
    """What each patch reads at that scale."""


def absolute_scale(light: NDArray[np.float32], patches: Sequence[Patch]) -> Scale:
    """The factor with the least relative error, so that dark patches count as much as bright."""
    readings = np.array([_reading(light, patch) for patch in patches])
    factor = float(np.exp(np.log([patch.nits for patch in patches] / readings).mean()))
    return Scale(factor, (factor * readings).tolist())


def _reading(light: NDArray[np.float32], patch: Patch) -> float:
    height, width = light.shape[:2]
    if patch.x + patch.width > width or patch.y + patch.height > height:
        raise HdrplayError(f"the patch {patch} reaches outside the {width}×{height} pictures")
    area = light[patch.y : patch.y + patch.height, patch.x : patch.x + patch.width]
    reading = float(np.median(area @ LUMINANCE_WEIGHTS))
    if reading <= 0:
        raise HdrplayError(f"the patch {patch} is black in every picture; choose a brighter one")
    return reading
