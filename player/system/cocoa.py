"""A window on macOS. It is written from the documentation, and has not run there."""

import ctypes
from ctypes import c_char_p, c_uint64, c_void_p
from typing import Any

from .native_window import NativeWindow

_STYLE_FULL_SCREEN = 1 << 14
_USER_INITIATED, _DISPLAY_AWAKE, _LATENCY_CRITICAL = 0x00FFFFFF, 1 << 40, 0xFF00000000
"""Options of an activity. The last keeps App Nap from slowing timers."""


class CocoaWindow(NativeWindow):
    blocks_while_resizing = True

    def __init__(self, window: int) -> None:
        self._objc = objc = ctypes.CDLL("/usr/lib/libobjc.A.dylib")
        objc.objc_getClass.restype = objc.sel_registerName.restype = c_void_p
        self._window, self._activity = window, 0
        # Unless told what our pixels mean, macOS stretches them over a P3 screen's gamut.
        srgb = self._send(objc.objc_getClass(b"NSColorSpace"), "sRGBColorSpace")
        self._send(window, "setColorSpace:", c_void_p(srgb))

    def is_fullscreen(self) -> bool:
        return bool(self._send(self._window, "styleMask") & _STYLE_FULL_SCREEN)

    def set_fullscreen(self, wanted: bool) -> bool:
        if wanted != self.is_fullscreen():
            self._send(self._window, "toggleFullScreen:", c_void_p())
        return True

    def set_playing(self, playing: bool) -> None:
        send, find_class = self._send, self._objc.objc_getClass
        process = send(find_class(b"NSProcessInfo"), "processInfo")
        pool = send(find_class(b"NSAutoreleasePool"), "new")
        if playing:
            options = c_uint64(_USER_INITIATED | _DISPLAY_AWAKE | _LATENCY_CRITICAL)
            reason = send(find_class(b"NSString"), "stringWithUTF8String:", c_char_p(b"Playing"))
            begun = send(process, "beginActivityWithOptions:reason:", options, c_void_p(reason))
            self._activity = send(begun, "retain")
        else:
            send(process, "endActivity:", c_void_p(self._activity))
            send(self._activity, "release")
        send(pool, "release")

    def _send(self, receiver: int, selector: str, *arguments: Any) -> int:
        """On arm64, objc_msgSend has to be called with each method's own signature."""
        signature = ctypes.CFUNCTYPE(c_void_p, c_void_p, c_void_p, *map(type, arguments))
        send = signature(("objc_msgSend", self._objc))
        return send(receiver, self._objc.sel_registerName(selector.encode()), *arguments) or 0
