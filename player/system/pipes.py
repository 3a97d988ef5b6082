"""Sizing and polling a pipe, and telling when its reader has gone."""

import errno
import io
import os
import select
import stat
import sys
import time
from contextlib import suppress


def set_pipe_size(pipe: io.FileIO, size_bytes: int) -> None:
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, size_bytes)


def wait_readable(pipe: io.FileIO, seconds: float) -> bool:
    """Whether a read would now return at once, after waiting up to `seconds` for that."""
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        began = time.perf_counter()
        with suppress(OSError):  # The writer has gone, or it is a file.
            while not _winapi.PeekNamedPipe(msvcrt.get_osfhandle(pipe.fileno()))[0]:
                if (waited := time.perf_counter() - began) >= seconds:
                    return False
                # Windows cannot wait on a pipe. Short naps at first keep a busy one fast.
                time.sleep(waited / 4)
        return True
    return bool(select.select([pipe], [], [], seconds)[0])


def is_closed_pipe(error: BaseException) -> bool:
    """Whether it came from writing to a standard output whose reader has gone."""
    if sys.platform == "win32" and type(error) is OSError and not error.filename:
        with suppress(OSError):
            return error.errno == errno.EINVAL and stat.S_ISFIFO(os.fstat(1).st_mode)
    return isinstance(error, BrokenPipeError)
