"""OpenGL's own entry points, for what moderngl does not reach: a host's state and raw names."""

import ctypes
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from .context import opengl_error

_FunctionType = getattr(ctypes, "WINFUNCTYPE", ctypes.CFUNCTYPE)


def _pointer_function(library: ctypes.CDLL, name: str) -> Any:
    function = library[name]
    function.restype = ctypes.c_void_p
    return function


class NativeGl:
    """`gl.Enable(...)` calls `glEnable`, in whichever context is current.

    It also serves moderngl as a loader.
    """

    def __init__(self) -> None:
        self._lookup: Callable[[bytes], int | None] = lambda name: None
        self._current: list[Callable[[], int | None]] = []
        self._integers = (ctypes.c_int * 4)()
        try:
            self._library = self._open()
        except OSError as error:
            raise opengl_error(f"its library could not be loaded ({error})") from None

    def _open(self) -> ctypes.CDLL:
        if sys.platform == "win32":
            library = ctypes.WinDLL("opengl32.dll")
            self._lookup = _pointer_function(library, "wglGetProcAddress")
            self._current = [_pointer_function(library, "wglGetCurrentContext")]
        elif sys.platform == "darwin":
            library = ctypes.CDLL("/System/Library/Frameworks/OpenGL.framework/OpenGL")
            self._current = [_pointer_function(library, "CGLGetCurrentContext")]
        else:
            # libglvnd sends these calls to the current context, whether GLX or EGL made it.
            library = ctypes.CDLL("libGL.so.1")
            self._lookup = _pointer_function(library, "glXGetProcAddress")
            self._current = [_pointer_function(library, "glXGetCurrentContext")]
            with suppress(OSError):
                egl = ctypes.CDLL("libEGL.so.1")
                self._current.append(_pointer_function(egl, "eglGetCurrentContext"))
        return library

    def current_context(self) -> int | None:
        """The handle of this thread's context."""
        return next(filter(None, (current() for current in self._current)), None)

    def load_opengl_function(self, name: str) -> int:
        exported = getattr(self._library, name, None)
        address = ctypes.cast(exported, ctypes.c_void_p).value if exported else None
        return address or self._lookup(name.encode()) or 0

    def __getattr__(self, name: str) -> Any:
        if not name[0].isupper():
            raise AttributeError(name)
        # With no argument types declared, ctypes passes ints as ints and arrays as pointers.
        result = ctypes.c_ubyte if name.startswith("Is") else ctypes.c_uint
        function = _FunctionType(result)(self.load_opengl_function(f"gl{name}"))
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
