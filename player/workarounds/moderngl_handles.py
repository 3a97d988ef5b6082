"""moderngl 5 cannot say whether a context is current.

glcontext 3, which makes its contexts, keeps the system's handle and offers no way to read it.
Making the context current to find out is not safe: it may have been destroyed, or be another
thread's. So the handle is read from glcontext's object: one word, inside that object's own bytes,
which is compared and never followed.
"""

import ctypes
import gc
import sys
from typing import Any

import moderngl

_HANDLE_FIELDS = {"darwin": 0, "egl": 2, "wgl": 3, "x11": 6}
"""By back end, in words. A later field holds another handle: the one that `with` goes back to."""


def has_handle(context: moderngl.Context, handle: int) -> bool | None:
    """Whether the context is the one with the system's `handle`.

    None if unknown, as for a window's first context, which moderngl meets by a loader.
    """
    native = getattr(context.mglo, "_context", None)
    kind, version = type(native), getattr(sys.modules.get("glcontext"), "__version__", "")
    if kind.__name__ != "GLContext" or kind.__module__ not in _HANDLE_FIELDS:
        return None
    word = ctypes.sizeof(ctypes.c_void_p)
    offset = object.__basicsize__ + word * _HANDLE_FIELDS[kind.__module__]
    # Only in CPython is `id` an address.
    is_known = sys.implementation.name == "cpython" and version.startswith("3.")
    if not is_known or offset + word > kind.__basicsize__:
        return None
    return ctypes.c_void_p.from_address(id(native) + offset).value == handle


def is_taken(handle: int) -> bool:
    """Whether some moderngl context is known to have `handle`. This is slow."""
    return any(has_handle(context, handle) for context in _living(moderngl.Context))


def has_namesake(given: object, handle: int) -> bool:
    """Whether the OpenGL name of `given` is known to mean another object in `handle`'s context."""
    if not isinstance(given, moderngl.Texture | moderngl.Buffer):
        return False
    return any(
        each.ctx is not given.ctx and each.glo == given.glo and has_handle(each.ctx, handle)
        for each in _living(type(given))
    )


def _living(kind: type) -> list[Any]:
    """The objects of a type, but not those released, or left without fields by a failure."""
    found = (each for each in gc.get_objects() if type(each) is kind and hasattr(each, "mglo"))
    return [each for each in found if not isinstance(each.mglo, moderngl.InvalidObject)]
