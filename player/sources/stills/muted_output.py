"""Calling a decoding library so that it neither prints nor raises errors of its own kinds.

OpenEXR and libtiff print from C, and offer Python no way to stop them. Redirecting the process's
file descriptors would also swallow progress bars, warnings and a pfs stream on other threads, so
only C's `stderr` stream, and Python's `sys.stdout` for the calling thread, are muted.
"""

import logging
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TextIO

from ...core.errors import HdrplayError
from ...system.c_output import c_streams
from .picture import Animated, Broken, Damaged

_lock = threading.Lock()
_threads: list[int] = []
_muted = ExitStack()


@contextmanager
def library_call() -> Iterator[None]:
    """Inside the block libraries are silent, and whatever they raise means a damaged file."""
    with _lock:
        if not _threads:
            _mute()
        _threads.append(threading.get_ident())
    try:
        yield
    except (Broken, Animated, HdrplayError, MemoryError):
        raise
    except Exception as error:
        raise Damaged("its decoder gave up") from error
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
    if streams := c_streams():
        stderr, null = streams
        _muted.callback(setattr, stderr, "value", stderr.value)
        stderr.value = null


@contextmanager
def _selective_stdout() -> Iterator[None]:
    original = sys.stdout
    sys.stdout = selective = _SelectiveOutput(original)
    yield
    if sys.stdout is selective:
        sys.stdout = original
