"""What the HDR surfaces of all systems share."""

from typing import Protocol

from ..core.display import Display


class HdrUnavailable(Exception):
    """Its text says why, to follow "HDR is not in use:"."""


class FloatSurface(Protocol):
    """A current OpenGL context that draws half floats into a window which had none."""

    def display(self) -> Display:
        """Of the screen that the window is on now."""

    def update(self) -> None:
        """Call it when the window has been shown, moved or resized."""

    def swap(self) -> None: ...

    def close(self) -> None: ...
