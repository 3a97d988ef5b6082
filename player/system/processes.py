"""Other processes, and how this one's threads are scheduled."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress


def has_ended(pid: int) -> bool:
    """False where that cannot be told."""
    if sys.platform == "win32":  # There, signal 0 is Ctrl-C.
        return False
    try:
        os.kill(pid, 0)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    return False


@contextmanager
def scheduling_kept() -> Iterator[None]:
    """Take back any real-time priority that threads, old or new, are given in the block."""
    if sys.platform != "linux":
        yield
        return
    policy, priority = os.sched_getscheduler(0), os.sched_getparam(0)
    before = _real_time_threads()
    try:
        yield
    finally:
        for thread in _real_time_threads() - before:
            with suppress(OSError):
                os.sched_setscheduler(thread, policy, priority)


def _real_time_threads() -> set[int]:
    found = set()
    if sys.platform == "linux":
        with suppress(OSError):
            for thread in map(int, os.listdir("/proc/self/task")):
                with suppress(OSError):  # It has ended.
                    if os.sched_getscheduler(thread) in (os.SCHED_FIFO, os.SCHED_RR):
                        found.add(thread)
    return found
