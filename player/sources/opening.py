"""From what the user named to the source that reads it."""

import os
import stat
from contextlib import suppress
from pathlib import Path

from ..core.errors import HdrplayError, file_error
from .options import SourceOptions
from .pfs import PfsFile, PfsPipe
from .sequence.numbering import is_pattern
from .sequence.source import SequenceSource
from .source import FrameSource
from .stills.picture import Animated
from .stills.registry import PFS, identify, read_head
from .stills.source import StillSource


def open_source(path: str | os.PathLike[str], options: SourceOptions | None = None) -> FrameSource:
    """Open a file, a folder or pattern of pictures, or `-` for a pfs stream on standard input.

    A file that exists is that one file, whatever its name holds, and its content says what it is.
    """
    options = options or SourceOptions()
    name = os.fspath(path)
    if not name or "\0" in name:
        raise HdrplayError(f"{name!r} is not a file name; name a file, a folder or a pattern")
    if name == "-":
        return PfsPipe(None, options)
    path = Path(name)
    try:
        mode = path.stat().st_mode
    except OSError as error:
        if is_pattern(path.name):
            return SequenceSource(path, options)
        raise file_error(name, error) from None
    if stat.S_ISDIR(mode):
        return SequenceSource(path, options)
    if stat.S_ISFIFO(mode):
        return PfsPipe(path, options)
    if not stat.S_ISREG(mode):
        raise HdrplayError(f"{path}: is not an ordinary file; for a camera, use 'hdrplay camera'")
    return _open_file(path, options)


def _open_file(path: Path, options: SourceOptions) -> FrameSource:
    format_ = identify(read_head(path))
    if format_ is PFS:
        return PfsFile(path, options)
    if format_ is not None:
        with suppress(Animated):
            return StillSource(path, options)
    from .video.source import VideoSource

    return VideoSource(path, options)
