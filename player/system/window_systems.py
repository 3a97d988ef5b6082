"""Picks the `NativeWindow` for a glfw window. Another window system is one more case here."""

import ctypes
import sys
from typing import Any

from .native_window import GuardedWindow, NativeWindow


def native_window(glfw: Any, handle: Any) -> NativeWindow:
    """Call it with the window's context current."""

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
