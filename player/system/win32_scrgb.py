"""An scRGB surface on Windows."""

import ctypes
import struct
import uuid
from collections.abc import Callable, Iterator
from ctypes import byref, c_int, c_uint, c_void_p
from itertools import count
from typing import Any

from ..core.display import SCRGB_UNIT_NITS, Display
from ..core.encoding import REFERENCE_WHITE_NITS, Primaries, Transfer
from .hdr_surface import HdrUnavailable
from .win32 import QUERY_INTERFACE, RELEASE, com_call

_PIXEL_FORMAT = (
    *(0x2001, 1, 0x2010, 1, 0x2011, 1),  # For a window, with OpenGL, double buffered.
    *(0x2013, 0x21A0, 0x2015, 16, 0x2017, 16, 0x2019, 16, 0),  # Floats, 16 bits of R, G and B.
)
_CONTEXT = (0x2091, 3, 0x2092, 3, 0x9126, 1, 0)
"""OpenGL 3.3, core profile."""
_PIXELFORMATDESCRIPTOR_BYTES, _MONITOR_DEFAULTTONEAREST = 40, 2
_IID_FACTORY1 = uuid.UUID("770aae78-f26f-4dba-a829-253c83d1b387").bytes_le
_IID_OUTPUT6 = uuid.UUID("068346e8-aaec-4b84-add7-137f513f77a1").bytes_le
_ENUMERATE, _GET_DESC1 = 7, 27
"""Places in tables of methods. EnumAdapters and EnumOutputs have the same one."""
_OUTPUT_DESC1 = struct.Struct("<64s24xQ4xI8f2f8x")
"""The name, monitor, colour space, primaries and white point, black and peak."""
_HDR10_COLOR_SPACE = 12
_ACTIVE_PATHS, _PATH_BYTES, _MODE_BYTES, _TARGET_OFFSET = 2, 72, 64, 20
_SOURCE_NAME, _SDR_WHITE_LEVEL = 1, 11


class ScrgbSurface:
    """`libraries` is as `ctypes.windll`. Another context must be current, to find WGL's calls."""

    def __init__(
        self, window: int, libraries: Any, find_function: Callable[[str], int], vsync: bool
    ) -> None:
        def extension(name: str, result: Any, *arguments: Any) -> Any:
            if not (address := find_function(name)):
                raise HdrUnavailable(f"the driver has no {name}")
            return ctypes.CFUNCTYPE(result, *arguments)(address)

        choose = extension(
            "wglChoosePixelFormatARB", c_int, *[c_void_p] * 3, c_uint, *[c_void_p] * 2
        )
        create = extension("wglCreateContextAttribsARB", *[c_void_p] * 4)
        set_interval = extension("wglSwapIntervalEXT", c_int, c_int)
        self._window, self._libraries = c_void_p(window), libraries
        libraries.user32.GetDC.restype = libraries.user32.MonitorFromWindow.restype = c_void_p
        if not self._output()[1]:
            raise HdrUnavailable("HDR is off for this screen in Windows' display settings")
        self._device = device = c_void_p(libraries.user32.GetDC(self._window))
        chosen, found = c_int(), c_uint()
        choose(device, _integers(_PIXEL_FORMAT), None, 1, byref(chosen), byref(found))
        descriptor = ctypes.create_string_buffer(_PIXELFORMATDESCRIPTOR_BYTES)
        libraries.gdi32.DescribePixelFormat(device, chosen, len(descriptor), descriptor)
        if not found or not libraries.gdi32.SetPixelFormat(device, chosen, descriptor):
            raise HdrUnavailable("the driver offers no window of 16-bit floats")
        self._context = c_void_p(create(device, None, _integers(_CONTEXT)))
        if not self._context or not libraries.opengl32.wglMakeCurrent(device, self._context):
            raise HdrUnavailable("the driver has no OpenGL 3.3 for a window of floats")
        set_interval(vsync)

    def display(self) -> Display:
        name, hdr, (*points, black, peak) = self._output()
        if not hdr:  # Windows then shows 1.0 as white, and clips the rest.
            return Display(transfer=Transfer.LINEAR, bits=None, unit_nits=REFERENCE_WHITE_NITS)
        return Display(
            transfer=Transfer.LINEAR,
            bits=None,
            peak_nits=peak,
            black_nits=black,
            white_nits=self._sdr_white_nits(name),
            primaries=Primaries(*zip(points[::2], points[1::2], strict=True)),
        )

    def update(self) -> None:
        """WGL follows the window by itself."""

    def swap(self) -> None:
        self._libraries.gdi32.SwapBuffers(self._device)

    def close(self) -> None:
        self._libraries.opengl32.wglDeleteContext(self._context)

    def _output(self) -> tuple[bytes, bool, list[float]]:
        """The screen's name, whether HDR is on, and its figures. A kept factory would go stale."""
        ours = self._libraries.user32.MonitorFromWindow(self._window, _MONITOR_DEFAULTTONEAREST)
        factory, described = c_void_p(), []
        if self._libraries.dxgi.CreateDXGIFactory1(_IID_FACTORY1, byref(factory)) == 0:
            described = [_describe(each) for card in _children(factory) for each in _children(card)]
            com_call(factory, RELEASE)
        for name, monitor, color_space, *figures in described:
            if monitor == ours:
                return name, color_space == _HDR10_COLOR_SPACE, figures
        raise HdrUnavailable("Windows does not describe this screen")

    def _sdr_white_nits(self, name: bytes) -> float:
        user32, paths, modes = self._libraries.user32, c_uint(), c_uint()

        def ask(question: int, device: bytes, answer_bytes: int) -> bytes:
            header = struct.pack("<II12s", question, 20 + answer_bytes, device)
            packet = ctypes.create_string_buffer(header, len(header) + answer_bytes)
            user32.DisplayConfigGetDeviceInfo(packet)
            return packet.raw[len(header) :]

        user32.GetDisplayConfigBufferSizes(_ACTIVE_PATHS, byref(paths), byref(modes))
        table = ctypes.create_string_buffer(paths.value * _PATH_BYTES)
        unused = ctypes.create_string_buffer(modes.value * _MODE_BYTES)
        user32.QueryDisplayConfig(_ACTIVE_PATHS, byref(paths), table, byref(modes), unused, None)
        for at in range(0, paths.value * _PATH_BYTES, _PATH_BYTES):
            if ask(_SOURCE_NAME, table.raw[at:], len(name)) == name:
                level = ask(_SDR_WHITE_LEVEL, table.raw[at + _TARGET_OFFSET :], 4)
                if thousandths := int.from_bytes(level, "little"):  # 0 if the query failed.
                    return thousandths / 1000 * SCRGB_UNIT_NITS
        return REFERENCE_WHITE_NITS


def _integers(values: tuple[int, ...]) -> "ctypes.Array[c_int]":
    return (c_int * len(values))(*values)


def _children(parent: c_void_p) -> Iterator[c_void_p]:
    for index in count():
        if com_call(parent, _ENUMERATE, index, byref(child := c_void_p())) != 0:
            return
        yield child
        com_call(child, RELEASE)


def _describe(output: c_void_p) -> tuple[Any, ...]:
    """All zeros, before Windows 10."""
    newer, description = c_void_p(), ctypes.create_string_buffer(_OUTPUT_DESC1.size)
    if com_call(output, QUERY_INTERFACE, _IID_OUTPUT6, byref(newer)) == 0:
        com_call(newer, _GET_DESC1, description)
        com_call(newer, RELEASE)
    return _OUTPUT_DESC1.unpack(description.raw)
