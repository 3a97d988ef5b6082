"""Whether anybody would read an error that is printed."""

import os
import stat
from contextlib import suppress


def errors_are_read() -> bool:
    """By a person at a terminal, or a program at a pipe. A desktop gives us a log, or nothing."""
    if any(map(os.isatty, range(3))):
        return True
    with suppress(OSError):
        errors = os.fstat(2)
        # Some programs give their children sockets for pipes, but so does systemd's journal.
        journal = os.environ.get("JOURNAL_STREAM") == f"{errors.st_dev}:{errors.st_ino}"
        return stat.S_ISFIFO(errors.st_mode) or (stat.S_ISSOCK(errors.st_mode) and not journal)
    return False
