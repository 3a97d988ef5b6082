"""Keeping C libraries from printing."""

import ctypes
import os
import platform
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache


def separate_stderr() -> None:
    """On Windows, give `sys.stderr` a descriptor of its own, which `c_stderr_muted` spares."""
    stream = sys.__stderr__
    if sys.platform == "win32" and sys.stderr is stream and stream is not None:
        sys.stderr = os.fdopen(os.dup(2), "w", 1, stream.encoding, stream.errors)


@contextmanager
def c_stderr_muted() -> Iterator[None]:
    """Send C's `stderr` nowhere, for the whole process. musl has no way to."""
    with ExitStack() as undo:
        if sys.platform == "win32":  # There it is no variable, so its descriptor is replaced.
            with suppress(OSError), open(os.devnull, "wb") as null:  # pythonw.exe has none.
                undo.callback(os.close, saved := os.dup(2))
                undo.callback(os.dup2, saved, 2)
                os.dup2(null.fileno(), 2)
        elif streams := _c_streams():
            stderr, nowhere = streams
            undo.callback(setattr, stderr, "value", stderr.value)
            stderr.value = nowhere
        yield


@cache
def _c_streams() -> tuple[ctypes.c_void_p, int] | None:
    """C's `stderr` variable and a stream to nowhere, in the C libraries that let it be set."""
    if sys.platform == "darwin":
        symbol = "__stderrp"
    elif platform.libc_ver()[0] == "glibc":
        symbol = "stderr"
    else:
        return None
    libc = ctypes.CDLL(None)
    libc.fopen.restype = ctypes.c_void_p
    null = libc.fopen(os.fsencode(os.devnull), b"w")
    return (ctypes.c_void_p.in_dll(libc, symbol), null) if null else None


def silence_svt_av1() -> None:
    """The encoder prints its settings on stderr, unless the environment says not to."""
    level = os.environ.setdefault("SVT_LOG", "0")
    if sys.platform == "win32":
        # Its DLL uses the older C library, which keeps a copy of the environment of its own.
        ctypes.CDLL("msvcrt")._wputenv(f"SVT_LOG={level}")


def silence_alsa() -> None:
    """It prints a screenful for a missing card. Any harmless C function will do as its handler."""
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            ctypes.CDLL("libasound.so.2").snd_lib_error_set_handler(ctypes.CDLL(None).getpid)
