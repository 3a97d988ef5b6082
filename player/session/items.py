"""The things that can be played."""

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
from ..sources.playlists import DEEPEST_NESTING, IsPlaylist, endless_playlist
from ..sources.source import FrameSource
from ..subtitles.files import SUFFIXES as SUBTITLE_SUFFIXES


@dataclass(frozen=True, eq=False)
class PlaylistItem:
    name: str
    """Safe to show."""
    open: Callable[[SourceOptions], FrameSource]
    path: str | None = None
    """For the history: an absolute path, or an address that can hold no secret."""
    subtitles: tuple[Path, ...] = ()
    """Files that were named with it."""
    listed_in: tuple[Address | Path, ...] = ()
    """The playlists that led to it."""
    titled: bool = False
    """A playlist gave it its name, which then stands in place of the source's."""


def file_item(given: str) -> PlaylistItem:
    """A file, an address, a folder, a pattern, or `-` for standard input."""
    try:
        return _item(find_place(given))
    except HdrplayError as error:
        return _item(error)


def listed_items(playlist: IsPlaylist, item: PlaylistItem) -> list[PlaylistItem]:
    """What takes the place of `item`, which has turned out to be a playlist."""
    lists = (*item.listed_in, playlist.place)
    items = []
    for place, title in playlist.entries:
        circular = place in lists or len(lists) > DEEPEST_NESTING
        entry = _item(endless_playlist(playlist.place) if circular else place)
        items.append(replace(entry, name=title or entry.name, titled=bool(title), listed_in=lists))
    items[0] = replace(items[0], subtitles=item.subtitles)
    return items


def _item(place: Address | Path | HdrplayError | None) -> PlaylistItem:
    opener = partial(_open_place, place)
    if isinstance(place, Address):
        return PlaylistItem(place.name, opener, str(place) if place.is_public else None)
    if isinstance(place, Path):
        path = os.path.abspath(place)
        return PlaylistItem(printable(Path(path).name or path), opener, path)
    return PlaylistItem("standard input" if place is None else "Not playable", opener)


def file_items(paths: Sequence[str]) -> list[PlaylistItem]:
    """A subtitle file goes with the clip that it is named after, or else with the one before."""
    paths = [_without_file_scheme(path) for path in paths]
    clips = [path for path in paths if not is_subtitle_file(path)]
    subtitles: dict[str, list[Path]] = {clip: [] for clip in clips}
    before = next(iter(clips), None)
    for path in paths:
        if not is_subtitle_file(path):
            before = path
        elif before is not None:
            named = (clip for clip in clips if Path(path).name.startswith(f"{Path(clip).stem}."))
            subtitles[next(named, before)].append(Path(path))
    return [replace(file_item(clip), subtitles=tuple(subtitles[clip])) for clip in clips]


def _without_file_scheme(given: str) -> str:
    with suppress(HdrplayError):
        if is_address(given) and isinstance(place := find_place(given), Path):
            return str(place)
    return given


def is_subtitle_file(path: str) -> bool:
    return not is_address(path) and Path(path).suffix.lower() in SUBTITLE_SUFFIXES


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
    """It has no path, since an address may hold a password."""

    def open_camera(options: SourceOptions) -> FrameSource:
        from ..sources.camera.source import CameraSource

        return CameraSource(device, options, size=size, rate=rate, pixel_format=pixel_format)

    return PlaylistItem("Camera", open_camera)


def _open_place(place: Address | Path | HdrplayError | None, options: SourceOptions) -> FrameSource:
    from ..sources.opening import open_place

    if isinstance(place, HdrplayError):
        raise place
    return open_place(place, options)
