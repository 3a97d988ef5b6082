"""A window on macOS, and messages to Objective-C objects."""

import ctypes
from ctypes import c_char_p, c_double, c_uint64, c_void_p
from typing import Any

from .native_window import NativeWindow

_STYLE_FULL_SCREEN = 1 << 14
_USER_INITIATED, _DISPLAY_AWAKE, _LATENCY_CRITICAL = 0x00FFFFFF, 1 << 40, 0xFF00000000
"""Options of an activity. The last keeps App Nap from slowing timers."""
_TRACKPAD_GAIN = 0.2
"""glfw makes a notch of every 10 points that the fingers move; this makes it 50."""


class ObjectiveC:
    def __init__(self) -> None:
        self._objc = objc = ctypes.CDLL("/usr/lib/libobjc.A.dylib")
        objc.objc_getClass.restype = objc.sel_registerName.restype = c_void_p

    def find_class(self, name: bytes) -> int:
        return self._objc.objc_getClass(name) or 0

    def send(self, receiver: int, selector: str, *arguments: Any) -> int:
        return self._call(c_void_p, receiver, selector, arguments) or 0

    def number(self, receiver: int, selector: str) -> float:
        return float(self._call(c_double, receiver, selector, ()))

    def _call(self, result: Any, receiver: int, selector: str, arguments: tuple[Any, ...]) -> Any:
        """On arm64, objc_msgSend has to be called with each method's own signature."""
        signature = ctypes.CFUNCTYPE(result, c_void_p, c_void_p, *map(type, arguments))
        send = signature(("objc_msgSend", self._objc))
        return send(receiver, self._objc.sel_registerName(selector.encode()), *arguments)


class CocoaWindow(NativeWindow):
    blocks_while_resizing = True

    def __init__(self, window: int) -> None:
        objc = ObjectiveC()
        self._send, self._find_class = objc.send, objc.find_class
        self._window, self._activity = window, 0
        # Unless told what our pixels mean, macOS stretches them over a P3 screen's gamut.
        srgb = self._send(objc.find_class(b"NSColorSpace"), "sRGBColorSpace")
        self._send(window, "setColorSpace:", c_void_p(srgb))

    def is_fullscreen(self) -> bool:
        return bool(self._send(self._window, "styleMask") & _STYLE_FULL_SCREEN)

    def set_fullscreen(self, wanted: bool) -> bool:
        if wanted != self.is_fullscreen():
            self._send(self._window, "toggleFullScreen:", c_void_p())
        return True

    def scroll_gain(self) -> float:
        """A swipe's momentum is left out, or it would go on seeking after the fingers have left."""
        send = self._send
        event = send(send(self._find_class(b"NSApplication"), "sharedApplication"), "currentEvent")
        if send(event, "momentumPhase"):
            return 0.0
        return _TRACKPAD_GAIN if send(event, "hasPreciseScrollingDeltas") & 0xFF else 1.0

    def set_playing(self, playing: bool) -> None:
        send, find_class = self._send, self._find_class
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
