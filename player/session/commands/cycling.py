"""What the commands that cycle share."""

from collections.abc import Sequence
from typing import TypeVar

_T = TypeVar("_T")


def next_in(ring: Sequence[_T], current: object, by: int) -> _T:
    """From something that is not in the ring, its first member."""
    places = [index for index, member in enumerate(ring) if member == current]
    return ring[(places[0] + by) % len(ring) if places else 0]
