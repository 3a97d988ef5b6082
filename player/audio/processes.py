"""Child processes that exchange pickles with the player over pipes, and end with it."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import IO, Any, NoReturn


def start_child(module: str, *arguments: str) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        # -P, so that nothing is imported from the folder of films.
        [sys.executable, "-P", "-m", module, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def become_child() -> tuple[IO[bytes], IO[bytes]]:
    """Returns the pipes from the player and to it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the player's to answer.
    return _take_over(0, "rb"), _take_over(1, "wb")


def run_until_one_ends(first: Callable[[], None], *others: Callable[[], None]) -> NoReturn:
    """Each has a thread. One should read the player's pipe, which fails when the player dies."""
    for work in others:
        threading.Thread(target=_exit_after, args=(work,)).start()
    _exit_after(first)


def _take_over(descriptor: int, mode: str) -> IO[Any]:
    """Move a pipe out of the way of libraries, which may print, or on Windows hang on it."""
    pipe = os.fdopen(os.dup(descriptor), mode)
    os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    return pipe


def _exit_after(work: Callable[[], None]) -> NoReturn:
    """At once, whatever a driver is holding the other threads up with."""
    try:
        work()
    finally:
        os._exit(0)
