"""An EDR surface on macOS.

Its signal is extended sRGB. Unlike a linear one, that is nearly right even if macOS ignores the
window's colour space.
"""

import ctypes
from ctypes import c_bool, c_int32, c_long, c_uint32, c_void_p

from ..core.display import Display
from ..core.encoding import D65, REFERENCE_WHITE_NITS, Primaries
from .cocoa import ObjectiveC
from .hdr_surface import HdrUnavailable

_PIXEL_FORMAT = (99, 0x3200, 73, 5, 58, 8, 64, 0)
"""The core profile, accelerated, double buffered, floats, 64 bits a pixel."""
_SWAP_INTERVAL = 222
_DISPLAY_P3 = Primaries((0.680, 0.320), (0.265, 0.690), (0.150, 0.060), D65)


class EdrSurface:
    def __init__(self, window: int, objc: ObjectiveC, vsync: bool) -> None:
        self._window, self._objc, send = window, objc, objc.send
        if self._headroom("maximumPotential") <= 1:
            raise HdrUnavailable("the screen shows nothing brighter than white")

        def new(name: bytes, initializer: str, *arguments: object) -> int:
            if not (made := send(send(objc.find_class(name), "alloc"), initializer, *arguments)):
                raise HdrUnavailable(f"macOS made no {name.decode()} for a window of floats")
            return made

        attributes = ctypes.pointer((c_uint32 * len(_PIXEL_FORMAT))(*_PIXEL_FORMAT))
        pixel_format = c_void_p(new(b"NSOpenGLPixelFormat", "initWithAttributes:", attributes))
        self._context = context = new(
            b"NSOpenGLContext", "initWithFormat:shareContext:", pixel_format, c_void_p()
        )
        color_space = send(objc.find_class(b"NSColorSpace"), "extendedSRGBColorSpace")
        send(window, "setColorSpace:", c_void_p(color_space))
        view = send(window, "contentView")
        send(view, "setWantsBestResolutionOpenGLSurface:", c_bool(True))
        send(view, "setWantsExtendedDynamicRangeOpenGLSurface:", c_bool(True))
        send(context, "setView:", c_void_p(view))
        interval = ctypes.pointer(c_int32(vsync))
        send(context, "setValues:forParameter:", interval, c_long(_SWAP_INTERVAL))
        send(context, "makeCurrentContext")

    def display(self) -> Display:
        """macOS tells no cd/m², only how far above white it can go at the present brightness."""
        return Display(
            extended=True,
            bits=None,
            unit_nits=REFERENCE_WHITE_NITS,
            peak_nits=REFERENCE_WHITE_NITS * max(self._headroom("maximum"), 1.0),
            primaries=_DISPLAY_P3,
        )

    def update(self) -> None:
        self._objc.send(self._context, "update")

    def swap(self) -> None:
        self._objc.send(self._context, "flushBuffer")

    def close(self) -> None:
        self._objc.send(self._context, "clearDrawable")
        self._objc.send(self._context, "release")

    def _headroom(self, which: str) -> float:
        objc = self._objc
        screen = objc.send(self._window, "screen")
        screen = screen or objc.send(objc.find_class(b"NSScreen"), "mainScreen")
        return objc.number(screen, f"{which}ExtendedDynamicRangeColorComponentValue")
