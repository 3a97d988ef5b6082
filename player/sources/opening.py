"""The choice of a source for a path, an address or standard input."""

import os
import stat
from contextlib import ExitStack, suppress
from pathlib import Path

from ..core.address import Address
from ..core.errors import HdrplayError, file_error
from .location import find_place
from .options import SourceOptions
from .pfs import PfsFile, PfsPipe
from .playlists import (
    MAX_NESTING,
    MAX_PLAYLIST_BYTES,
    IsPlaylist,
    endless_playlist,
    folder_videos,
    is_playlist,
    playlist_text,
    read_entries,
)
from .remote.hls_playlist import is_hls
from .remote.pipe import Pipe
from .sequence.numbering import is_pattern
from .sequence.source import SequenceSource
from .source import FrameSource, Kind
from .stills.picture import Animated
from .stills.registry import PFS, identify, read_head
from .stills.source import StillSource

_PFS_SIGNATURE = b"PFS1"


def open_source(path: str | os.PathLike[str], options: SourceOptions | None = None) -> FrameSource:
    """Open a file, an address, a folder or pattern of pictures, or `-` for standard input.

    A file that exists is that one file, whatever its name holds, and its content says what it is.
    A playlist of one clip is that clip; any other raises `IsPlaylist`.
    """
    place = find_place(os.fspath(path))
    for _ in range(MAX_NESTING):
        try:
            return open_place(place, options or SourceOptions())
        except IsPlaylist as playlist:
            if len(playlist.entries) != 1:
                raise
            only = playlist.entries[0].place
        if isinstance(only, HdrplayError):
            raise only
        place = only
    raise endless_playlist(place)


def open_place(place: Address | Path | None, options: SourceOptions) -> FrameSource:
    """Open one input; None is standard input. Raises `IsPlaylist` for a list of clips."""
    if place is None:
        return _open_pipe(None, options)
    if isinstance(place, Address):
        from .remote.opening import open_address

        return open_address(place, options)
    path = place
    try:
        mode = path.stat().st_mode
    except OSError as error:
        if is_pattern(path.name):
            return SequenceSource(path, options)
        raise file_error(path, error) from None
    if stat.S_ISDIR(mode):
        if videos := folder_videos(path):
            raise IsPlaylist(path, videos)
        return SequenceSource(path, options)
    if stat.S_ISFIFO(mode):
        return _open_pipe(path, options)
    if not stat.S_ISREG(mode):
        raise HdrplayError(f"{path}: is not an ordinary file; for a camera, use 'hdrplay camera'")
    return _open_file(path, options)


def _open_file(path: Path, options: SourceOptions) -> FrameSource:
    head = read_head(path)
    if is_playlist(path.name, head):
        return _open_playlist(path, options)
    format_ = identify(head)
    if format_ is PFS:
        return PfsFile(path, options)
    if format_ is not None:
        with suppress(Animated):
            return StillSource(path, options)
    from .video.source import VideoSource

    return VideoSource(path, options)


def _open_playlist(path: Path, options: SourceOptions) -> FrameSource:
    try:
        with path.open("rb") as file:
            text = playlist_text(file.read(MAX_PLAYLIST_BYTES + 1), path)
    except OSError as error:
        raise file_error(path, error) from None
    if not is_hls(text):
        raise IsPlaylist(path, read_entries(text, path))
    from .remote.opening import open_local_hls

    return open_local_hls(path, text, options)


def _open_pipe(path: Path | None, options: SourceOptions) -> FrameSource:
    with ExitStack() as cleanup:
        pipe = cleanup.enter_context(Pipe(path))
        if _PFS_SIGNATURE.startswith(pipe.peek(len(_PFS_SIGNATURE))):
            source: FrameSource = PfsPipe(pipe, options)
        else:
            from .remote.opening import open_piped

            source = open_piped(pipe, options)
        if source.info.kind is not Kind.STILL:
            cleanup.pop_all()
        return source
