"""Arithmetic on EXR channels: windows, luminance/chroma and deep samples."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...color.primaries import rgb_to_xyz
from ...core.encoding import Primaries
from .picture import Pixels


class ExrWindow(NamedTuple):
    left: int
    top: int
    width: int
    height: int

    @classmethod
    def of(cls, corners: Sequence[Sequence[int]]) -> "ExrWindow":
        (left, top), (right, bottom) = (map(int, corner) for corner in corners)
        return cls(left, top, right - left + 1, bottom - top + 1)

    @property
    def area(self) -> int:
        return self.width * self.height

    def __str__(self) -> str:
        return f"{self.width}×{self.height} at {self.left}, {self.top}"


def place(plane: Pixels, data: ExrWindow, display: ExrWindow, background: float = 0.0) -> Pixels:
    """The part of `plane`, which fills the data window, that the display window shows."""
    if data == display:
        return plane
    shown = np.full((display.height, display.width), background, plane.dtype)
    across, down = data.left - display.left, data.top - display.top
    left, right = max(across, 0), min(across + data.width, display.width)
    top, bottom = max(down, 0), min(down + data.height, display.height)
    if left < right and top < bottom:
        shown[top:bottom, left:right] = plane[
            top - down : bottom - down, left - across : right - across
        ]
    return shown


def upsample(plane: Pixels, data: ExrWindow) -> Pixels:
    """A subsampled channel at full size. EXR sites each sample on the first pixel of its block."""
    for axis, size in enumerate((data.height, data.width)):
        count = plane.shape[axis]
        if count != size:
            plane = _interpolate(plane, np.arange(size) / round(size / count), axis)
    return plane


def _interpolate(plane: Pixels, positions: NDArray[np.float64], axis: int) -> Pixels:
    """Catmull-Rom, which is close to the filter that the format's chroma was made for."""
    before = np.floor(positions).astype(int)
    t = np.expand_dims((positions - before).astype(np.float32), 1 - axis)
    a, b, c, d = (
        plane.take(before + step, axis, mode="clip").astype(np.float32) for step in (-1, 0, 1, 2)
    )
    cubic = b + t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a))) / 2
    # Ringing at a sharp edge would make colours that neither side has.
    return np.asarray(np.clip(cubic, np.minimum(b, c), np.maximum(b, c)))


def rgb_from_luminance_chroma(planes: Sequence[Pixels], primaries: Primaries) -> list[Pixels]:
    """R, G and B from Y, RY = (R − Y) / Y and BY = (B − Y) / Y."""
    luminance, red_ratio, blue_ratio = (plane.astype(np.float32) for plane in planes)
    weights = rgb_to_xyz(primaries)[1].astype(np.float32)
    red, blue = (red_ratio + 1) * luminance, (blue_ratio + 1) * luminance
    return [red, (luminance - weights[0] * red - weights[2] * blue) / weights[1], blue]


class DeepSamples:
    """A deep part's samples in front-to-back order. Overlapping volumes are not split."""

    def __init__(self, any_channel: Pixels, alpha: Pixels | None, depth: Pixels | None) -> None:
        self._shape = any_channel.shape
        counts = np.array([0 if each is None else len(each) for each in any_channel.flat])
        self._filled = np.flatnonzero(counts)
        counts = counts[self._filled]
        self._starts = np.cumsum(counts) - counts
        self._pixel = np.repeat(self._filled, counts)
        self._order = np.arange(self._pixel.size)
        if depth is not None:
            self._order = np.lexsort((self._samples(depth), self._pixel))
        opacity = np.ones(self._pixel.size) if alpha is None else self._samples(alpha)
        clear = 1 - np.clip(np.nan_to_num(opacity), 0, 1)
        self._visibility = np.ones(self._pixel.size)
        starts = self._starts
        for rank in range(1, counts.max(initial=0)):
            starts, counts = starts[counts > rank], counts[counts > rank]
            in_front = starts + rank - 1
            self._visibility[in_front + 1] = self._visibility[in_front] * clear[in_front]

    def _samples(self, channel: Pixels) -> NDArray[np.float64]:
        lists = channel.ravel()[self._filled]
        return np.concatenate([np.empty(0), *lists], dtype=np.float64)[self._order]

    def composite(self, channel: Pixels) -> Pixels:
        """Premultiplied samples laid over one another."""
        light = np.where(self._visibility > 0, self._samples(channel) * self._visibility, 0)
        total = np.bincount(self._pixel, light, minlength=channel.size)
        return total.reshape(self._shape).astype(np.float32)

    def nearest(self, channel: Pixels, background: float) -> Pixels:
        front = np.full(channel.size, background, np.float32)
        front[self._filled] = self._samples(channel)[self._starts]
        return front.reshape(self._shape)
