"""Short messages that show over the picture for a while."""

import logging
import threading
import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ..core.address import without_secrets
from ..core.text import printable

_REMARK_SECONDS, _WARNING_SECONDS = 1.6, 7.0
_MAX_WARNINGS = 3


class Offer(NamedTuple):
    """A command that would undo, or follow from, what a notice tells of."""

    call: tuple[object, ...]
    effect: str


class Notice(NamedTuple):
    """A warning, or a remark such as the new volume."""

    text: str
    warning: bool
    until_seconds: float
    topic: str = ""
    offer: Offer | None = None

    def text_with(self, key_names: Mapping[Any, str]) -> str:
        """The text, followed by the offer if a key is bound to it."""
        if self.offer and (key := key_names.get(self.offer.call)):
            return f"{self.text} {key} {self.offer.effect}."
        return self.text


class Notices(logging.Handler):
    """The notices on show. As a handler of the `hdrplay` logger, it shows warnings too."""

    def __init__(self, wake: Callable[[], None], now: Callable[[], float] = time.monotonic) -> None:
        super().__init__(logging.WARNING)
        self._wake, self._now = wake, now
        self._lock = threading.Lock()
        self._notices: tuple[Notice, ...] = ()

    def say(
        self,
        text: str,
        seconds: float = _REMARK_SECONDS,
        *,
        topic: str = "",
        offer: Offer | None = None,
    ) -> None:
        """Show a remark in place of the last on its topic, so that a held key leaves no trail."""
        new = Notice(printable(text), False, self._now() + seconds, topic, offer)
        with self._lock:
            self._notices = (new, *(n for n in self._notices if n.warning or n.topic != topic))

    def emit(self, record: logging.LogRecord) -> None:
        new = Notice(
            printable(without_secrets(record.getMessage())), True, self._now() + _WARNING_SECONDS
        )
        with self._lock:
            remarks = [notice for notice in self._notices if not notice.warning]
            others = [old for old in self._notices if old.warning and old.text != new.text]
            self._notices = (*remarks, *[*others, new][-_MAX_WARNINGS:])
        self._wake()

    def current(self) -> tuple[Notice, ...]:
        if self._notices:
            with self._lock:
                now = self._now()
                self._notices = tuple(n for n in self._notices if n.until_seconds > now)
        return self._notices
