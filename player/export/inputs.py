"""The files that a conversion reads, which no output may replace."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Self

from ..core.errors import HdrplayError
from ..sources.opening import open_place
from ..sources.options import SourceOptions
from ..sources.playlists import PLAYLIST_SUFFIXES, IsPlaylist
from ..sources.sequence.frame_files import FrameFiles
from ..sources.sequence.numbering import is_pattern
from ..sources.source import SourceInfo

_STANDARD_INPUT = Path("/dev/stdin")
"""Standard input may be a file that the shell has opened."""


class InputFiles:
    """A set of files, in which every name of a file and every link to it counts as that file."""

    def __init__(self, paths: Iterable[Path] = ()) -> None:
        self._identities = {_identity(path) for path in (*paths, _STANDARD_INPUT)} - {None}

    def plus(self, paths: Iterable[Path]) -> Self:
        more = type(self)(paths)
        more._identities |= self._identities
        return more

    def protect(self, output: Path) -> None:
        """Refuse an output that is one of the files."""
        if _identity(output) in self._identities:
            raise HdrplayError(f"{output}: is the input; choose another name for the output")


def files_of(info: SourceInfo) -> list[Path]:
    """An open source's files: a video, a sequence's frames, or all that an HLS playlist names."""
    return [*info.files, *(info.remote.local_files() if info.remote else ())]


def files_behind(paths: Iterable[Path]) -> set[Path]:
    """Inputs that are not open yet, with the frames, entries and segments that they lead to."""
    found: set[Path] = set()
    pending = list(paths)
    while pending:
        if (path := pending.pop()) not in found:
            found.add(path)
            with suppress(HdrplayError, OSError):  # Its own conversion will report that.
                pending += _referred_to_by(path)
    return found


def _referred_to_by(path: Path) -> Iterator[Path]:
    if path.is_dir() or (not path.exists() and is_pattern(path.name)):
        yield from filter(None, FrameFiles(path, quiet=True).slots)
    elif path.suffix.lower() in PLAYLIST_SUFFIXES and path.is_file():
        try:
            with open_place(path, SourceOptions(quiet=True)) as source:
                yield from files_of(source.info)
        except IsPlaylist as playlist:
            places = (entry.place for entry in playlist.entries)
            yield from (place.resolve() for place in places if isinstance(place, Path))


def _identity(path: Path) -> tuple[int, int] | None:
    """A file's device and inode, or None if there is no such file."""
    with suppress(OSError, ValueError):
        status = path.stat()
        return status.st_dev, status.st_ino
    return None
