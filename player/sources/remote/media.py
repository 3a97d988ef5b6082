"""A single video file that arrives from a server or through a pipe."""

import os
import sys
from collections.abc import Callable
from itertools import islice

import av
from av.codec.hwaccel import HWAccel
from av.container import InputContainer

from ...core.errors import HdrplayError
from ...core.iso_boxes import Box
from ..location import HEAD_BYTES, Omission
from ..video.container import broadcast_options
from .cache import BLOCK_BYTES, CachedRemote
from .container import CallbackContainer, CallbackErrors, not_video
from .download import Download

MAX_SEEKABLE_BYTES = 64 << 20
"""From a server without ranges, a seek waits for the download. Larger files do not seek."""
MAX_STORED_BYTES = 8 << 30
"""The largest MP4 file that is stored whole because its index comes last."""
_HEADER_BYTES = 16 << 20
"""The start of an unseekable file that stays cached, for tracks that are opened later."""
_SNIFF_BYTES = 1024
_MAX_BOXES = 16


class RemoteFile(CachedRemote):
    """A `Remote` for one download, from which something has been read already.

    `interactive` says that picture and sound are read by separate threads, each at its own pace.
    """

    def __init__(self, download: Download, name: str, *, interactive: bool) -> None:
        super().__init__(download.label, name, download.cache)
        self._download, self._interactive = download, interactive
        self._video_cursor: _DownloadCursor | None = None
        self.unseekable = False
        if download.ranged:
            return
        download.pin_start(_HEADER_BYTES)
        if _has_index_last(download):
            self._store_whole()
        elif download.is_stream or (download.size or 0) > MAX_SEEKABLE_BYTES:
            self.unseekable = True
            if not download.is_stream:
                self.assumptions = ("The server sends no ranges, so there is no seeking.",)

    def open_container(self, hardware: HWAccel | None) -> InputContainer:
        errors = CallbackErrors()
        cursor = _DownloadCursor(self._download, errors, self.omit, seekable=not self.unseekable)
        # The picture's container is opened first. A conversion keeps its tracks in step by itself.
        if self._video_cursor is None or self._video_cursor.closed:
            self._video_cursor = cursor
        elif self.unseekable and self._interactive:
            cursor.video_cursor = self._video_cursor
        head = self._download.read_fully(0, _SNIFF_BYTES)
        try:
            container = CallbackContainer(cursor, errors, broadcast_options(self, head), hardware)
        except av.FFmpegError:
            raise self._why_not_video(head) from None
        return container.as_input(unseekable=self.unseekable)

    def peek(self, offset: int, size: int) -> bytes:
        if offset + size <= HEAD_BYTES:
            return self._download.read_fully(offset, size)
        return self._download.read_cached(offset, size)

    def keep_all(self) -> bool:
        size = self._download.size
        return size is not None and size <= self._cache.max_capacity_bytes and super().keep_all()

    def _store_whole(self) -> None:
        download, offset = self._download, 0
        limit = min(MAX_STORED_BYTES, self._cache.max_capacity_bytes)
        self._cache.capacity_bytes = limit
        while download.size is None and offset <= limit:
            offset += len(download.read(offset, BLOCK_BYTES))
        if (download.size or offset) > limit:
            raise HdrplayError(
                f"{self}: its index comes last, so all of it must be stored first, but it is over "
                f"the limit of {limit >> 20} MB (at most half of the temporary folder's free "
                "space); save it to a file, and open that"
            )

    def _why_not_video(self, head: bytes) -> HdrplayError:
        if b"<MPD" in head:
            return HdrplayError(
                f"{self}: is a DASH manifest, which is not supported; use the stream's HLS address"
            )
        if head.removeprefix(b"\xef\xbb\xbf").lstrip().lower().startswith((b"<!doctype", b"<html")):
            return HdrplayError(f"{self}: is a web page; give the video's own address")
        return not_video(self)


class _DownloadCursor:
    """A file object for FFmpeg: one container's position in a download."""

    def __init__(
        self,
        download: Download,
        errors: CallbackErrors,
        omit: Callable[[Omission], None],
        *,
        seekable: bool,
    ) -> None:
        self._download, self._errors, self._seekable = download, errors, seekable
        self._omit = omit
        self._position = 0
        self.video_cursor: _DownloadCursor | None = None
        """The video's cursor, which this one may lead by no more than half the cache."""

    def read(self, size: int) -> bytes:
        return self._errors.catch(lambda: self._read(size), b"")

    def seekable(self) -> bool:
        return self._seekable

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        # FFmpeg may set flags in the upper bits of `whence`.
        position = offset + (0, self._position, self._download.size or 0)[whence & 3]
        if position < 0:
            return -1
        self._position = position
        return position

    @property
    def closed(self) -> bool:
        return self._errors.container_closed

    def _read(self, size: int) -> bytes:
        if video := self.video_cursor:
            cache = self._download.cache
            max_lead = cache.capacity_bytes / 2
            with cache.changed:
                cache.wait(lambda: video.closed or self._position < video.tell() + max_lead)
        if (position := self._download.next_available(self._position)) != self._position:
            self._omit(Omission("A track fell too far behind the others, and part of it is lost."))
        data = self._download.read(position, size)
        self._position = position + len(data)
        return data


def _has_index_last(download: Download) -> bool:
    """Whether it is an MP4 file with `mdat` before `moov`, which cannot play until it is whole."""
    for box in islice(Box(b"", 0, sys.maxsize, download.read_fully).children(), _MAX_BOXES):
        if box.kind not in (b"ftyp", b"free", b"skip", b"wide", b"uuid"):
            return box.kind == b"mdat"
    return False
