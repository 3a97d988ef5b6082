"""Imports glfw so that it shares ImGui's copy of the native library.

Two copies in one process clash. Importing ImGui first would see to that as well, but it takes
longer than all the rest of the way to the first picture.
"""

import os
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any


def load_glfw() -> Any:
    spec = find_spec("imgui_bundle")
    for name in ("libglfw.so.3", "libglfw.3.dylib", "glfw3.dll"):
        if spec and spec.origin and (path := Path(spec.origin).with_name(name)).exists():
            os.environ.setdefault("PYGLFW_LIBRARY", str(path))
    # glfw would load cffi's C parser, for Vulkan's sake alone. None makes that import fail.
    modules: dict[str, Any] = sys.modules
    modules.setdefault("cffi", None)
    try:
        glfw: Any = import_module("glfw")
    finally:
        if modules["cffi"] is None:
            del modules["cffi"]
    glfw.ERROR_REPORTING = "ignore"  # Calls that matter are checked by their results.
    return glfw
