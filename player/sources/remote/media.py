"""One video file that arrives from a server or through a pipe."""

import logging
import math
import os
import sys
from collections.abc import Callable
from itertools import islice

import av
from av.codec.hwaccel import HWAccel
from av.container import InputContainer

from ...core.errors import HdrplayError
from ...core.iso_boxes import Box
from ..location import Remote
from ..video.container import broadcast_options
from .cache import Cache
from .container import Guard, not_video, open_guarded
from .download import Download

_log = logging.getLogger(__name__)

WHOLE_BYTES = 64 << 20
"""From a server without ranges, up to this much is worth waiting for in order to seek."""
_HEADER_BYTES = 16 << 20
_TABLES_BYTES = 512 << 10
_MAX_BOXES = 16


class CachedRemote(Remote):
    def __init__(self, label: str, name: str, cache: Cache) -> None:
        self._label, self.name, self._cache = label, name, cache

    def __str__(self) -> str:
        return self._label

    @property
    def waited_seconds(self) -> float:
        return self._cache.waited_seconds

    def keep_all(self) -> bool:
        return True

    def interrupt(self) -> None:
        self._cache.set_interrupted(True)

    def resume(self) -> None:
        self._cache.set_interrupted(False)

    def close(self) -> None:
        self._cache.close()


class RemoteFile(CachedRemote):
    def __init__(
        self, download: Download, name: str, on_close: Callable[[], None], *, interactive: bool
    ) -> None:
        """Something must have been read from `download`, so that its kind is known."""
        super().__init__(download.label, name, download.cache)
        self._download, self._on_close = download, on_close
        self._interactive = interactive
        self._leader: Cursor | None = None
        self.unseekable = False
        if download.ranged:
            return
        download.keep_start(_HEADER_BYTES)
        if _has_index_last(download):
            self._cache.capacity_bytes = math.inf
            while download.size is None:
                download.read(1 << 62, 1)
        elif download.is_stream or (download.size or 0) > WHOLE_BYTES:
            self.unseekable = True
            if not download.is_stream:
                self.assumptions = ("The server sends no ranges, so there is no seeking.",)

    def open_container(self, hardware: HWAccel | None) -> InputContainer:
        guard = Guard()
        cursor = Cursor(self._download, guard, seekable=not self.unseekable)
        # The picture's is opened first. A conversion reads its tracks in step by itself.
        if self._leader is None or self._leader.closed:
            self._leader = cursor
        elif self.unseekable and self._interactive:
            cursor.leader = self._leader
        options = broadcast_options(self, self._download.read_fully(0, 1024))
        try:
            return open_guarded(cursor, guard, hardware, options, unseekable=self.unseekable)
        except av.FFmpegError:
            if self._download.read(0, 1024).lstrip().lower().startswith((b"<!doctype", b"<html")):
                raise HdrplayError(f"{self}: is a web page; give the video's own address") from None
            raise not_video(self) from None

    def head(self) -> bytes:
        return self._download.read_fully(0, _TABLES_BYTES)

    def close(self) -> None:
        super().close()
        self._on_close()


class Cursor:
    """A file object for FFmpeg: one reader's place in a download, or in a range of one."""

    def __init__(
        self,
        download: Download,
        guard: Guard,
        *,
        seekable: bool = False,
        span: tuple[int, int] | None = None,
    ) -> None:
        self._download, self._guard, self._seekable = download, guard, seekable
        self._position, self._end = span or (0, 1 << 62)
        self.leader: Cursor | None = None
        """One that this must not get so far ahead of that the cache lets its data go."""

    def read(self, size: int) -> bytes:
        return self._guard.attempt(lambda: self._read(size), b"")

    @property
    def closed(self) -> bool:
        return self._guard.closed

    def seekable(self) -> bool:
        return self._seekable

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        position = offset + (0, self._position, self._download.size or 0)[whence & 3]
        if position < 0:
            return -1
        self._position = position
        return position

    def _read(self, size: int) -> bytes:
        if self._position >= self._end:
            return b""
        if leader := self.leader:
            cache = self._download.cache
            most = cache.capacity_bytes / 2
            with cache.changed:
                cache.wait(lambda: leader.closed or self._position < leader.tell() + most)
        if (position := self._download.next_available(self._position)) != self._position:
            _log.warning("%s: a track had fallen behind, and skips on", self._download.label)
        data = self._download.read(position, min(size, self._end - position))
        self._position = position + len(data)
        return data


def _has_index_last(download: Download) -> bool:
    """Such an MP4 file cannot begin to play until all of it has come."""
    for box in islice(Box(b"", 0, sys.maxsize, download.read_fully).children(), _MAX_BOXES):
        if box.kind not in (b"ftyp", b"free", b"skip", b"wide", b"uuid"):
            return box.kind == b"mdat"
    return False
