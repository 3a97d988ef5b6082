"""Textures that are reused from frame to frame."""

from collections import defaultdict
from collections.abc import Callable

import moderngl

from ..core.frame import Size

_Format = tuple[Size, int, str]


class TexturePool:
    """Lends textures until the next `recycle`, and frees those that a whole round did not need."""

    def __init__(
        self,
        create: Callable[[Size, int, str], moderngl.Texture],
        destroy: Callable[[moderngl.Texture], None],
    ) -> None:
        self._create = create
        self._destroy = destroy
        self._free: defaultdict[_Format, list[moderngl.Texture]] = defaultdict(list)
        self._lent: list[tuple[_Format, moderngl.Texture]] = []

    def take(self, size: Size, components: int = 4, dtype: str = "f4") -> moderngl.Texture:
        """A texture with undefined contents."""
        key = (size, components, dtype)
        free = self._free.get(key)
        texture = free.pop() if free else self._create(*key)
        self._lent.append((key, texture))
        return texture

    def recycle(self) -> None:
        # Each is taken off its list first, so that after Ctrl-C none is freed twice.
        while self._free:
            for texture in self._free.popitem()[1]:
                self._destroy(texture)
        # Last first, so that each pass gets the same texture, and so the same framebuffer, again.
        while self._lent:
            key, texture = self._lent.pop()
            self._free[key].append(texture)

    def release(self) -> None:
        self.recycle()
        self.recycle()
