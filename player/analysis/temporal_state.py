"""Textures that last from one frame to the next."""

from dataclasses import dataclass

import moderngl

from ..core.frame import Size
from ..gpu.device import Gpu


@dataclass
class History:
    """A pass reads `previous` and writes `current`."""

    previous: moderngl.Texture
    current: moderngl.Texture
    fresh: bool = True
    """There is no past: `previous` holds anything at all, NaN included."""
    used: bool = True


class TemporalState:
    """Drawing one frame again starts from the same past, so a paused picture does not drift."""

    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._histories: dict[tuple[str, Size], History] = {}

    def history(self, name: str, size: Size) -> History:
        """The RGBA float textures kept under `name`."""
        history = self._histories.get((name, size))
        if history is None:
            history = History(self._gpu.create_texture(size), self._gpu.create_texture(size))
            self._histories[name, size] = history
        history.used = True
        return history

    def advance(self) -> None:
        """Go on to the next frame. What the last one did not use is forgotten."""
        for key, history in list(self._histories.items()):
            if history.used:
                history.previous, history.current = history.current, history.previous
                history.fresh = history.used = False
            else:
                del self._histories[key]
                self._gpu.destroy_texture(history.previous)
                self._gpu.destroy_texture(history.current)

    def forget(self) -> None:
        for history in self._histories.values():
            history.fresh = True
