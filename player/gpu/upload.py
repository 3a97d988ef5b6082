"""From arrays to textures."""

from collections import deque
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from .context import is_software
from .device import NUMPY_TYPES, Gpu

RING_BUFFERS = 9
"""Three frames of three planes: a driver is seldom more than two frames behind."""
_LARGEST_BUFFER_BYTES = 7680 * 4320 * 2
"""A plane of 8K video. What is larger is a still, which is not worth holding twice."""
_TEXTURE_TYPES = {np.dtype(numpy_type): name for name, numpy_type in NUMPY_TYPES.items()}


class Uploader:
    """Lends filled textures until the next `recycle`.

    A texture that is written from memory may first be waited for, if the GPU still reads it. So
    the samples go into the pixel buffer that has rested longest, and the GPU fetches them in its
    own time. A software renderer would only copy them twice, and is given them directly.
    """

    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._pool = gpu.new_pool()
        self._buffered = not is_software(gpu.context)
        self._ring: deque[moderngl.Buffer] = deque()

    def upload(self, samples: NDArray[Any]) -> moderngl.Texture:
        """A texture that holds (h, w) or (h, w, components) samples."""
        height, width = samples.shape[:2]
        components = samples.shape[2] if samples.ndim == 3 else 1
        texture = self._pool.take((width, height), components, _TEXTURE_TYPES[samples.dtype])
        samples = np.ascontiguousarray(samples)
        if self._buffered and samples.nbytes <= _LARGEST_BUFFER_BYTES:
            texture.write(self._in_buffer(samples))
        else:
            texture.write(samples)
        return texture

    def recycle(self) -> None:
        self._pool.recycle()

    def release(self) -> None:
        self._pool.release()
        while self._ring:
            self._gpu.destroy_buffer(self._ring.pop())

    def _in_buffer(self, samples: NDArray[Any]) -> moderngl.Buffer:
        if len(self._ring) < RING_BUFFERS:
            self._ring.append(self._gpu.create_buffer(samples.nbytes))
        else:
            self._ring.rotate(-1)
        buffer = self._ring[-1]
        if buffer.size < samples.nbytes:
            buffer.orphan(samples.nbytes)
        buffer.write(samples)
        return buffer
