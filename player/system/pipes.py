"""Sizing and polling a pipe, where the system allows it."""

import io
import select
import sys
from contextlib import suppress


def set_pipe_size(pipe: io.FileIO, size_bytes: int) -> None:
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, size_bytes)


def wait_readable(pipe: io.FileIO, seconds: float) -> bool:
    """Always true on Windows, which cannot poll a pipe, so that the read itself waits."""
    return sys.platform == "win32" or bool(select.select([pipe], [], [], seconds)[0])
