"""The terminal, if there is one: its encoding, its signals, and who reads our errors."""

import ctypes
import os
import signal
import stat
import sys
from contextlib import suppress
from types import FrameType

_MB_ICONERROR = 0x10


def print_any_character() -> None:
    """Keep "cd/m²" and file names from failing in a legacy encoding.

    On Windows, Python would write to a file or pipe in the code page, which lacks most letters.
    """
    utf8 = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8" if utf8 else None, errors="replace")


def interrupt_on_termination() -> None:
    """SIGTERM, Ctrl-Break and a closed terminal tidy up as Ctrl-C does, except under nohup."""
    signal.signal(signal.SIGTERM, _interrupt)
    if sys.platform == "win32":
        signal.signal(signal.SIGBREAK, _interrupt)
    elif signal.getsignal(signal.SIGHUP) is signal.SIG_DFL:
        signal.signal(signal.SIGHUP, _interrupt)


def _interrupt(number: int, frame: FrameType | None) -> None:
    raise KeyboardInterrupt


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


def alert_without_console(message: str) -> None:
    """Show a message box if we were started by pythonw.exe, which has no standard error."""
    if sys.platform == "win32" and sys.stderr is None:
        ctypes.WinDLL("user32").MessageBoxW(None, message, "hdrplay", _MB_ICONERROR)
