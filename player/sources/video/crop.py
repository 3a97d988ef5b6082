"""Cropping that the container asks for: MP4's `clap`, and Matroska's `PixelCrop`."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.frame import RawFrame, Size


class Crop(NamedTuple):
    """Stored pixels to take off each edge, before any rotation."""

    left: int = 0
    top: int = 0
    right: int = 0
    bottom: int = 0

    def size_left(self, size: Size) -> Size:
        return size[0] - self.left - self.right, size[1] - self.top - self.bottom

    def apply(self, frame: RawFrame) -> RawFrame:
        width, height = self.size_left(frame.stored_size)
        if not any(self) or min(width, height) < 1:
            return frame
        encoding, planes = frame.encoding, []
        for index, plane in enumerate(frame.planes):
            across, down = encoding.subsampling if index else (1, 1)
            rows = slice(self.top // down, math.ceil((self.top + height) / down))
            columns = slice(self.left // across, math.ceil((self.left + width) / across))
            planes.append(np.ascontiguousarray(plane[rows, columns]))
        # A cut through a chroma sample's block leaves that sample further up or left.
        x, y = (
            siting - edge % step / max(step - 1, 1)
            for siting, edge, step in zip(
                encoding.chroma_siting, (self.left, self.top), encoding.subsampling, strict=True
            )
        )
        return replace(
            frame, planes=tuple(planes), encoding=replace(encoding, chroma_siting=(x, y))
        )

    def pixel_aspect(self, size: Size, stated: float, coded: float) -> float:
        """FFmpeg's `stated` one, unless it only stretches what is left back to the old shape.

        That comes of a display size that is missing, or older than the crop.
        """
        width, height = self.size_left(size)
        if not any(self) or min(width, height) < 1:
            return stated
        uncropped = stated * (width / height) / (size[0] / size[1])
        return next(
            (old for old in (coded, 1.0) if math.isclose(uncropped, old, rel_tol=2e-3)), stated
        )
