"""From an address, a pipe or an HLS playlist on disk to the source that reads it."""

import tempfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path

from ...core.address import Address
from ...core.errors import HdrplayError
from ...core.text import printable
from ..options import SourceOptions
from ..playlists import MOST_PLAYLIST_BYTES, IsPlaylist, is_playlist, playlist_text, read_entries
from ..source import FrameSource, Kind
from ..stills.picture import Animated
from ..stills.registry import HEAD_BYTES, identify
from ..stills.source import StillSource
from ..video.source import VideoSource
from .cache import BLOCK_BYTES, CAPACITY_BYTES, Cache
from .download import Download
from .hls import Hls
from .hls_playlist import is_hls
from .http import WebDownload
from .media import RemoteFile
from .pipe import Pipe


def open_address(address: Address, options: SourceOptions) -> FrameSource:
    def open_in(cache: Cache) -> FrameSource:
        download = WebDownload(address, cache)
        head = download.read_fully(0, HEAD_BYTES)
        if not is_playlist(address.name, head, trust_content=True):
            return _open_download(download, address.name, options, lambda: None)
        text = playlist_text(download.read_fully(0, MOST_PLAYLIST_BYTES + 1), address)
        if is_hls(text):
            return VideoSource(Hls(address, download.base, text, cache), options)
        raise IsPlaylist(address, read_entries(text, download.base))

    return _with_cache(open_in)


def open_piped(pipe: Pipe, options: SourceOptions) -> FrameSource:
    def open_in(cache: Cache) -> FrameSource:
        download = Download(pipe.name, cache, pipe.connect)
        if is_playlist("", download.read_fully(0, HEAD_BYTES), trust_content=True):
            raise HdrplayError(f"{pipe.name}: is a playlist; name its file or address instead")
        source = _open_download(download, printable(pipe.name), options, pipe.close)
        if source.info.remote and not download.ranged:
            # Even if it is stored whole, it cannot be opened again as a file can.
            source.info = replace(source.info, kind=Kind.PIPE)
        return source

    return _with_cache(open_in)


def open_local_hls(path: Path, text: str, options: SourceOptions) -> FrameSource:
    return _with_cache(lambda cache: VideoSource(Hls(path, path, text, cache), options))


def _with_cache(open_in: Callable[[Cache], FrameSource]) -> FrameSource:
    """The cache is left open only for a source that goes on reading from it."""
    with ExitStack() as cleanup:
        cleanup.callback((cache := Cache()).close)
        source = open_in(cache)
        if source.info.remote:
            cleanup.pop_all()
        return source


def _open_download(
    download: Download, name: str, options: SourceOptions, on_close: Callable[[], None]
) -> FrameSource:
    if not (head := download.read_fully(0, HEAD_BYTES)):
        raise HdrplayError(f"{download.label}: is empty; check the address")
    if identify(head):
        with suppress(Animated):
            return _open_still(download, name, options)
    return VideoSource(
        RemoteFile(download, name, on_close, interactive=options.interactive), options
    )


def _open_still(download: Download, name: str, options: SourceOptions) -> FrameSource:
    """The picture libraries want a file."""
    with tempfile.TemporaryDirectory(prefix="hdrplay-") as folder:
        with (path := Path(folder, "picture")).open("wb") as file:
            while data := download.read(file.tell(), BLOCK_BYTES):
                if file.write(data) + file.tell() > CAPACITY_BYTES:
                    raise HdrplayError(f"{download.label}: is too large a picture; save it first")
        try:
            source = StillSource(path, options)
        except HdrplayError as error:
            raise HdrplayError(str(error).replace(str(path), download.label)) from None
    source.info = replace(source.info, name=name, files=())
    return source
