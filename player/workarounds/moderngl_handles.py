"""moderngl 5 cannot say whether a context is current.

glcontext 3, which makes its contexts, keeps the system's handle and offers no way to read it.
Making the context current to find out is not safe: it may have been destroyed, or be another
thread's. So the handle is looked for among the fields of glcontext's object.
"""

import ctypes
import gc

import moderngl


def has_handle(context: moderngl.Context, handle: int) -> bool | None:
    """None for a context that moderngl attached to by a loader, as it does to a window's first."""
    native = getattr(context.mglo, "_context", None)
    if type(native).__name__ != "GLContext":
        return None
    count = type(native).__basicsize__ // ctypes.sizeof(ctypes.c_void_p)
    return handle in (ctypes.c_void_p * count).from_address(id(native))


def is_taken(handle: int) -> bool:
    """Some moderngl context is known to have it. This is slow."""
    contexts = (each for each in gc.get_objects() if type(each) is moderngl.Context)
    return any(has_handle(context, handle) for context in contexts)
