"""The things that can be played."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ..core.frame import Size
from ..core.text import printable
from ..sources.options import SourceOptions
from ..sources.source import FrameSource
from ..subtitles.files import SUFFIXES as SUBTITLE_SUFFIXES


@dataclass(frozen=True, eq=False)
class PlaylistItem:
    name: str
    """Safe to show."""
    open: Callable[[SourceOptions], FrameSource]
    path: str | None = None
    """Absolute, for what belongs in the history."""
    subtitles: tuple[Path, ...] = ()
    """Files that were named with it."""


def file_item(given: str) -> PlaylistItem:
    """A file, a folder, a pattern, or `-` for a pfs stream."""
    if given == "-":
        return PlaylistItem("standard input", partial(_open_path, given))
    path = os.path.abspath(given)
    return PlaylistItem(printable(Path(path).name or path), partial(_open_path, given), path)


def file_items(paths: Sequence[str]) -> list[PlaylistItem]:
    """A subtitle file goes with the clip that it is named after, or else with the one before."""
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


def is_subtitle_file(path: str) -> bool:
    return Path(path).suffix.lower() in SUBTITLE_SUFFIXES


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


def _open_path(given: str, options: SourceOptions) -> FrameSource:
    from ..sources.opening import open_source

    return open_source(given, options)
