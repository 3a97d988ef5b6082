"""Child processes, which all start here, and how this process's threads are scheduled."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO, Any, NoReturn

Command = Sequence[str | os.PathLike[str]]


def python_command(*arguments: str) -> list[str]:
    """The running interpreter. With -P it imports nothing from the current folder of films."""
    return [sys.executable, "-P", *arguments]


def start_program(command: Command, **options: Any) -> subprocess.Popen[bytes]:
    """Start a child that has no console window, and none of our standard streams.

    `options` are those of `subprocess.Popen`.
    """
    streams: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    no_console = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    return subprocess.Popen(command, creationflags=no_console, **streams | options)


def run_program(command: Command, timeout_seconds: float, data: bytes = b"") -> bytes:
    """Feed `data` to a program, and return its output. It is killed if it takes too long.

    Raises `OSError` if it cannot start, and `subprocess.SubprocessError` if it fails.
    """
    with start_program(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            output, _ = process.communicate(data, timeout_seconds)
        finally:
            process.kill()
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return output


def start_child(module: str, *arguments: str) -> subprocess.Popen[bytes]:
    """Run one of our modules, with a pipe each way. The module calls `become_child`."""
    return start_program(
        python_command("-m", module, *arguments),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
    )


def become_child() -> tuple[IO[bytes], IO[bytes]]:
    """Return the pipes from the parent and to it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to answer.
    return _take_over(0, "rb"), _take_over(1, "wb")


def run_until_one_ends(first: Callable[[], None], *others: Callable[[], None]) -> NoReturn:
    """Run each on a thread. One should read the parent's pipe, so as to end with the parent."""
    for work in others:
        threading.Thread(target=_exit_after, args=(work,)).start()
    _exit_after(first)


def _take_over(descriptor: int, mode: str) -> IO[Any]:
    """Move a pipe out of the way of libraries, which may print, or on Windows hang on it."""
    pipe = os.fdopen(os.dup(descriptor), mode)
    os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    return pipe


def _exit_after(work: Callable[[], None]) -> NoReturn:
    """End the process at once, even if a driver is blocking another thread."""
    try:
        work()
    finally:
        os._exit(0)


def has_ended(pid: int) -> bool:
    """False where that cannot be told."""
    if sys.platform == "win32":  # There, signal 0 is Ctrl-C.
        import _winapi

        try:
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, pid)
        except OSError as error:
            return not isinstance(error, PermissionError)
        state = _winapi.WaitForSingleObject(handle, 0)
        _winapi.CloseHandle(handle)
        return state == _winapi.WAIT_OBJECT_0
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
    found: set[int] = set()
    if sys.platform == "linux":
        with suppress(OSError):
            for thread in map(int, os.listdir("/proc/self/task")):
                with suppress(OSError):  # It has ended.
                    if os.sched_getscheduler(thread) in (os.SCHED_FIFO, os.SCHED_RR):
                        found.add(thread)
    return found
