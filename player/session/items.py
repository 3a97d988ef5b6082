"""Playlist items: files, addresses, the demo and cameras, each with a way to open it."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ..core.address import Address, is_address
from ..core.errors import HdrplayError
from ..core.frame import Size
from ..core.text import printable
from ..sources.location import find_place
from ..sources.options import SourceOptions
from ..sources.playlists import MAX_NESTING, IsPlaylist, endless_playlist
from ..sources.source import FrameSource
from ..subtitles.files import SUFFIXES as SUBTITLE_SUFFIXES
from ..subtitles.files import SubtitleFile


@dataclass(frozen=True, eq=False)
class PlaylistItem:
    """Something that can be played, and is not yet open."""

    name: str
    """A name that is safe to show."""
    open: Callable[[SourceOptions], FrameSource]
    path: str | None = None
    """The key in the history: an absolute path, or an address that can hold no secret."""
    secret_address: Address | None = None
    """An address with a login or a query, which has no `path`."""
    subtitles: tuple[SubtitleFile, ...] = ()
    """The subtitle files that were named with it."""
    listed_in: tuple[Address | Path, ...] = ()
    """The playlists that led to it."""
    titled: bool = False
    """A playlist gave it its name, which then stands in place of the source's."""


def file_item(given: str) -> PlaylistItem:
    """The item for a file, an address, a folder, a pattern, or `-` for standard input."""
    try:
        return _item_at(find_place(given))
    except HdrplayError as error:
        return _item_at(error)


def listed_items(playlist: IsPlaylist, item: PlaylistItem) -> list[PlaylistItem]:
    """The entries that take the place of `item`, which has turned out to be a playlist."""
    ancestors = (*item.listed_in, playlist.place)
    items = []
    for place, title in playlist.entries:
        circular = place in ancestors or len(ancestors) > MAX_NESTING
        entry = _item_at(endless_playlist(playlist.place) if circular else place)
        items.append(
            replace(entry, name=title or entry.name, titled=bool(title), listed_in=ancestors)
        )
    items[0] = replace(items[0], subtitles=item.subtitles)
    return items


def _item_at(place: Address | Path | HdrplayError | None) -> PlaylistItem:
    opener = partial(_open_place, place)
    if isinstance(place, Address):
        if place.is_public:
            return PlaylistItem(place.name, opener, str(place))
        return PlaylistItem(place.name, opener, secret_address=place)
    if isinstance(place, Path):
        path = os.path.abspath(place)
        return PlaylistItem(printable(Path(path).name or path), opener, path)
    return PlaylistItem("standard input" if place is None else "Not playable", opener)


def file_items(paths: Sequence[str]) -> list[PlaylistItem]:
    """An item for each clip. Subtitles go with the clip of their name, or else the one before."""
    files = {path: file for path in paths if (file := subtitle_file(path))}
    items = [(path, file_item(path)) for path in paths if path not in files]
    subtitles: dict[str, list[SubtitleFile]] = {clip: [] for clip, _ in items}
    before = next(iter(subtitles), None)
    for path in paths:
        if path not in files:
            before = path
        elif before is not None:
            name = printable(files[path].name)
            named = (clip for clip, item in items if name.startswith(f"{Path(item.name).stem}."))
            subtitles[next(named, before)].append(files[path])
    return [replace(item, subtitles=tuple(subtitles[clip])) for clip, item in items]


def subtitle_file(given: str) -> SubtitleFile | None:
    """The path or address of a subtitle file; None if `given` has no such suffix."""
    with suppress(HdrplayError):
        if (place := find_place(given)) and place.name.lower().endswith(SUBTITLE_SUFFIXES):
            return place
    return None


def history_key(item: PlaylistItem, duration_seconds: float | None) -> str | None:
    """An item's key in the history. A query is never stored, so the length stands in for it."""
    if item.secret_address and duration_seconds:
        return f"{item.secret_address}#{duration_seconds:.3f}"
    return item.path


def can_reopen(key: str) -> bool:
    """Whether a `history_key` is all that it takes to open the clip."""
    return not (is_address(key) and "#" in key)


def demo_item() -> PlaylistItem:
    from ..sources.demo import DemoSource

    return PlaylistItem("Demo", lambda options: DemoSource())


def camera_item(
    device: str | None = None,
    *,
    size: Size | None = None,
    rate: float | None = None,
    pixel_format: str | None = None,
) -> PlaylistItem:
    """The item for a camera. It has no `path`, since its address may hold a password."""

    def open_camera(options: SourceOptions) -> FrameSource:
        from ..sources.camera.source import CameraSource

        return CameraSource(device, options, size=size, rate=rate, pixel_format=pixel_format)

    return PlaylistItem("Camera", open_camera)


def _open_place(place: Address | Path | HdrplayError | None, options: SourceOptions) -> FrameSource:
    from ..sources.opening import open_place

    if isinstance(place, HdrplayError):
        raise place
    return open_place(place, options)
