"""Imports glfw so that it shares ImGui's copy of the native library, or takes one for Wayland.

On macOS two copies in one process clash. Importing ImGui first would see to that as well, but it
takes longer than all the rest of the way to the first picture.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module, reload
from importlib.util import find_spec
from pathlib import Path
from typing import Any

_VARIABLE = "PYGLFW_LIBRARY"


def load_glfw() -> Any:
    spec = find_spec("imgui_bundle")
    for name in ("libglfw.so.3", "libglfw.3.dylib", "glfw3.dll"):
        if spec and spec.origin and (path := Path(spec.origin).with_name(name)).exists():
            os.environ.setdefault(_VARIABLE, str(path))
    with _without_cffi():
        glfw: Any = import_module("glfw")
    glfw.ERROR_REPORTING = "ignore"  # Calls that matter are checked by their results.
    return glfw


@contextmanager
def trying_wayland_build() -> Iterator[None]:
    """The module calls pyGLFW's Wayland build from here on, unless the body fails.

    ImGui's build is for X11 only. It stays loaded, and ImGui links to it but never calls it.
    """
    glfw = load_glfw()
    usual, own = glfw._glfw._name, Path(glfw.__file__).with_name("wayland") / "libglfw.so"
    try:
        _bind_to(str(own) if own.exists() else usual)  # A distribution's build may do both.
        yield
    except Exception:
        _bind_to(usual)
        raise
    finally:
        os.environ[_VARIABLE] = usual


def _bind_to(library: str) -> None:
    os.environ[_VARIABLE] = library
    with _without_cffi():
        reload(sys.modules["glfw.library"])
        reload(sys.modules["glfw"])
    load_glfw()


@contextmanager
def _without_cffi() -> Iterator[None]:
    """glfw would load cffi's C parser, for Vulkan's sake alone. None makes that import fail."""
    modules: dict[str, Any] = sys.modules
    modules.setdefault("cffi", None)
    try:
        yield
    finally:
        if modules["cffi"] is None:
            del modules["cffi"]
