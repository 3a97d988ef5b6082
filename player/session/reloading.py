"""Showing a file again when it changes on disk, so that a render can be watched."""

import logging
import os
from collections.abc import Callable, Iterable
from pathlib import Path

from ..core.errors import HdrplayError
from ..playback.player import Player
from ..sources.frame_numbers import index_at
from ..sources.source import Kind
from .file_watch import FileWatch
from .items import PlaylistItem
from .open_item import Opening

_log = logging.getLogger(__name__)


class Reloader:
    """The old picture stays until the new one is whole enough to show."""

    def __init__(self, items: Iterable[PlaylistItem], open_at: Callable[[float], Opening]) -> None:
        """Make it before the files are read, so that no change is missed."""
        places = [Path(item.path) for item in items if item.path and os.path.isabs(item.path)]
        # A pattern is no file, but its folder changes as frames arrive.
        self._places = [place if os.path.lexists(place) else place.parent for place in places]
        self._open_at, self._watch = open_at, FileWatch(self._places)
        self._opening: Opening | None = None
        self._complained = False

    def changed(self) -> bool:
        """For an item that could not be opened."""
        return self._watch.changed(self._places)

    def poll(self, player: Player) -> Player | None:
        """A player to take this one's place, when there is one."""
        if self._opening:
            return self._take(self._opening)
        info, frame = player.info, player.frame
        if frame is None or player.seeking or not info.seekable:
            return None
        if info.kind is Kind.SEQUENCE:
            # A sequence looks at its files as it reads them, so going nowhere is enough.
            index = index_at(info, frame.pts_seconds)
            shown = info.files[index - sum(gap <= index for gap in info.gaps) :][:1]
            if (player.paused or player.ended) and self._watch.changed((*self._places, *shown)):
                if any(os.path.isfile(place) for place in self._places):
                    self._opening = self._open_at(frame.pts_seconds)
                else:
                    player.seek(frame.pts_seconds)
        elif self.changed() and not (info.kind is Kind.VIDEO and self._watch.only_grew):
            self._opening = self._open_at(frame.pts_seconds)
        return None

    def close(self) -> None:
        if self._opening:
            self._opening.cancel()
        self._opening = None

    def _take(self, opening: Opening) -> Player | None:
        if (result := opening.result) is None:
            return None
        self._opening, complained = None, self._complained
        self._complained = isinstance(result, HdrplayError)
        if isinstance(result, Player):
            return result
        if not complained:
            _log.warning("%s (the last picture stays until the file changes again)", result)
        return None
