"""Messages to Objective-C objects, on macOS."""

import ctypes
from ctypes import c_double, c_void_p
from typing import Any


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
