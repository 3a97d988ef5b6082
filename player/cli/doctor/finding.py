"""What one check found."""

from collections.abc import Callable, Iterator
from enum import StrEnum
from typing import Any, NamedTuple


class Status(StrEnum):
    """From best to worst."""

    OK = "ok"
    WARNING = "warning"
    FAILED = "failed"


class Result(NamedTuple):
    status: Status
    summary: str
    details: dict[str, Any] | None = None
    """For `--json`."""


class Finding(NamedTuple):
    name: str
    status: Status
    summary: str
    details: dict[str, Any]


Checks = Iterator[tuple[str, Callable[[], Result]]]
"""Names, and what to run for each. A check has been run before the next is asked for."""
