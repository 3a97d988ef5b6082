"""The interface of a sound system's output stream."""

from collections.abc import Callable
from typing import Protocol

from ..messages import Samples

STALL_SECONDS = 3.0
"""A device that takes nothing for this long counts as lost. Bluetooth is slow to wake."""

Pull = Callable[[int, float], Samples]
"""The callback for samples. It gets a count, and the seconds until the first will be heard."""


class OutputStream(Protocol):
    """An open stream, which pulls samples on a thread of its own. Making one may raise OSError."""

    @property
    def failed(self) -> bool:
        """Whether it has stopped pulling for good."""

    def close(self) -> None: ...
