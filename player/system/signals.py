"""The signals that ask a process to end."""

import signal
import sys
from types import FrameType


def interrupt_on_termination() -> None:
    """A scheduler's SIGTERM and a closed terminal tidy up as Ctrl-C does, except under nohup."""
    signal.signal(signal.SIGTERM, _interrupt)
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) is signal.SIG_DFL:
        signal.signal(signal.SIGHUP, _interrupt)


def _interrupt(number: int, frame: FrameType | None) -> None:
    raise KeyboardInterrupt
