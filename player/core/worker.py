"""What the decode, audio and subtitle threads have in common."""

import threading
from collections.abc import Callable

from .errors import HdrplayError, file_error
from .text import printable

JOIN_SECONDS = 5.0


class Worker:
    """A thread, with the condition that guards its state and tells it of changes."""

    def __init__(self, name: str, work: Callable[[], None]) -> None:
        self.changed = threading.Condition()
        self.closing = False
        # A daemon, since a read from a dead network share must not keep the program alive.
        self._thread = threading.Thread(target=work, name=f"hdrplay-{name}", daemon=True)

    def start(self) -> None:
        """Start the thread, unless that has been done."""
        with self.changed:
            if self._thread.ident is None and not self.closing:
                self._thread.start()

    def ask_to_close(self) -> None:
        with self.changed:
            self.closing = True
            self.changed.notify_all()

    def close(self) -> None:
        self.ask_to_close()
        if self._thread.ident is not None:
            self._thread.join(JOIN_SECONDS)


def as_user_error(name: object, error: Exception) -> HdrplayError:
    """Whatever went wrong in a thread, as one line about `name`."""
    if isinstance(error, HdrplayError):
        return error
    if isinstance(error, OSError):
        result = file_error(name, error)
    else:
        cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
        result = HdrplayError(f"{name}: {printable(cause)}")
    result.__cause__ = error
    return result
