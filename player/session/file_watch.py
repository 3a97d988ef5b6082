"""Noticing that an item's files have been written again, so that a render can be watched."""

import os
import time
from collections.abc import Iterable
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from ..sources.frame_numbers import index_at
from ..sources.source import Kind, SourceInfo
from .items import PlaylistItem

_POLL_SECONDS = 0.2
_SETTLE_TIMEOUT_SECONDS = 2.0
"""A change counts after this long even if the writing goes on, as some renderers' always does."""
_HEAD_BYTES = 1 << 16
"""A file that is longer and begins with the same bytes has been added to, not replaced."""


class Reload(Enum):
    """What it takes to show a change."""

    REOPEN = auto()
    SEEK = auto()
    """A sequence looks at its files as it reads them, so a seek to the same frame is enough."""


class _Stamp(NamedTuple):
    inode: int
    size: int
    written_ns: int


class FileWatch:
    """A watch on the files of some items. Make it before they are read, to miss no change.

    It polls, since network drives, where renders usually go, announce no changes.
    """

    def __init__(self, items: Iterable[PlaylistItem]) -> None:
        paths = [Path(item.path) for item in items if item.path and os.path.isabs(item.path)]
        # A pattern is no file, but its folder changes as frames arrive.
        self._paths = [path if os.path.lexists(path) else path.parent for path in paths]
        self._known = {path: _stamp(path) for path in self._paths}
        """The stamps as of the last change that was reported."""
        self._last_polled = self._known
        self._heads = {path: _head(path) for path in self._paths}
        self._polled_at = self._settled_at = time.monotonic()
        self._only_grew = False

    def reload_needed(self, info: SourceInfo, seconds: float, *, playing: bool) -> Reload | None:
        """What to do about a change to the source whose frame at `seconds` is on show, if any."""
        if info.kind is not Kind.SEQUENCE:
            # A video's own reader follows a recorder that adds to it.
            changed = self.changed() and not (info.kind is Kind.VIDEO and self._only_grew)
            return Reload.REOPEN if changed else None
        index = index_at(info, seconds)
        shown_file = info.files[index - sum(gap <= index for gap in info.gaps) :][:1]
        if playing or not self.changed(*shown_file):
            return None
        return Reload.REOPEN if any(map(os.path.isfile, self._paths)) else Reload.SEEK

    def changed(self, *more_paths: Path) -> bool:
        """True once for each change, when the writing has stopped. A new path starts unchanged."""
        if (now := time.monotonic()) < self._polled_at + _POLL_SECONDS:
            return False
        stamps = {path: _stamp(path) for path in (*self._paths, *more_paths)}
        settled, self._last_polled, self._polled_at = stamps == self._last_polled, stamps, now
        known = self._known = {path: self._known.get(path, new) for path, new in stamps.items()}
        # A file that is gone is usually about to be replaced.
        changes = {path: new for path, new in stamps.items() if new and new != known[path]}
        if changes and not settled and now < self._settled_at + _SETTLE_TIMEOUT_SECONDS:
            return False
        self._settled_at = now
        if changes:
            heads = {path: _head(path) for path in changes}
            self._only_grew = all(self._grew(path, changes[path], heads[path]) for path in changes)
            self._known, self._heads = {**known, **changes}, self._heads | heads
        return bool(changes)

    def _grew(self, path: Path, new: _Stamp, head: bytes) -> bool:
        old = self._known[path]
        is_longer = old is not None and old.inode == new.inode and old.size < new.size
        return is_longer and head.startswith(self._heads.get(path, b""))


def _stamp(path: Path) -> _Stamp | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return _Stamp(status.st_ino, status.st_size, status.st_mtime_ns)


def _head(path: Path) -> bytes:
    if not os.path.isfile(path):  # Reading a pipe would take its data.
        return b""
    try:
        with path.open("rb") as file:
            return file.read(_HEAD_BYTES)
    except OSError:
        return b""
