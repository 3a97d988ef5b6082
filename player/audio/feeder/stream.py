"""What every sound system's stream provides."""

from collections.abc import Callable
from typing import Protocol

from ..messages import Samples

STALL_SECONDS = 3.0
"""A device that takes nothing for this long counts as lost. Bluetooth is slow to wake."""

Pull = Callable[[int, float], Samples]
"""Given a count, and the seconds until the first sample will be heard."""


class OutputStream(Protocol):
    """It pulls, on a thread of its own, from when it is made. Making it may raise OSError."""

    @property
    def failed(self) -> bool:
        """It will never pull again."""

    def close(self) -> None: ...
