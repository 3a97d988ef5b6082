"""HLS. FFmpeg is given playlists of our own writing, whose entries lead back here."""

import io
import tempfile
import time
from dataclasses import dataclass, field
from functools import partial
from itertools import count, takewhile
from pathlib import Path
from weakref import WeakValueDictionary

import av
from av.codec.hwaccel import HWAccel
from av.container import InputContainer

from ...core.address import Address
from ...core.errors import HdrplayError, file_error
from ..playlists import MOST_PLAYLIST_BYTES, local_reference, playlist_text
from . import http
from .cache import Cache
from .container import Guard, not_video, open_guarded
from .download import Body, Download, timed_out
from .hls_playlist import Segment, best_variant, read_media_playlist, references
from .hls_subtitles import join_webvtt, text_track
from .media import CachedRemote, Cursor
from .pipe import FileBody

Place = Address | Path

_LIVE_EDGE_SEGMENTS = 3
_LIVE_PAST_SECONDS = 60.0
"""What has been played stays on offer this long, for a track that is opened later."""
_MOST_ENCRYPTED_BYTES = 256 << 20
_FIRST_TEXT_INDEX = 1000
"""FFmpeg numbers no stream so high."""
_DEMUXER_OPTIONS = {
    # Our names for the parts have no endings, and stand for no connections of FFmpeg's own.
    "allowed_extensions": "ALL",
    "allowed_segment_extensions": "ALL",
    "extension_picky": "0",
    "http_persistent": "0",
    "http_multiple": "0",
    "live_start_index": "0",
}
_SHOWN_ATTRIBUTES = ("NAME", "LANGUAGE", "DEFAULT", "FORCED")


@dataclass
class _HlsTrack:
    """One media playlist."""

    place: Place
    base: Place
    segments: dict[int, Segment] = field(default_factory=dict)
    ended: bool = False
    loaded_at: float = 0.0
    downloads: dict[int, list[Download]] = field(default_factory=dict)
    """Holds those of each segment that has been asked for."""


class Hls(CachedRemote):
    """`text` is the playlist at `place`, and its entries count from `base`."""

    def __init__(self, place: Place, base: Place, text: str, cache: Cache) -> None:
        super().__init__(str(place), place.name, cache)
        self._downloads: WeakValueDictionary[Place, Download] = WeakValueDictionary()
        self._place, self._master = place, ["#EXTM3U"]
        variant = best_variant(text)
        self._tracks = [
            self._load(_follow(base, variant.reference)) if variant else _track(place, base, text)
        ]
        renditions = variant.renditions if variant else []
        for stated in (each for each in renditions if each["TYPE"] == "AUDIO"):
            told = [f'{name}="{stated[name]}"' for name in _SHOWN_ATTRIBUTES if name in stated]
            if "URI" in stated:
                told.append(f'URI="/{len(self._tracks)}"')
                self._tracks.append(self._load(_follow(base, stated["URI"])))
            self._master.append(f'#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",{",".join(told)}')
        self._master += ['#EXT-X-STREAM-INF:BANDWIDTH=1,AUDIO="a"', "/0"]
        segments = list(self._tracks[0].segments.values())
        if not segments:
            raise HdrplayError(f"{self}: the playlist has no segments; try again later")
        self.unseekable = not self._tracks[0].ended
        if not self.unseekable:
            self.duration_seconds = sum(segment.seconds for segment in segments)
            self.spliced = any(segment.after_splice for segment in segments[1:])
        texts = [each for each in renditions if each["TYPE"] == "SUBTITLES" and "URI" in each]
        self._texts = {_FIRST_TEXT_INDEX + n: (base, each["URI"]) for n, each in enumerate(texts)}
        if not self.unseekable:
            self.text_tracks = tuple(map(text_track, self._texts, texts))
        elif texts:
            self.assumptions = ("The subtitles of a live stream are not read.",)

    def local_files(self) -> list[Path]:
        return referenced_files(self._place) if isinstance(self._place, Path) else []

    def open_text(self, stream_index: int) -> InputContainer | None:
        if stream_index not in self._texts:
            return None
        track = self._load(_follow(*self._texts[stream_index]))
        parts = [segment.media for segment in track.segments.values()]
        files = [_download_of(_follow(track.base, part.reference), self._cache) for part in parts]
        return join_webvtt(files, self.text_tracks[stream_index - _FIRST_TEXT_INDEX], self)

    def open_container(self, hardware: HWAccel | None) -> InputContainer:
        guard = Guard()
        upcoming: dict[int, int] = {}

        def open_part(name: str) -> object:
            nothing: object = io.BytesIO()
            return guard.attempt(partial(self._open_part, name, guard, upcoming), nothing)

        try:
            return open_guarded(
                _file_of(self._master),
                guard,
                hardware,
                _DEMUXER_OPTIONS,
                unseekable=self.unseekable,
                hls_parts=open_part,
            )
        except av.FFmpegError:
            raise not_video(self) from None

    def _open_part(self, name: str, guard: Guard, upcoming: dict[int, int]) -> object:
        """`upcoming` has the number of this reader's next segment in each track."""
        first, *rest = name.strip("/").split("/")
        index = int(first)
        track = self._tracks[index]
        if not rest:
            return _file_of(self._write_playlist(index, upcoming.get(index, 0)))
        number = int(rest[0])
        with self._cache.changed:
            if (segment := track.segments.get(number)) is None:
                return io.BytesIO()
            is_header = rest[1] == "header" and segment.header is not None
            part = segment.header if is_header and segment.header else segment.media
            download = self._download(track, number, part.reference)
            if not is_header:
                upcoming[index] = number + 1
                download.prefetch(part.span[0] if part.span else 0)
                if following := track.segments.get(number + 1):
                    ahead = self._download(track, number + 1, following.media.reference)
                    if ahead is not download:
                        ahead.prefetch(following.media.span[0] if following.media.span else 0)
            if part.key is None:
                return Cursor(download, guard, span=part.span)
            key = self._download(track, number, part.key[0])
        start, end = part.span or (0, _MOST_ENCRYPTED_BYTES)
        data = download.read_fully(start, min(end - start, _MOST_ENCRYPTED_BYTES))
        return io.BytesIO(_decrypt(data, key.read_fully(0, 17), part.key[1], self))

    def _download(self, track: _HlsTrack, number: int, reference: str) -> Download:
        place = _follow(track.base, reference)
        download = self._downloads.setdefault(place, _download_of(place, self._cache))
        if download not in (held := track.downloads.setdefault(number, [])):
            held.append(download)
        return download

    def _write_playlist(self, index: int, upcoming: int) -> list[str]:
        track = self._tracks[index]
        if self.unseekable:
            self._wait_for_segment(track, upcoming)
        with self._cache.changed:
            first = min(
                (n for n in track.segments if n >= upcoming * self.unseekable), default=upcoming
            )
            run = [track.segments[n] for n in takewhile(track.segments.__contains__, count(first))]
            is_last = track.ended and first + len(run) > max(track.segments, default=-1)
        lines = ["#EXTM3U", "#EXT-X-TARGETDURATION:0", f"#EXT-X-MEDIA-SEQUENCE:{first}"]
        header = None
        for segment in run:
            if segment.header != header:
                header = segment.header
                lines.append(f'#EXT-X-MAP:URI="/{index}/{segment.number}/header"')
            # FFmpeg would sleep for a live segment's length, and nothing could interrupt that.
            seconds = 0.001 if self.unseekable else segment.seconds
            lines += [f"#EXTINF:{seconds:.6f},", f"/{index}/{segment.number}/media"]
        return [*lines, "#EXT-X-ENDLIST"] if is_last or not self.unseekable else lines

    def _wait_for_segment(self, track: _HlsTrack, number: int) -> None:
        began = time.monotonic()
        while True:
            with self._cache.changed:
                longest = max((each.seconds for each in track.segments.values()), default=1.0)
                is_there = any(known >= number for known in track.segments)
                left = track.loaded_at + max(longest / 2, 0.1) - time.monotonic()
                if track.ended or (is_there and left > 0):
                    return
                if time.monotonic() - began > (patience := http.TIMEOUT_SECONDS + longest):
                    raise timed_out(self, round(patience))
                if left > 0:
                    self._cache.pause(left)
                    continue
            newer = self._load(track.place, from_edge=False)
            with self._cache.changed:
                _merge(track, newer)

    def _load(self, place: Place, *, from_edge: bool = True) -> _HlsTrack:
        download = _download_of(place, self._cache)
        text = playlist_text(download.read_fully(0, MOST_PLAYLIST_BYTES + 1), place)
        base = download.base if isinstance(download, http.WebDownload) else place
        return _track(place, base, text, from_edge=from_edge)


def _track(place: Place, base: Place, text: str, *, from_edge: bool = True) -> _HlsTrack:
    segments, ended = read_media_playlist(text, place)
    if from_edge and not ended and isinstance(place, Address):
        segments = segments[-_LIVE_EDGE_SEGMENTS:]
    numbered = {segment.number: segment for segment in segments}
    # Nobody is known to be adding to a playlist on disk, so it is played as it stands.
    return _HlsTrack(place, base, numbered, ended or isinstance(place, Path), time.monotonic())


def _merge(track: _HlsTrack, newer: _HlsTrack) -> None:
    """Take in a live playlist's new segments, and let go of those that nobody can want."""
    first, past_seconds, kept = min(track.segments, default=0), 0.0, {}
    for number, segment in sorted((track.segments | newer.segments).items(), reverse=True):
        fetched = number in track.downloads
        past_seconds += segment.seconds if fetched or past_seconds else 0.0
        on_offer = fetched or number in newer.segments
        if number >= first and on_offer and past_seconds - segment.seconds < _LIVE_PAST_SECONDS:
            kept[number] = segment
    track.segments = kept
    track.downloads = {number: held for number, held in track.downloads.items() if number in kept}
    track.base, track.ended, track.loaded_at = newer.base, newer.ended, newer.loaded_at


def _follow(base: Place, reference: str) -> Place:
    """From the network only to the network, and from a disk only to the disk."""
    if isinstance(base, Address):
        return base.follow(reference)
    place = local_reference(base, reference)
    if isinstance(place, Address) or reference.startswith(("//", "\\\\")):
        raise HdrplayError(
            f"{base}: its video is on the network, which a local file may not reach; "
            "open the playlist's own address"
        )
    return place


def referenced_files(playlist: Path) -> list[Path]:
    """The playlist, those that it names, and their segments and keys."""

    def named_in(path: Path) -> list[Path]:
        with path.open("rb") as file:
            text = playlist_text(file.read(MOST_PLAYLIST_BYTES + 1), path)
        places = (local_reference(path, each) for each in references(text) if "://" not in each)
        return [place for place in places if isinstance(place, Path) and place.is_file()]

    named = named_in(playlist)
    nested = [each for path in named if path.suffix == ".m3u8" for each in named_in(path)]
    return list(dict.fromkeys([playlist, *named, *nested]))


def _download_of(place: Place, cache: Cache) -> Download:
    if isinstance(place, Address):
        return http.WebDownload(place, cache)

    def connect(offset: int) -> Body:
        try:
            size = place.stat().st_size
            if not place.is_file():
                raise HdrplayError(f"{place}: is not an ordinary file; correct the playlist")
            return FileBody(io.FileIO(place), offset, size, owns=True)
        except OSError as error:
            raise file_error(place, error) from None

    return Download(str(place), cache, connect)


def _decrypt(data: bytes, key: bytes, vector: bytes, label: object) -> bytes:
    """Python has no AES, and FFmpeg offers its own only as a protocol."""
    if len(key) != len(vector):
        raise HdrplayError(f"{label}: its key is not one for AES-128; check the address and login")
    options = {"protocol_whitelist": "crypto,file", "key": key.hex(), "iv": vector.hex()}
    with tempfile.TemporaryDirectory(prefix="hdrplay-") as folder:
        (path := Path(folder, "segment")).write_bytes(data)
        with av.open(f"crypto:file:{path}", "r", "data", container_options=options) as plain:
            return b"".join(map(bytes, plain.demux()))


def _file_of(lines: list[str]) -> io.BytesIO:
    return io.BytesIO("\n".join([*lines, ""]).encode())
