"""The `hdrplay` program, and `python -m hdrplay`."""

import atexit
import gc
import os
import sys
import threading
from contextlib import suppress

from .cli.main import main


def run() -> int:
    """`main`, in a process that ends with it."""
    code = 1
    # Registered first, so that it runs after all other cleaning up.
    atexit.register(lambda: _exit_if_threads_remain(code))
    code = main()
    gc.freeze()  # The system takes the memory back faster than a last collection would.
    return code


def _exit_if_threads_remain(code: int) -> None:
    """Quitting waits for no file to open, so a thread may still be inside a library.

    Python's shutdown would unwind it through C++, or free what it uses, and either is a crash.
    """
    if any(thread.name.startswith("hdrplay-") for thread in threading.enumerate()):
        for stream in filter(None, (sys.stdout, sys.stderr)):
            with suppress(OSError):
                stream.flush()
        os._exit(code)


if __name__ == "__main__":
    raise SystemExit(run())
