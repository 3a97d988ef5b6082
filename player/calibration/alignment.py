"""Bringing hand-held exposures into the frame of the middle one."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from .filters import Gray, shrink
from .registration import Homography, project, register, rescaled
from .samples import FULL_SCALE, Picture

_PREVIEW_SIDE = 1600
_TRIPOD_PIXELS = 0.75
"""A hand moves nearly all of a picture by more. A tripod's stack is not worth resampling."""
_GRID_POINTS = 9
_WHOLE_SHIFT_PIXELS = 0.25


class Preview(NamedTuple):
    """A picture's green, for aligning. One channel clips at one light; their mean would not."""

    green: Gray
    factor: int


class Motion(NamedTuple):
    """The mapping from the middle exposure's pixels to another's."""

    homography: Homography
    pixels: float
    """Three quarters of the picture moved at least this far."""

    def undo(self, picture: Picture) -> tuple[Picture, NDArray[np.bool_]]:
        """The picture in the middle one's frame, and which of that frame it covers."""
        size = picture.shape[1], picture.shape[0]
        numbers = self.homography.ravel()[:8].tolist()

        def warp(plane: Image.Image, resample: Image.Resampling) -> NDArray[np.float32]:
            return np.asarray(plane.transform(size, Image.Transform.PERSPECTIVE, numbers, resample))

        aligned = np.empty_like(picture)
        for channel in range(3):
            plane = picture[..., channel]
            warped = warp(Image.fromarray(plane.astype(np.float32)), Image.Resampling.BICUBIC)
            # Overshoot would pass for a lower black, or a higher level of clipping.
            aligned[..., channel] = np.rint(warped.clip(plane.min(), plane.max()))
        return aligned, warp(Image.new("L", size, 1), Image.Resampling.NEAREST) > 0


class Alignment(NamedTuple):
    motions: dict[int, Motion]
    """The motions of the pictures that moved, by index."""
    unmatched: list[tuple[int, int]]
    """Neighbours in a hand-held stack between which no movement was found."""


def preview(picture: Picture) -> Preview:
    factor = min(math.ceil(max(picture.shape) / _PREVIEW_SIDE), *picture.shape[:2])
    return Preview(shrink(picture[..., 1], factor) / np.float32(FULL_SCALE), factor)


def find_motions(
    previews: Sequence[Preview], order: Sequence[int], *, always: bool = False
) -> Alignment:
    """`order` lists the pictures by rising exposure.

    Each is registered with its neighbour, with which it has the most tones in common.
    """
    middle = len(order) // 2
    green, factor = previews[0]
    lines = (np.linspace(0, side * factor, _GRID_POINTS) for side in green.shape[::-1])
    frame = np.reshape(np.meshgrid(*lines), (2, -1))
    motions, unmatched = {}, []
    for outward in (order[middle:], order[middle::-1]):
        total = np.eye(3)
        for inner, outer in pairwise(outward):
            step = register(previews[inner].green, previews[outer].green)
            if step is None:
                unmatched.append((inner, outer))
            else:
                total = rescaled(step, factor) @ total
            motions[outer] = _motion(total / total[2, 2], frame)
    moved = {index: motion for index, motion in motions.items() if motion.pixels}
    if any(motion.pixels >= _TRIPOD_PIXELS for motion in moved.values()):
        return Alignment(moved, unmatched)
    return Alignment(moved if always else {}, [])


def _motion(homography: Homography, frame: NDArray[np.float64]) -> Motion:
    """A shift by whole pixels is made exact, since that needs no resampling."""
    shifts = project(homography, frame) - frame
    whole = shifts.mean(axis=1).round()
    if np.abs(shifts - whole[:, None]).max() < _WHOLE_SHIFT_PIXELS:
        return Motion(np.array([[1, 0, whole[0]], [0, 1, whole[1]], [0, 0, 1]]), math.hypot(*whole))
    return Motion(homography, float(np.quantile(np.hypot(*shifts), 0.25)))
