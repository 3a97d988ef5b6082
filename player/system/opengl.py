"""Finding OpenGL on each system."""

import ctypes
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

DRIVER_ADVICE = (
    "update the graphics driver, or install Mesa (on Debian: libegl1 libgl1 libgl1-mesa-dri)"
    if sys.platform == "linux"
    else "update the graphics driver"
)

# EGL needs no display. Naming the libraries saves a search that starts other programs.
_EGL = {"backend": "egl", "libgl": "libGL.so.1", "libegl": "libEGL.so.1"}
HEADLESS_BACKENDS: list[dict[str, Any]] = [_EGL, {}] if sys.platform == "linux" else [{}]
"""moderngl's settings for a context with no window, in order of choice."""


def _pointer_function(library: ctypes.CDLL, name: str) -> Any:
    function = library[name]
    function.restype = ctypes.c_void_p
    return function


class GlLibrary:
    """The system's OpenGL library. Raises `OSError` if it cannot be loaded."""

    def __init__(self) -> None:
        self._lookup: Callable[[bytes], int | None] = lambda name: None
        self._current: list[Callable[[], int | None]] = []
        self._library = self._open()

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
