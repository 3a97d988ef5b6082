"""Picks what a glfw window needs of the system that it is on."""

import ctypes
import os
import sys
from typing import Any

from .hdr_surface import FloatSurface, HdrUnavailable
from .native_window import GuardedWindow, NativeWindow

USUAL_WINDOW_SYSTEM = {"win32": "Windows", "darwin": "macOS"}.get(sys.platform, "X11")
HAS_FLOAT_WINDOW = USUAL_WINDOW_SYSTEM != "X11"
"""HDR needs a window of another kind, which has to be asked for at the start."""


def in_wayland_session() -> bool:
    return USUAL_WINDOW_SYSTEM == "X11" and bool(os.environ.get("WAYLAND_DISPLAY"))


def native_window(glfw: Any, handle: Any) -> NativeWindow:
    """Call it with the window's context current. Not for Wayland, where a failure means X11."""

    def extension_function(extension: str, name: str) -> int:
        return glfw.extension_supported(extension) and int(glfw.get_proc_address(name) or 0)

    def connect() -> NativeWindow:
        if sys.platform == "win32":
            from .win32 import Win32Window

            libraries = ctypes.LibraryLoader(ctypes.WinDLL)
            return Win32Window(glfw.get_win32_window(handle), libraries)
        if sys.platform == "darwin":
            from .cocoa import CocoaWindow

            return CocoaWindow(glfw.get_cocoa_window(handle))
        if display := glfw.get_x11_display():
            from .x11 import X11Window

            return X11Window(display, glfw.get_x11_window(handle), extension_function)
        return NativeWindow()

    return GuardedWindow(connect)


def float_surface(glfw: Any, handle: Any, vsync: bool) -> FloatSurface:
    """For a window that has no context. Call it with another window's context current."""
    if sys.platform == "win32":
        from .win32_scrgb import ScrgbSurface

        libraries = ctypes.LibraryLoader(ctypes.WinDLL)
        return ScrgbSurface(glfw.get_win32_window(handle), libraries, glfw.get_proc_address, vsync)
    if sys.platform == "darwin":
        from .cocoa import ObjectiveC
        from .cocoa_edr import EdrSurface

        return EdrSurface(glfw.get_cocoa_window(handle), ObjectiveC(), vsync)
    raise HdrUnavailable("this system has no window of floats")
