"""Making and checking OpenGL contexts."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import moderngl

from ..core.errors import HdrplayError
from ..system.opengl import DRIVER_ADVICE, HEADLESS_BACKENDS

REQUIRED_VERSION = 330
_SOFTWARE_RENDERERS = ("llvmpipe", "softpipe", "Software Renderer", "Basic Render Driver")


_driver_process: int | None = None
"""The process that first used the driver. A child of a fork inherits its state, but no threads."""


def note_driver_use() -> None:
    global _driver_process
    _driver_process = _driver_process or os.getpid()


def claim_driver() -> None:
    """Note that this process uses the driver. Raises after a fork, where drawing would hang."""
    note_driver_use()
    if _driver_process != os.getpid():
        raise HdrplayError(
            "OpenGL does not survive a fork; start worker processes with the 'spawn' method"
        )


def opengl_error(cause: str) -> HdrplayError:
    return HdrplayError(f"OpenGL 3.3 is needed, but {cause}; {DRIVER_ADVICE}")


def driver_name(context: moderngl.Context) -> str:
    return f"{context.info['GL_RENDERER']}, OpenGL {context.info['GL_VERSION']}"


def is_software(context: moderngl.Context) -> bool:
    return any(name in context.info["GL_RENDERER"] for name in _SOFTWARE_RENDERERS)


def check_version(context: moderngl.Context) -> None:
    if context.version_code < REQUIRED_VERSION:
        major, minor = divmod(context.version_code // 10, 10)
        raise opengl_error(f"this context is version {major}.{minor}")


@contextmanager
def default_context_kept() -> Iterator[None]:
    """moderngl would make a new context the one that `moderngl.get_context()` gives the host."""
    store = vars(moderngl)["_store"]
    hosts_default = store.default_context
    try:
        yield
    finally:
        store.default_context = hosts_default


def create_headless_context() -> moderngl.Context:
    """A context with no window, current on this thread. The caller releases it."""
    claim_driver()
    failures = []
    for settings in HEADLESS_BACKENDS:
        try:
            with default_context_kept():
                return moderngl.create_context(REQUIRED_VERSION, standalone=True, **settings)
        except Exception as error:  # glcontext raises nothing more specific.
            failures.append(str(error))
    raise opengl_error(f"no such context could be made ({failures[0]})")
