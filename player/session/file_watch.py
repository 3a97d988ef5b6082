"""Noticing that files have been written again."""

import os
import time
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

_CHECK_SECONDS = 0.2
_MOST_PATIENT_SECONDS = 2.0
"""A renderer that writes all the time never leaves its file at rest."""
_HEAD_BYTES = 1 << 16


class _Stamp(NamedTuple):
    inode: int
    size: int
    written_ns: int


class FileWatch:
    """It polls, since network drives, where renders usually go, announce no changes."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._known = {path: _stamp(path) for path in paths}
        self._seen = self._known
        self._heads = {path: _head(path) for path in self._known}
        self._checked_at = self._unchanged_at = time.monotonic()
        self.only_grew = False
        """The last change added to the ends of files, as a recorder does."""

    def changed(self, paths: Iterable[Path]) -> bool:
        """True once for each change, when it has come to rest. A new path starts unchanged."""
        if (now := time.monotonic()) < self._checked_at + _CHECK_SECONDS:
            return False
        stamps = {path: _stamp(path) for path in paths}
        resting, self._seen, self._checked_at = stamps == self._seen, stamps, now
        # A file that is gone is usually about to be replaced.
        known = self._known = {path: self._known.get(path, new) for path, new in stamps.items()}
        changes = {path: new for path, new in stamps.items() if new and new != known[path]}
        if changes and not resting and now < self._unchanged_at + _MOST_PATIENT_SECONDS:
            return False
        self._unchanged_at = now
        if changes:
            heads = {path: _head(path) for path in changes}
            self.only_grew = all(self._grew(path, changes[path], heads[path]) for path in changes)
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
