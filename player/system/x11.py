"""A window on X11: the window manager's full screen, the screen saver, and GLX's refresh times."""

import ctypes
import time
from collections.abc import Callable
from ctypes import POINTER, byref, c_int, c_int64, c_long, c_ulong, c_void_p

from .native_window import NativeWindow

_ATOM, _CLIENT_MESSAGE = 4, 33
_TO_WINDOW_MANAGER = 1 << 19 | 1 << 20
"""SubstructureNotifyMask and SubstructureRedirectMask."""
_FROM_APPLICATION = 1
_MAX_ATOMS = 1024
_GetSyncValues = ctypes.CFUNCTYPE(c_int, c_void_p, c_ulong, *[POINTER(c_int64)] * 3)


class _ClientMessage(ctypes.Structure):
    _fields_ = (
        ("type", c_int),
        ("serial", c_ulong),
        ("send_event", c_int),
        ("display", c_void_p),
        ("window", c_ulong),
        ("message_type", c_ulong),
        ("format", c_int),
        ("data", c_long * 24),  # Five are sent; the rest pads it to the size of any event.
    )


class X11Window(NativeWindow):
    """`extension_function` gives the address of a GLX extension's function, or 0."""

    def __init__(
        self, display: int, window: int, extension_function: Callable[[str, str], int]
    ) -> None:
        self._display, self._window = c_void_p(display), c_ulong(window)
        self._xlib = xlib = ctypes.CDLL("libX11.so.6")
        xlib.XInternAtom.restype = xlib.XDefaultRootWindow.restype = c_ulong
        self._root = c_ulong(xlib.XDefaultRootWindow(self._display))
        self._supported, self._state, self._fullscreen = (
            xlib.XInternAtom(self._display, name, False)
            for name in (b"_NET_SUPPORTED", b"_NET_WM_STATE", b"_NET_WM_STATE_FULLSCREEN")
        )
        self._managed = self._fullscreen in self._atoms(self._root, self._supported)
        address = extension_function("GLX_OML_sync_control", "glXGetSyncValuesOML")
        self._get_sync_values = _GetSyncValues(address) if address else None
        if address:
            current_drawable = ctypes.CDLL("libGL.so.1").glXGetCurrentDrawable
            current_drawable.restype = c_ulong
            self._drawable = current_drawable()

    def is_fullscreen(self) -> bool | None:
        return self._fullscreen in self._atoms(self._window, self._state) if self._managed else None

    def set_fullscreen(self, wanted: bool) -> bool:
        """The window manager then keeps the old size, and the screen saver is left alone."""
        if self._managed:
            message = _ClientMessage(
                type=_CLIENT_MESSAGE, window=self._window, message_type=self._state, format=32
            )
            message.data[:4] = wanted, self._fullscreen, 0, _FROM_APPLICATION
            mask = c_long(_TO_WINDOW_MANAGER)
            self._xlib.XSendEvent(self._display, self._root, False, mask, byref(message))
            self._xlib.XFlush(self._display)
        return self._managed

    def set_playing(self, playing: bool) -> None:
        """The server ends the suspension by itself if we die."""
        xss = ctypes.CDLL("libXss.so.1")
        if xss.XScreenSaverQueryExtension(self._display, byref(c_int()), byref(c_int())):
            xss.XScreenSaverSuspend(self._display, playing)
            self._xlib.XFlush(self._display)

    def last_refresh_seconds(self) -> float | None:
        microseconds, refreshes, swaps = c_int64(), c_int64(), c_int64()
        if self._get_sync_values is None or not self._get_sync_values(
            self._display, self._drawable, microseconds, refreshes, swaps
        ):
            return None
        # The extension leaves the clock open. Mesa's is the monotonic one, as is Python's.
        seconds = microseconds.value / 1e6
        return seconds if abs(time.perf_counter() - seconds) < 1 else None

    def _atoms(self, window: c_ulong, name: int) -> list[int]:
        count, atoms = c_ulong(), POINTER(c_ulong)()
        self._xlib.XGetWindowProperty(
            *(self._display, window, c_ulong(name), c_long(0), c_long(_MAX_ATOMS), False),
            *(c_ulong(_ATOM), byref(c_ulong()), byref(c_int()), byref(count), byref(c_ulong())),
            byref(atoms),
        )
        found = [atoms[index] for index in range(count.value)]
        if atoms:
            self._xlib.XFree(atoms)
        return found
