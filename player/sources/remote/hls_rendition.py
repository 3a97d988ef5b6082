"""The segments of one HLS media playlist: loading the list, following it live, and their bytes."""

import io
import tempfile
import time
from bisect import bisect_left
from collections.abc import Callable, Mapping
from itertools import chain
from pathlib import Path
from typing import NamedTuple
from weakref import WeakValueDictionary

import av

from ...core.address import Address
from ...core.errors import HdrplayError, file_error
from ..playlists import MAX_PLAYLIST_BYTES, local_reference, playlist_text
from . import http
from .cache import Cache, temporary_folder_errors
from .download import Body, Download, timed_out
from .hls_playlist import (
    Resource,
    Segment,
    defined_variables,
    has_rounded_durations,
    read_media_playlist,
    substitute,
)
from .http_client import HttpClient
from .pipe import FileBody

Place = Address | Path
ReadAt = Callable[[int, int], bytes]
"""A function from an offset and a size to that many bytes, or to all that are left."""

_LIVE_EDGE_SEGMENTS = 3
_LIVE_HISTORY_SECONDS = 60.0
"""Live segments are kept this long after they are fetched, for a track that is opened later."""
_MIN_RELOAD_SECONDS = 0.1
_MAX_ENCRYPTED_BYTES = 256 << 20
_AES_BLOCK_BYTES = 16


class HlsPlaylist(NamedTuple):
    """A loaded playlist, master or media."""

    place: Place
    base: Place
    """What its URIs are relative to: `place`, after any redirects."""
    text: str
    """With the variables substituted."""
    variables: dict[str, str]
    imported: Mapping[str, str]
    """The master playlist's variables, which a reload needs again."""

    def resolve(self, uri: str) -> Place:
        """Where a URI leads: from the network only to the network, and from disk only to disk."""
        if isinstance(self.base, Address):
            return self.base.follow(uri)
        # Checked first, since on Windows even a look at such a path reaches the network.
        is_share = uri.replace("\\", "/").startswith("//")
        if is_share or isinstance(place := local_reference(self.base, uri), Address):
            raise HdrplayError(
                f"{self.base}: its video is on the network, which a local file may not reach; "
                "open the playlist's own address"
            )
        return place


class Loader:
    """The source of one HLS stream's playlists and downloads. With no `client`, it is on disk."""

    def __init__(self, cache: Cache, client: HttpClient | None) -> None:
        self.cache, self._client = cache, client
        self._secret_label: str | None = None
        """The name for every file in errors, once a query's values may be part of their paths."""

    def download(self, place: Place) -> Download:
        if isinstance(place, Path):
            return Download(str(place), self.cache, lambda offset: _open_file(place, offset))
        assert self._client
        label = self._secret_label
        return http.HttpDownload(place, self._client, self.cache, finite=True, label=label)

    def load(self, place: Place, imported: Mapping[str, str]) -> HlsPlaylist:
        download = self.download(place)
        text = playlist_text(download.read_fully(0, MAX_PLAYLIST_BYTES + 1), download.label)
        base = download.final_address if isinstance(download, http.HttpDownload) else place
        return self.playlist(place, base, text, imported)

    def load_from(self, master: HlsPlaylist, uri: str) -> HlsPlaylist:
        return self.load(master.resolve(uri), master.variables)

    def playlist(
        self, place: Place, base: Place, text: str, imported: Mapping[str, str]
    ) -> HlsPlaylist:
        """The playlist of a `text` that has been read already."""
        query = "&".join(each.query for each in (place, base) if isinstance(each, Address))
        if query and "QUERYPARAM" in text:
            self._secret_label = self._secret_label or f"a part of {place}"
        variables = defined_variables(text, imported, query)
        return HlsPlaylist(
            place, base, substitute(text, variables, self.label(place)), variables, imported
        )

    def label(self, place: Place) -> str:
        return self._secret_label or str(place)


class HlsRendition:
    """One media playlist, shared by all readers."""

    def __init__(self, loader: Loader, playlist: HlsPlaylist) -> None:
        self.label = loader.label(playlist.place)
        self._loader, self._playlist, self._cache = loader, playlist, loader.cache
        segments, ended = read_media_playlist(playlist.text, self.label)
        # Nobody is known to be adding to a playlist on disk, so it is played as it stands.
        self._ended = ended or isinstance(playlist.place, Path)
        self.is_live = not self._ended
        self.has_rounded_durations = has_rounded_durations(playlist.text)
        self.gaps = [each for each in segments if each.is_gap]
        self._listed = segments[-_LIVE_EDGE_SEGMENTS:] if self.is_live else segments
        self.segments = [each for each in self._listed if not each.is_gap]
        """In order, without gaps. A reload replaces the list, and never changes it."""
        if not self.segments:
            raise HdrplayError(f"{self.label}: the playlist has no segments; try again later")
        self._loaded_at = time.monotonic()
        self._downloads: WeakValueDictionary[object, Download] = WeakValueDictionary()
        self._downloads_in_use: dict[int, set[Download]] = {}
        """By segment number. These references keep the entries of `_downloads` alive."""

    def segment_from(self, number: int) -> Segment | None:
        """The first segment with at least this number, or None past the end. Live, it may wait."""
        began = time.monotonic()
        while True:
            with self._cache.changed:
                found = self._known_from(number)
                if self._ended:
                    return found
                longest = max(each.duration_seconds for each in self._listed)
                reload_in = (
                    self._loaded_at + max(longest / 2, _MIN_RELOAD_SECONDS) - time.monotonic()
                )
                if found and reload_in > 0:
                    return found
                timeout = http.TIMEOUT_SECONDS + longest
                if not found and time.monotonic() - began > timeout:
                    raise timed_out(self.label, round(timeout))
                if reload_in > 0:
                    self._cache.sleep(reload_in)
                    continue
            self._reload()

    def prefetch(self, number: int) -> None:
        """Start to fetch the first segment with at least this number, if it is listed yet."""
        if segment := self._known_from(number):
            start, _ = segment.media.byte_range or (0, 0)
            self._download(segment, segment.media).prefetch(start)

    def open(self, segment: Segment, resource: Resource) -> ReadAt:
        """The plain bytes of a segment's `media` or `init`."""
        download = self._download(segment, resource)

        def read_at(offset: int, size: int) -> bytes:
            if resource.byte_range is None:
                return download.read_fully(offset, size)
            start, end = resource.byte_range
            size = min(size, end - start - offset)
            if len(data := download.read_fully(start + offset, size)) < size:
                raise HdrplayError(f"{download.label}: is shorter than its playlist says")
            return data

        if resource.key is None:
            return read_at
        key = self._download(segment, Resource(resource.key.uri))
        secret = key.read_fully(0, _AES_BLOCK_BYTES + 1)
        if len(secret) != _AES_BLOCK_BYTES:
            raise HdrplayError(f"{key.label}: is not an AES-128 key; check the address and login")
        if len(encrypted := read_at(0, _MAX_ENCRYPTED_BYTES + 1)) > _MAX_ENCRYPTED_BYTES:
            raise HdrplayError(f"{download.label}: is too large a segment to decrypt")
        plain = _decrypt(encrypted, secret, resource.key.iv)
        return lambda offset, size: plain[offset : offset + size]

    def _known_from(self, number: int) -> Segment | None:
        segments = self.segments
        index = bisect_left(segments, number, key=lambda segment: segment.number)
        return segments[index] if index < len(segments) else None

    def _download(self, segment: Segment, resource: Resource) -> Download:
        place = self._playlist.resolve(resource.uri)
        # A live stream's single file grows, so each range of it is a download of its own.
        identity = place, self.is_live and resource.byte_range
        with self._cache.changed:
            download = self._downloads.setdefault(identity, self._loader.download(place))
            self._downloads_in_use.setdefault(segment.number, set()).add(download)
        return download

    def _reload(self) -> None:
        playlist = self._loader.load(self._playlist.place, self._playlist.imported)
        offered, ended = read_media_playlist(playlist.text, self.label)
        with self._cache.changed:
            last = self._listed[-1]
            offered = _aligned(offered, last)
            merged = self._listed + [each for each in offered if each.number > last.number]
            self._listed = self._still_useful(merged, offered[0].number if offered else 0)
            self.segments = [each for each in self._listed if not each.is_gap]
            kept = {segment.number for segment in self._listed}
            self._downloads_in_use = {n: d for n, d in self._downloads_in_use.items() if n in kept}
            self._playlist, self._loaded_at = playlist, time.monotonic()
            self._ended |= ended

    def _still_useful(self, segments: list[Segment], first_offered: int) -> list[Segment]:
        """The live segments that were fetched lately, and the later ones that the server has."""
        fetched = self._downloads_in_use
        newest = max((each.start_seconds for each in segments if each.number in fetched), default=0)
        return [
            each
            for each in segments
            if each.end_seconds > newest - _LIVE_HISTORY_SECONDS
            and (each.number in fetched or each.number >= first_offered)
        ]


def _aligned(offered: list[Segment], last: Segment) -> list[Segment]:
    """A reloaded playlist's segments, with numbers, periods and times that follow on from `last`.

    Many servers leave out the discontinuity sequence. With byte ranges, ffmpeg also keeps the
    media sequence at 0, so there a segment is recognized by its range.
    """
    same_range = (each for each in offered if each.media.byte_range and each.media == last.media)
    same_number = (each for each in offered if each.number == last.number)
    if same := next(chain(same_range, same_number), None):
        numbers, periods = last.number - same.number, last.period - same.period
        seconds = last.start_seconds - same.start_seconds
    else:
        first_period = offered[0].period if offered else 0
        numbers, periods, seconds = 0, max(last.period - first_period, 0), last.end_seconds
    return [
        each._replace(
            number=each.number + numbers,
            period=each.period + periods,
            start_seconds=each.start_seconds + seconds,
        )
        for each in offered
    ]


def _open_file(path: Path, offset: int) -> Body:
    try:
        size = path.stat().st_size
        if not path.is_file():
            raise HdrplayError(f"{path}: is not an ordinary file; correct the playlist")
        return FileBody(io.FileIO(path), offset, size, owns_file=True)
    except OSError as error:
        raise file_error(path, error) from None


def _decrypt(data: bytes, key: bytes, iv: bytes) -> bytes:
    """AES-128-CBC, through a file: Python has no AES, and FFmpeg offers it only as a protocol."""
    if len(data) < _AES_BLOCK_BYTES:
        return b""
    options = {"protocol_whitelist": "crypto,file", "key": key.hex(), "iv": iv.hex()}
    with temporary_folder_errors(), tempfile.TemporaryDirectory(prefix="hdrplay-") as folder:
        (path := Path(folder, "segment")).write_bytes(data)
        with av.open(f"crypto:file:{path}", "r", "data", container_options=options) as plain:
            return b"".join(map(bytes, plain.demux()))
