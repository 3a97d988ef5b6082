"""Patches of known luminance, which give a response its absolute scale (section A.3)."""

from collections.abc import Sequence
from typing import Any, NamedTuple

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

    def area_of(self, picture: NDArray[Any]) -> NDArray[Any]:
        height, width = picture.shape[:2]
        if self.x + self.width > width or self.y + self.height > height:
            raise HdrplayError(f"the patch {self} reaches outside the {width}×{height} pictures")
        return picture[self.y : self.y + self.height, self.x : self.x + self.width]


class Scale(NamedTuple):
    nits_per_unit: float
    measured_nits: list[float]
    """The luminance that each patch reads at that scale."""


def absolute_scale(light: NDArray[np.float32], patches: Sequence[Patch]) -> Scale:
    """The factor with the least relative error, so that dark patches count as much as bright."""
    readings = np.array([_reading(light, patch) for patch in patches])
    factor = float(np.exp(np.log([patch.nits for patch in patches] / readings).mean()))
    return Scale(factor, (factor * readings).tolist())


def _reading(light: NDArray[np.float32], patch: Patch) -> float:
    reading = float(np.median(patch.area_of(light) @ LUMINANCE_WEIGHTS))
    if reading <= 0:
        raise HdrplayError(f"the patch {patch} is black in every picture; choose a brighter one")
    return reading
