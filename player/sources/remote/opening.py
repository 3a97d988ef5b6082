"""Opening an address, a pipe or an HLS playlist on disk as a `FrameSource`."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from ...core.address import Address
from ...core.errors import HdrplayError
from ...core.text import printable
from ..options import SourceOptions
from ..playlists import MAX_PLAYLIST_BYTES, IsPlaylist, is_playlist, playlist_text, read_entries
from ..source import FrameSource, Kind
from ..stills.picture import Animated
from ..stills.registry import HEAD_BYTES, identify
from ..stills.source import StillSource
from ..video.source import VideoSource
from .cache import BLOCK_BYTES, Cache, temporary_folder_errors
from .download import Download
from .hls_playlist import is_hls
from .media import RemoteFile
from .pipe import Pipe

_MAX_STILL_BYTES = 1 << 30

# The HTTP and HLS modules are imported where they are used, so that a pipe does not load urllib3.


def open_address(address: Address, options: SourceOptions) -> FrameSource:
    """Open video, a picture or HLS. Raises `IsPlaylist` for a list of clips."""
    from .hls import HlsStream
    from .hls_rendition import Loader
    from .http import HttpDownload, open_client

    with _new_cache() as cache:
        client = open_client(cache)
        download = HttpDownload(address, client, cache)
        if not is_playlist(address.name, download.read_fully(0, HEAD_BYTES), trust_content=True):
            return _open_download(download, address.name, options)
        text = playlist_text(download.read_fully(0, MAX_PLAYLIST_BYTES + 1), address)
        if not is_hls(text):
            raise IsPlaylist(address, read_entries(text, download.final_address))
        loader = Loader(cache, client)
        playlist = loader.playlist(address, download.final_address, text, {})
        return VideoSource(HlsStream(loader, playlist), options)


def open_piped(pipe: Pipe, options: SourceOptions) -> FrameSource:
    """Open video or a picture. The source closes `pipe`."""

    with _new_cache() as cache:
        cache.on_close.callback(pipe.close)
        download = Download(pipe.name, cache, pipe.connect)
        if is_playlist("", download.read_fully(0, HEAD_BYTES), trust_content=True):
            raise HdrplayError(f"{pipe.name}: is a playlist; name its file or address instead")
        source = _open_download(download, printable(pipe.name), options)
        if source.info.remote and not download.ranged:
            # Even if it is stored whole, a pipe cannot be opened again as a file can.
            source.info = replace(source.info, kind=Kind.PIPE)
        return source


def open_local_hls(path: Path, text: str, options: SourceOptions) -> FrameSource:
    """Open the HLS playlist at `path`, which holds `text`."""
    from .hls import HlsStream
    from .hls_rendition import Loader

    with _new_cache() as cache:
        loader = Loader(cache, None)
        return VideoSource(HlsStream(loader, loader.playlist(path, path, text, {})), options)


@contextmanager
def _new_cache() -> Iterator[Cache]:
    """A cache that is closed if opening fails. Otherwise the source that reads from it owns it."""
    cache = Cache()
    try:
        yield cache
    except BaseException:
        cache.close()
        raise


def _open_download(download: Download, name: str, options: SourceOptions) -> FrameSource:
    if not (head := download.read_fully(0, HEAD_BYTES)):
        raise HdrplayError(f"{download.label}: is empty; check the address")
    if identify(head):
        with suppress(Animated):  # An animation is played as video.
            return _open_still(download, name, options)
    return VideoSource(RemoteFile(download, name, interactive=options.interactive), options)


def _open_still(download: Download, name: str, options: SourceOptions) -> FrameSource:
    """Read a picture by way of a temporary file, since the picture libraries need one."""
    with ExitStack() as cleanup:
        with temporary_folder_errors():
            folder = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="hdrplay-"))
            with (path := Path(folder, "picture")).open("wb") as file:
                while data := download.read(file.tell(), BLOCK_BYTES):
                    file.write(data)
                    if file.tell() > _MAX_STILL_BYTES:
                        raise HdrplayError(
                            f"{download.label}: is too large a picture; save it first"
                        )
        try:
            source = StillSource(path, options)
        except HdrplayError as error:
            raise HdrplayError(str(error).replace(str(path), download.label)) from None
    download.cache.close()
    source.info = replace(source.info, name=name, files=())
    return source
