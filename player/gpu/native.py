"""OpenGL's own entry points, for what moderngl does not reach: a host's state and raw names."""

import ctypes
from typing import Any

from ..system.opengl import GlLibrary
from .context import opengl_error


class NativeGl(GlLibrary):
    """`gl.Enable(...)` calls `glEnable`, in whichever context is current.

    It also serves moderngl as a loader.
    """

    def __init__(self) -> None:
        self._integers = (ctypes.c_int * 4)()
        try:
            super().__init__()
        except OSError as error:
            raise opengl_error(f"its library could not be loaded ({error})") from None

    def __getattr__(self, name: str) -> Any:
        if not name[0].isupper():
            raise AttributeError(name)
        # With no argument types declared, ctypes passes ints as ints and arrays as pointers.
        # WINFUNCTYPE would refuse them, and on 64-bit Windows its convention is the same.
        result = ctypes.c_ubyte if name.startswith("Is") else ctypes.c_uint
        function = ctypes.CFUNCTYPE(result)(self.load_opengl_function(f"gl{name}"))
        setattr(self, name, function)
        return function

    def ask(self, query: Any, *arguments: int) -> int:
        """The first integer that a `Get...iv` function gives."""
        query(*arguments, self._integers)
        return int(self._integers[0])

    def ask_four(self, query: Any, *arguments: int) -> tuple[int, int, int, int]:
        query(*arguments, self._integers)
        first, second, third, fourth = self._integers
        return first, second, third, fourth

    def integer(self, name: int) -> int:
        return self.ask(self.GetIntegerv, name)
