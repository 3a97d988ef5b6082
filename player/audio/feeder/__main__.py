"""Reads messages from standard input and writes reports to standard output, all pickled.

The arguments name the back ends to try. The process ends with its input, so with the player.
"""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from typing import IO, Any, NoReturn

from .supervisor import DeviceSupervisor


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the player's to answer.
    messages, reports = _take_over(0, "rb"), _take_over(1, "wb")
    supervisor = DeviceSupervisor(sys.argv[1:])

    def listen() -> None:
        while True:
            supervisor.follow(pickle.load(messages))

    def tell() -> None:
        while True:
            pickle.dump(supervisor.next_report(), reports)
            reports.flush()

    for work in (listen, tell):
        threading.Thread(target=_exit_after, args=(work,)).start()
    _exit_after(supervisor.run)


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


if __name__ == "__main__":
    main()
