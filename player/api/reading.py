"""Reading a file's light from Python."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import closing
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..core import frame as core
from ..core.errors import UsageError
from ..sources import source as sources
from ..sources.opening import open_source
from ..sources.options import SourceOptions
from .arguments import file_name, not_negative, positive_or_none, text_or_none, wrong_argument
from .light import frame_to_nits


class Frame:
    """One picture of a `Source`. It stays usable after the source is closed."""

    def __init__(self, frame: core.RawFrame) -> None:
        if not isinstance(frame, core.RawFrame):
            raise UsageError("a Frame comes from iterating over hdrplay.open(path)")
        self._frame = frame

    @property
    def pts_seconds(self) -> float:
        """The time at which it is shown, counted from the first frame."""
        return self._frame.pts_seconds

    @property
    def size(self) -> tuple[int, int]:
        """Width and height of `to_nits()`."""
        return self._frame.display_size

    def to_nits(self) -> NDArray[np.float32]:
        """(h, w, 3) linear Rec.709 in cd/m², upright, with square pixels.

        Colours outside Rec.709 have negative components.
        """
        return frame_to_nits(self._frame)


class Source:
    """An open clip, from `hdrplay.open`. Iterating gives its frames from the start or a `seek`."""

    def __init__(self, source: sources.FrameSource) -> None:
        if not isinstance(source, sources.FrameSource):
            raise UsageError("a Source comes from hdrplay.open(path)")
        self._source = source
        self._closed = False
        self._start_seconds = 0.0
        self._seeks = 0

    @property
    def duration_seconds(self) -> float | None:
        """The length, or None where it is not known."""
        return self._source.info.duration_seconds

    @property
    def fps(self) -> float:
        """Frames a second. Where their lengths vary, go by each frame's `pts_seconds`."""
        return self._source.info.frame_rate

    @property
    def frame_count(self) -> int | None:
        """The number of frames: an estimate for video, and None where it is not known."""
        return self._source.info.frame_count

    @property
    def layers(self) -> tuple[str, ...]:
        """The names that `open` takes as `layer`."""
        return self._source.info.layers

    def seek(self, seconds: float) -> None:
        """Go to the frame on show at that time, or to the last. A running loop goes there too."""
        seconds = not_negative("seconds", seconds)
        self._check_open()
        if not self._source.info.seekable:
            raise UsageError(f"{self._source.info.name} can only be read in order")
        self._start_seconds = seconds
        self._seeks += 1

    def __iter__(self) -> Iterator[Frame]:
        self._check_open()
        return self._frames()

    def close(self) -> None:
        self._closed = True
        self._source.close()

    def _frames(self) -> Iterator[Frame]:
        seeks = None
        while seeks != self._seeks:
            seeks = self._seeks
            with closing(self._source.frames(self._start_seconds)) as frames:
                for frame in frames:
                    yield Frame(frame)
                    if seeks != self._seeks:
                        break

    def _check_open(self) -> None:
        if self._closed:
            raise UsageError(f"{self._source.info.name} is closed; open it again")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def open(
    path: str | os.PathLike[str],
    *,
    nits_per_unit: float | None = None,
    fps: float | None = None,
    transfer: str | None = None,
    primaries: str | None = None,
    range: str | None = None,
    layer: str | None = None,
    matrix: str | None = None,
    video_track: int | None = None,
    programme: int | str | None = None,
) -> Source:
    """Open a video or a picture, by path or address, or a folder or pattern of pictures.

    The keywords are the command line's source options. Raises `HdrplayError` if it cannot be read.
    """
    if not isinstance(video_track, int | None):
        raise wrong_argument("video_track", "a whole number from 1", video_track)
    if not isinstance(programme, int | str | None):
        raise wrong_argument("programme", "a whole number or a name", programme)
    options = SourceOptions(
        nits_per_unit=positive_or_none("nits_per_unit", nits_per_unit),
        fps=positive_or_none("fps", fps),
        transfer=text_or_none("transfer", transfer),
        primaries=text_or_none("primaries", primaries),
        range=text_or_none("range", range),
        layer=text_or_none("layer", layer),
        matrix=text_or_none("matrix", matrix),
        video_track=video_track,
        programme=programme,
    )
    return Source(open_source(file_name("path", path), options))
