"""Calling a decoding library so that it raises no errors of its own kinds."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...core.errors import HdrplayError
from ...workarounds.muted_output import muted
from .picture import Animated, Broken, Damaged


@contextmanager
def library_call() -> Iterator[None]:
    """Whatever is raised inside the block means a damaged file."""
    try:
        with muted():
            yield
    except (Broken, Animated, HdrplayError, MemoryError):
        raise
    except Exception as error:
        raise Damaged("its decoder gave up") from error
