"""A video's location: a local file, which may be growing, or a `Remote` to be waited for."""

import math
import time
from abc import ABC, abstractmethod
from contextlib import suppress
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, NamedTuple

from ..core.address import Address, locate, without_secrets
from ..core.errors import HdrplayError
from .tracks import Track

if TYPE_CHECKING:
    from av.codec.hwaccel import HWAccel
    from av.container import InputContainer

HEAD_BYTES = 512 << 10
"""The start of a remote file, which is enough for its headers and tables."""
_RECORDER_TIMEOUT_SECONDS = 3.0
"""A recorder that has written nothing for this long has finished."""
_POLL_SECONDS = 1.0


class Omission(NamedTuple):
    """A track or a stretch that is missing: a sentence for the user, and the time it concerns."""

    sentence: str
    start_seconds: float = 0.0
    end_seconds: float = math.inf


class Remote(ABC):
    """An address or a pipe. Picture, sound and subtitles each open it, and share what is fetched.

    Its `str` is safe to show and to store. The `VideoSource` that is given it closes it.
    """

    name: str
    unseekable: bool
    """The bytes can only be read in order, so there is no seeking and no known length."""
    duration_seconds: float | None = None
    """The length by the playlist, where measuring would mean fetching every segment."""
    spliced = False
    """It may be joined from parts, whose sound need not meet exactly."""
    gap_seconds = 0.0
    """The length of picture that the playlist marks as missing."""
    assumptions: tuple[str, ...] = ()
    omissions: tuple[Omission, ...] = ()
    """More may come as it is read."""
    text_tracks: tuple[Track, ...] = ()
    """Subtitles that are in no stream of the container."""

    @abstractmethod
    def open_container(self, hardware: "HWAccel | None") -> "InputContainer":
        """A new container at the start, with a read position of its own."""

    def peek(self, offset: int, size: int) -> bytes:
        """Bytes of the file, unless it is in segments. Past `HEAD_BYTES`, only cached ones."""
        return b""

    def open_text(self, stream_index: int) -> "InputContainer | None":
        """A container that holds one of `text_tracks` alone. None for any other stream."""
        return None

    def local_files(self) -> list[Path]:
        """An HLS playlist on disk, and every file that it refers to, played or not."""
        return []

    @abstractmethod
    def keep_all(self) -> bool:
        """Keep all that is fetched, for a second pass. False if the temporary folder lacks room."""

    @property
    @abstractmethod
    def waited_seconds(self) -> float:
        """The time for which a reader has now been waiting for data."""

    @abstractmethod
    def interrupt(self) -> None:
        """From any thread: until `resume`, a read that would wait raises `Interrupted`."""

    @abstractmethod
    def resume(self) -> None: ...

    @abstractmethod
    def close(self) -> None: ...


class Interrupted(Exception):
    """The end of a wait for data that is no longer wanted."""


Location = Path | Remote


class GrowingFile:
    """The size of a file that a recorder may still be writing. A remote's is always 0."""

    def __init__(self, location: Location) -> None:
        self._path = location if isinstance(location, Path) else None
        self._largest_size = 0
        self._first_size = self.size()

    def size(self) -> int:
        """The largest size in bytes seen so far."""
        if self._path:
            with suppress(OSError):
                self._largest_size = max(self._largest_size, self._path.stat().st_size)
        return self._largest_size

    def is_live(self) -> bool:
        """Whether the file has grown since it was opened, and was written to lately."""
        with suppress(OSError):
            if self._path and self.size() > self._first_size:
                return abs(time.time() - self._path.stat().st_mtime) < _RECORDER_TIMEOUT_SECONDS
        return False

    def wait_past(self, size: int, stop: Event) -> None:
        """Wait until the file is larger than `size` or finished; if live, for at least one poll."""
        while self.is_live() and not stop.wait(_POLL_SECONDS) and self.size() <= size:
            pass


def read_bytes(location: Location, offset: int, size: int) -> bytes:
    """Up to `size` bytes, for a look at what FFmpeg does not pass on."""
    if isinstance(location, Remote):
        return location.peek(offset, size)
    try:
        with location.open("rb") as file:
            file.seek(offset)
            return file.read(size)
    except (OSError, OverflowError, ValueError):  # The offset may come from a damaged file.
        return b""


def find_place(name: str) -> Address | Path | None:
    """The address or path that the user named, or None for standard input."""
    if not name or "\0" in name:
        raise HdrplayError(
            f"{without_secrets(repr(name))} is not a file name; name a file, a folder or a pattern"
        )
    return None if name == "-" else locate(name)
