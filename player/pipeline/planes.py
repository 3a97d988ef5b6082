"""A frame's planes on the GPU: as they are stored, or scaled. Each goes up when first needed."""

import logging
from functools import cached_property
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..core.frame import MAX_SAFE_FLOAT, RawFrame, Size
from ..gpu.context import is_software
from ..gpu.device import Gpu
from ..gpu.pool import TexturePool
from ..gpu.resample import resample
from ..gpu.snippet import ShaderSnippet, Unfiltered
from ..gpu.upload import Uploader
from . import packed
from .decoding import chroma_window, largest_code

MAX_COPIED_PIXELS = 1 << 26
"""A 16K panorama leaves no room for a second copy."""
_WORD_BITS = {np.dtype(np.uint8): 8, np.dtype(np.uint16): 16}

_log = logging.getLogger(__name__)


class Planes:
    """One frame's planes, or the `texture` that replaces them. `pool` lends what is derived."""

    def __init__(
        self,
        gpu: Gpu,
        uploader: Uploader,
        pool: TexturePool,
        frame: RawFrame,
        texture: moderngl.Texture | None,
    ) -> None:
        self._gpu, self._uploader, self._pool, self._frame = gpu, uploader, pool, frame
        self._arrays = _thinned_to_fit(frame, gpu.max_side) if frame.planes else ()
        self._uploaded = {0: texture} if texture else {}
        self._count = len(self._arrays) or 1
        self._subsampled = self._count > 1 and frame.encoding.subsampling != (1, 1)
        self._packed: dict[int, moderngl.Texture] = {}
        self.word_bits = _WORD_BITS.get(self._arrays[0].dtype) if self._arrays else None
        """The size of an integer sample, 8 or 16. None for floats."""

    @property
    def is_gray(self) -> bool:
        if not self._arrays:
            return self._texture(0).components == 1
        return self._count == 1 and self._arrays[0].shape[2:] in ((), (1,))

    @cached_property
    def needs_repair(self) -> bool:
        """Whether to clear NaN and infinity. Only for a software renderer is a search cheaper."""
        if self.word_bits is not None:
            return False
        worth_a_look = self._arrays and is_software(self._gpu.context)
        return not (worth_a_look and all(map(_is_in_safe_range, self._arrays)))

    def stored(self) -> list[moderngl.Texture]:
        return [self._texture(index) for index in range(self._count)]

    def interleaved(self) -> list[moderngl.Texture]:
        """The stored planes, with subsampled Cb and Cr in one texture for one read to filter."""
        return [self._texture(0), *self._later_planes()]

    def scaled(self, textures: list[moderngl.Texture], size: Size) -> list[moderngl.Texture]:
        """The planes at `size`. Scaling them first leaves fewer pixels to decode."""
        return [self._resampled(each, index, size) for index, each in enumerate(textures)]

    def shrinks_packed(self, size: Size) -> bool:
        if not self._arrays or self._arrays[0].size > MAX_COPIED_PIXELS:
            return False
        return packed.shrinks_packed(self._arrays[0], size[0])

    def shrunk(self, size: Size) -> ShaderSnippet:
        """The `snippet` of what `scaled` would make, repaired. It needs `shrinks_packed`."""
        window = self._chroma_window or packed.ALIGNED
        if span := self._span_of_words(size):
            planes = [self._packed_texture(index) for index in range(3)]
            return packed.halved_words(self._gpu, self._pool, planes, window, span)
        rows, others = [self._rows(0, size, packed.ALIGNED)], []
        if self._count == 3 and packed.shrinks_packed(self._arrays[1], size[0]):
            rows += (self._rows(index, size, window) for index in (1, 2))
        else:
            others = [self._resampled(each, 1, size) for each in self._later_planes()]
        merged = self._pool.take(size, 4 if len(rows) > 1 else 1)
        self._gpu.draw("source/packed/unpack.frag", merged, packed.unpacking(*rows))
        return self.snippet([merged, *others], repair=False)

    def snippet(
        self, textures: list[moderngl.Texture], *, repair: bool, draft: bool = False
    ) -> ShaderSnippet:
        """The inputs with which `source/planes.glsl` reads `textures`."""
        aligned = textures[:1] if self._subsampled else textures
        return ShaderSnippet(
            PLANES=len(textures),
            CHROMA_WINDOW=self._chroma_window or False,
            REPAIR=repair and MAX_SAFE_FLOAT,
            DRAFT=draft,
            **{f"u_plane{i}": each for i, each in enumerate(textures)},
            **{f"u_unfiltered_plane{i}": Unfiltered(each) for i, each in enumerate(aligned)},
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

    def _later_planes(self) -> list[moderngl.Texture]:
        planes = [self._texture(index) for index in range(1, self._count)]
        if self._count < 3 or not self._subsampled:
            return planes
        cb, cr = planes
        chroma = self._pool.take(cb.size, 2, cb.dtype)
        self._gpu.draw("source/interleave.frag", chroma, u_cb=Unfiltered(cb), u_cr=Unfiltered(cr))
        return [chroma]

    def _span_of_words(self, size: Size) -> float | None:
        """What all of a sample's codes span in its texture, if `packed.halved_words` will do."""
        encoding, bits = self._frame.encoding, self.word_bits
        if bits is None or not packed.is_420_at_twice(self._arrays, size):
            return None
        depth = encoding.bit_depth or bits
        return 2.0**depth / largest_code(encoding, bits) if depth <= packed.WORD_DEPTH else None

    def _packed_texture(self, index: int) -> moderngl.Texture:
        if index not in self._packed:
            self._packed[index] = self._uploader.upload(packed.pack(self._arrays[index]))
        return self._packed[index]

    def _rows(self, index: int, size: Size, window: tuple[float, ...]) -> packed.Rows:
        plane = self._packed_texture(index)
        if self.needs_repair:
            damaged, plane = plane, self._pool.take(plane.size, 4, plane.dtype)
            self._gpu.draw(
                "source/packed/repair.frag", plane, REPAIR=MAX_SAFE_FLOAT, u_source=damaged
            )
        return packed.shrunk_rows(self._gpu, self._pool, plane, size, window)

    def _resampled(self, texture: moderngl.Texture, index: int, size: Size) -> moderngl.Texture:
        if index and self._subsampled:  # It is enlarged only as it is read.
            size = min(texture.width, size[0]), min(texture.height, size[1])
        return resample(self._gpu, texture, size, self._pool, repair=self.needs_repair)


def _is_in_safe_range(plane: NDArray[Any]) -> bool:
    """Whether no float is NaN or huge. Their bits are compared: NumPy is slow with halves."""
    signed, unsigned = f"i{plane.itemsize}", f"u{plane.itemsize}"
    largest = min(float(np.finfo(plane.dtype).max), MAX_SAFE_FLOAT)
    limits = np.array([largest, -largest], plane.dtype)
    return all(plane.view(kind).max() <= limits.view(kind).max() for kind in (signed, unsigned))


def _thinned_to_fit(frame: RawFrame, max_side: int) -> tuple[NDArray[Any], ...]:
    step = -(-max(frame.stored_size) // max_side)
    if step > 1:
        _log.warning(
            "the picture is larger than this graphics driver's textures; "
            f"only one pixel in {step} each way is used"
        )
    return tuple(plane[::step, ::step] for plane in frame.planes)
