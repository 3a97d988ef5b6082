"""Finishing a short step before Ctrl-C or a signal to end takes effect."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_SIGNALS = [each for each in signal.Signals if each.name in _NAMES]


@contextmanager
def interrupts_held() -> Iterator[None]:
    """A signal that arrives in the block is raised after it.

    A signal mask would not do: another thread would take the signal, and Python would still run
    its handler on the main one. Other threads are never interrupted, so there this does nothing.
    """
    arrived: list[int] = []
    try:
        with ExitStack() as handlers:
            if threading.current_thread() is threading.main_thread():
                for number in _SIGNALS:
                    # None is a handler of a host's C code, which could not be put back.
                    if (handler := signal.getsignal(number)) not in (None, signal.SIG_IGN):
                        handlers.callback(signal.signal, number, handler)
                        signal.signal(number, lambda caught, _: arrived.append(caught))
            yield
    finally:
        if arrived:
            signal.raise_signal(arrived[0])
