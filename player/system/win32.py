"""A window on Windows, and calls of COM."""

import ctypes
import struct
from ctypes import byref, c_int, c_int64, c_uint, c_void_p
from typing import Any

from .native_window import NativeWindow

QUERY_INTERFACE, RELEASE = 0, 2
"""Every COM object has these methods."""
_ES_CONTINUOUS, _ES_SYSTEM_AND_DISPLAY_REQUIRED = 0x80000000, 0x3
_GWL_STYLE, _WS_OVERLAPPEDWINDOW = -16, 0x00CF0000
_MONITOR_DEFAULTTONEAREST = 2
_SWP_NOSIZE_NOMOVE, _SWP_NOZORDER_FRAMECHANGED = 0x3, 0x24
_WINDOWPLACEMENT_BYTES, _MONITORINFO_BYTES, _DWM_TIMING_INFO_BYTES = 44, 40, 292
_RC_MONITOR_OFFSET, _QPC_VBLANK_OFFSET = 4, 28


class Win32Window(NativeWindow):
    """`libraries` loads a system library by attribute, as `ctypes.windll` does."""

    blocks_while_resizing = True

    def __init__(self, window: int, libraries: Any) -> None:
        self._window, self._libraries = c_void_p(window), libraries
        self._windowed: tuple[int, ctypes.Array[ctypes.c_char]] | None = None

    def set_fullscreen(self, wanted: bool) -> bool:
        """Without a border, and not topmost, so that Alt-Tab still shows other windows."""
        user32, window = self._libraries.user32, self._window
        if wanted:
            placement, monitor = _sized(_WINDOWPLACEMENT_BYTES), _sized(_MONITORINFO_BYTES)
            user32.MonitorFromWindow.restype = c_void_p
            nearest = c_void_p(user32.MonitorFromWindow(window, _MONITOR_DEFAULTTONEAREST))
            if not user32.GetWindowPlacement(window, placement):
                return False
            if not user32.GetMonitorInfoW(nearest, monitor):
                return False
            left, top, right, bottom = struct.unpack_from("<4i", monitor, _RC_MONITOR_OFFSET)
            self._windowed = user32.GetWindowLongW(window, _GWL_STYLE), placement
            user32.SetWindowLongW(window, _GWL_STYLE, self._windowed[0] & ~_WS_OVERLAPPEDWINDOW)
            area = left, top, right - left, bottom - top
            user32.SetWindowPos(window, None, *area, _SWP_NOZORDER_FRAMECHANGED)
        elif self._windowed:
            (style, placement), self._windowed = self._windowed, None
            user32.SetWindowLongW(window, _GWL_STYLE, style)
            user32.SetWindowPlacement(window, placement)
            flags = _SWP_NOSIZE_NOMOVE | _SWP_NOZORDER_FRAMECHANGED
            user32.SetWindowPos(window, None, 0, 0, 0, 0, flags)
        return True

    def set_playing(self, playing: bool) -> None:
        state = _ES_CONTINUOUS | (_ES_SYSTEM_AND_DISPLAY_REQUIRED if playing else 0)
        self._libraries.kernel32.SetThreadExecutionState(ctypes.c_uint32(state))
        # Otherwise every wait is rounded up to a tick of 15.6 ms.
        winmm = self._libraries.winmm
        (winmm.timeBeginPeriod if playing else winmm.timeEndPeriod)(1)

    def last_refresh_seconds(self) -> float | None:
        timing, frequency = _sized(_DWM_TIMING_INFO_BYTES), c_int64()
        if self._libraries.dwmapi.DwmGetCompositionTimingInfo(None, timing) != 0:
            return None
        self._libraries.kernel32.QueryPerformanceFrequency(byref(frequency))
        return int(struct.unpack_from("<Q", timing, _QPC_VBLANK_OFFSET)[0]) / frequency.value


def com_call(instance: c_void_p, method: int, *arguments: Any) -> int:
    """Call a COM method by its place in the object's table, and return its HRESULT."""
    table = ctypes.cast(instance, ctypes.POINTER(ctypes.POINTER(c_void_p)))[0]
    types = (c_uint if isinstance(each, int) else c_void_p for each in arguments)
    return int(ctypes.CFUNCTYPE(c_int, c_void_p, *types)(table[method])(instance, *arguments))


def _sized(size_bytes: int) -> "ctypes.Array[ctypes.c_char]":
    """An empty structure that begins with its own size."""
    return ctypes.create_string_buffer(struct.pack("<I", size_bytes), size_bytes)
