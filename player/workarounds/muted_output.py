"""Keeping picture libraries from printing about a damaged file, where the process is ours.

OpenEXR (3.4 and 3.5) prints from C and to `sys.stdout`, libtiff prints from C, and neither offers
Python a way to stop it. The streams belong to the whole process, so in a host program they are left
alone. Even on the command line, redirecting file descriptors would swallow progress bars, warnings
and a pfs stream on other threads. So only C's `stderr` stream, and `sys.stdout` for the calling
thread, are muted.
"""

import logging
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TextIO

from ..system.c_output import c_stderr_muted, separate_stderr

_ours = threading.Event()
_lock = threading.Lock()
_threads: list[int] = []
_muted = ExitStack()


@contextmanager
def owning_process() -> Iterator[None]:
    """Lets libraries' process-wide state be changed, such as by `muted`. Only for our program."""
    separate_stderr()
    _ours.set()
    try:
        yield
    finally:
        _ours.clear()


def owns_process() -> bool:
    return _ours.is_set()


@contextmanager
def muted() -> Iterator[None]:
    """Libraries are silent inside the block, if it runs during `owning_process`."""
    if not owns_process():
        yield
        return
    with _lock:
        if not _threads:
            _mute()
        _threads.append(threading.get_ident())
    try:
        yield
    finally:
        with _lock:
            _threads.remove(threading.get_ident())
            if not _threads:
                _muted.close()


def _may_speak(_: object = None) -> bool:
    return threading.get_ident() not in _threads


class _SelectiveOutput:
    """`sys.stdout` for every thread but those inside a library."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        return self._stream.write(text) if _may_speak() else len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def _mute() -> None:
    _muted.enter_context(warnings.catch_warnings())
    warnings.filterwarnings("ignore", module=r"PIL|tifffile|imagecodecs")
    for name in ("tifffile", "imagecodecs"):
        logging.getLogger(name).addFilter(_may_speak)
    if sys.stdout is not None:
        _muted.enter_context(_selective_stdout())
    _muted.enter_context(c_stderr_muted())


@contextmanager
def _selective_stdout() -> Iterator[None]:
    original = sys.stdout
    sys.stdout = selective = _SelectiveOutput(original)
    yield
    if sys.stdout is selective:
        sys.stdout = original
