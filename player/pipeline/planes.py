"""A frame's planes on the GPU: as they are stored, or scaled. Each goes up when first needed."""

import logging
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..core.frame import RawFrame, Size
from ..gpu.device import Gpu
from ..gpu.pool import TexturePool
from ..gpu.resample import resample
from ..gpu.snippet import ShaderSnippet, Unfiltered
from ..gpu.upload import Uploader
from . import packed
from .decoding import chroma_window

MOST_COPIED_PIXELS = 1 << 26
"""A 16K panorama leaves no room for a second copy."""
_WORD_BITS = {np.dtype(np.uint8): 8, np.dtype(np.uint16): 16}

_log = logging.getLogger(__name__)


class Planes:
    """Of one frame. `texture` stands in for its arrays; what is made of them comes from `pool`."""

    def __init__(
        self,
        gpu: Gpu,
        uploader: Uploader,
        pool: TexturePool,
        frame: RawFrame,
        texture: moderngl.Texture | None,
    ) -> None:
        self._gpu, self._uploader, self._pool, self._frame = gpu, uploader, pool, frame
        self._arrays = _within(frame, gpu.max_side) if frame.planes else ()
        self._uploaded = {0: texture} if texture else {}
        self._count = len(self._arrays) or 1
        self._subsampled = self._count > 1 and frame.encoding.subsampling != (1, 1)
        self._packed: dict[int, moderngl.Texture] = {}
        self.word_bits = _WORD_BITS.get(self._arrays[0].dtype) if self._arrays else None
        """None for floats."""

    @property
    def is_gray(self) -> bool:
        if not self._arrays:
            return self._texture(0).components == 1
        return self._count == 1 and self._arrays[0].shape[2:] in ((), (1,))

    def stored(self) -> list[moderngl.Texture]:
        return [self._texture(index) for index in range(self._count)]

    def interleaved(self) -> list[moderngl.Texture]:
        """The same with subsampled Cb and Cr in one texture, which one read then filters."""
        if self._count < 3 or not self._subsampled:
            return self.stored()
        luma, cb, cr = self.stored()
        chroma = self._pool.take(cb.size, 2, cb.dtype)
        self._gpu.draw("source/interleave.frag", chroma, u_cb=Unfiltered(cb), u_cr=Unfiltered(cr))
        return [luma, chroma]

    def scaled(self, textures: list[moderngl.Texture], size: Size) -> list[moderngl.Texture]:
        """Each plane is scaled by itself, so that only the result has to be decoded."""
        return [self._resampled(each, index, size) for index, each in enumerate(textures)]

    def shrinks_packed(self, size: Size) -> bool:
        return any(
            packed.shrinks_packed(first, size[0]) and first.size <= MOST_COPIED_PIXELS
            for first in self._arrays[:1]
        )

    def shrunk(self, size: Size) -> moderngl.Texture:
        """`scaled` but faster, if `shrinks_packed`: all the planes, repaired, in one texture."""
        rows, others = [self._rows(0, size, packed.ALIGNED)], []
        if self._count == 3 and packed.shrinks_packed(self._arrays[1], size[0]):
            rows += (self._rows(i, size, self._chroma_window or packed.ALIGNED) for i in (1, 2))
        else:
            others = [self._resampled(self._texture(i), i, size) for i in range(1, self._count)]
        merged = self._pool.take(size, 4 if self._count > 1 else 1)
        planes = self.snippet([merged, *others], repair=False)
        self._gpu.draw("source/packed/unpack.frag", merged, planes, packed.unpacking(*rows))
        return merged

    def snippet(
        self, textures: list[moderngl.Texture], *, repair: bool, draft: bool = False
    ) -> ShaderSnippet:
        """For `source/planes.glsl`."""
        return ShaderSnippet(
            PLANES=len(textures),
            CHROMA_WINDOW=self._chroma_window or False,
            REPAIR=repair,
            DRAFT=draft,
            u_unfiltered_plane0=Unfiltered(textures[0]),
            **{f"u_plane{index}": texture for index, texture in enumerate(textures)},
        )

    @property
    def _chroma_window(self) -> tuple[float, ...] | None:
        frame = self._frame
        if not self._subsampled:
            return None
        return chroma_window(frame.encoding, frame.stored_size, frame.planes[1].shape[1::-1])

    def _texture(self, index: int) -> moderngl.Texture:
        if index not in self._uploaded:
            self._uploaded[index] = self._uploader.upload(self._arrays[index])
        return self._uploaded[index]

    def _rows(self, index: int, size: Size, window: tuple[float, ...]) -> packed.Rows:
        if index not in self._packed:
            self._packed[index] = self._uploader.upload(packed.pack(self._arrays[index]))
        return packed.shrunk_rows(self._gpu, self._pool, self._packed[index], size, window)

    def _resampled(self, texture: moderngl.Texture, index: int, size: Size) -> moderngl.Texture:
        if index and self._subsampled:  # It is enlarged only as it is read.
            size = min(texture.width, size[0]), min(texture.height, size[1])
        return resample(self._gpu, texture, size, self._pool, repair=self.word_bits is None)


def _within(frame: RawFrame, max_side: int) -> tuple[NDArray[Any], ...]:
    step = -(-max(frame.stored_size) // max_side)
    if step > 1:
        _log.warning(
            "the picture is larger than this graphics driver's textures; "
            f"only one pixel in {step} each way is used"
        )
    return tuple(plane[::step, ::step] for plane in frame.planes)
