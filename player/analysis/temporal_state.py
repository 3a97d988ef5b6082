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
    """By some picture of this frame."""


class TemporalState:
    """Drawing one frame again starts from the same past, so a paused picture does not drift."""

    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._histories: dict[tuple[str, Size], History] = {}
        self._in_last_picture: set[tuple[str, Size]] = set()

    def history(self, name: str, size: Size) -> History:
        """The RGBA float textures kept under `name`."""
        history = self._histories.get((name, size))
        if history is None:
            history = History(self._gpu.create_texture(size), self._gpu.create_texture(size))
            self._histories[name, size] = history
        history.used = True
        self._in_last_picture.add((name, size))
        return history

    def begin_picture(self) -> None:
        """Drop what has no past to keep, and the last picture did not use.

        Names hold settings, so each step of a slider on a still starts a history.
        """
        for key, history in list(self._histories.items()):
            if history.fresh and key not in self._in_last_picture:
                self._drop(key)
        self._in_last_picture.clear()

    def advance(self) -> None:
        """Go on to the next frame. What the last one did not use is forgotten."""
        for key, history in list(self._histories.items()):
            if history.used:
                history.previous, history.current = history.current, history.previous
                history.fresh = history.used = False
            else:
                self._drop(key)

    def forget(self) -> None:
        for history in self._histories.values():
            history.fresh = True

    def _drop(self, key: tuple[str, Size]) -> None:
        history = self._histories.pop(key)
        self._gpu.destroy_texture(history.previous)
        self._gpu.destroy_texture(history.current)
