"""Where a video's bytes are: in a local file, or somewhere that has to be waited for."""

import time
from abc import ABC, abstractmethod
from contextlib import suppress
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING

from ..core.address import Address, locate, without_secrets
from ..core.errors import HdrplayError
from .tracks import Track

if TYPE_CHECKING:
    from av.codec.hwaccel import HWAccel
    from av.container import InputContainer

_RECORDER_TIMEOUT_SECONDS = 3.0
"""A recorder that has written nothing for this long has finished."""
_POLL_SECONDS = 1.0


class Remote(ABC):
    """An address or a pipe. Picture, sound and subtitles each open it, and share what is fetched.

    Its `str` is safe to show and to store. The source that it is given to closes it.
    """

    name: str
    unseekable: bool
    """Its end is out of reach, so it cannot be measured, and is read in order."""
    duration_seconds: float | None = None
    """Its length by its playlist, where measuring would mean fetching every segment."""
    spliced = False
    """Its playlist says that the timestamps start afresh somewhere."""
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    """A sentence for each track or stretch that is missing."""
    text_tracks: tuple[Track, ...] = ()
    """Subtitles that are in no stream of the container."""

    @abstractmethod
    def open_container(self, hardware: "HWAccel | None") -> "InputContainer":
        """A view of its own, from the start."""

    def head(self) -> bytes:
        """Enough of a transport stream's start to hold its tables, if it is one file."""
        return b""

    def open_text(self, stream_index: int) -> "InputContainer | None":
        """For one of `text_tracks`, a container that holds it alone."""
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
        """How long a reader has now been waiting for data."""

    @abstractmethod
    def interrupt(self) -> None:
        """From any thread: until `resume`, a read that would wait raises `Interrupted`."""

    @abstractmethod
    def resume(self) -> None: ...

    @abstractmethod
    def close(self) -> None: ...


class Interrupted(Exception):
    """A wait for data was given up, because nobody wants it any more."""


Location = Path | Remote


class GrowingFile:
    def __init__(self, path: Location) -> None:
        self._path = path
        self._largest_size = 0
        self._first_size = self.size()

    def size(self) -> int:
        """The most bytes that it has been seen to have. Only local files are watched."""
        if isinstance(self._path, Path):
            with suppress(OSError):
                self._largest_size = max(self._largest_size, self._path.stat().st_size)
        return self._largest_size

    def is_live(self) -> bool:
        """It has grown since it was opened, and lately."""
        with suppress(OSError):
            if isinstance(self._path, Path) and self.size() > self._first_size:
                return abs(time.time() - self._path.stat().st_mtime) < _RECORDER_TIMEOUT_SECONDS
        return False

    def wait_past(self, size: int, stop: Event) -> None:
        """Give the recorder time to write more than `size`, and enough to be worth reading."""
        while self.is_live() and not stop.wait(_POLL_SECONDS) and self.size() <= size:
            pass


def read_bytes(location: Location, offset: int, size: int) -> bytes:
    """Up to `size` bytes, for a look at a header. Of a remote, only the `head` is in reach."""
    if isinstance(location, Remote):
        return location.head()[offset : offset + size]
    try:
        with location.open("rb") as file:
            file.seek(offset)
            return file.read(size)
    except (OSError, OverflowError, ValueError):  # The offset may come from a damaged file.
        return b""


def find_place(name: str) -> Address | Path | None:
    """None is standard input."""
    if not name or "\0" in name:
        raise HdrplayError(
            f"{without_secrets(repr(name))} is not a file name; name a file, a folder or a pattern"
        )
    return None if name == "-" else locate(name)
