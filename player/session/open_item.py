"""One item, from opening it without holding up the window until it is put away."""

import threading
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field

from ..config.history import ChosenTracks
from ..core.errors import HdrplayError
from ..core.worker import as_user_error
from ..playback.player import Player
from ..sources.options import SourceOptions
from ..sources.sequence.frame_files import Siblings, find_siblings
from ..sources.source import FrameSource, Kind, SourceInfo
from .comparison import Reference
from .items import PlaylistItem, history_key

Start = float | Callable[[SourceInfo], float]
"""In seconds, which for a frame number depend on the source."""

_RESUME_MARGIN_SECONDS = 10.0
"""A clip left this near either end starts from its beginning next time."""
_UNNOTICED_WAIT_SECONDS = 0.2


class Opening:
    """Makes a player on a thread of its own, which then calls `wake`."""

    def __init__(self, name: str, make: Callable[[], Player], wake: Callable[[], None]) -> None:
        self.result: Player | HdrplayError | None = None
        self._guard = threading.Lock()
        self._canceled = False
        # A daemon, since a pipe may never deliver its first frame.
        self._thread = threading.Thread(
            target=self._work, args=(name, make, wake), name="hdrplay-open", daemon=True
        )
        self._thread.start()

    def wait(self, seconds: float) -> None:
        self._thread.join(seconds)

    def cancel(self) -> None:
        """Close the player, now or when it is there."""
        with self._guard:
            self._canceled = True
            result, self.result = self.result, None
        if isinstance(result, Player):
            result.close()

    def _work(self, name: str, make: Callable[[], Player], wake: Callable[[], None]) -> None:
        result: Player | HdrplayError
        try:
            result = make()
        except Exception as error:
            result = as_user_error(name, error)
        with self._guard:
            self.result, canceled = result, self._canceled
        if canceled:
            self.cancel()
        else:
            wake()


@dataclass
class OpenItem:
    """All that is forgotten when another item is opened."""

    item: PlaylistItem
    options: SourceOptions
    opening: Opening | None = None
    """Until `player` takes its place."""
    player: Player | None = None
    predecessor: Player | None = None
    """Of the same item. It is closed, and kept for the choices that were made in it."""
    left_with: ChosenTracks = field(default_factory=ChosenTracks)
    """The tracks of the place that is being resumed."""
    asked_start: Start | None = None
    """Where to start, which a playlist passes on to its first entry."""
    siblings: Siblings | None = None
    """The sequence of which this picture is a frame."""
    shown: bool = False
    held: bool = True
    """The clock waits until the first picture has been drawn."""
    end_handled: bool = False
    loop_start_seconds: float | None = None
    """A, while B is yet to be set."""
    before_seek_seconds: float | None = None
    keep_place: bool = False
    """Remember the position however near an end it is."""

    @property
    def history_key(self) -> str | None:
        return history_key(self.item, self.player.info.duration_seconds if self.player else None)

    @property
    def buffering(self) -> bool:
        """The picture that is due is held up by the network or a pipe."""
        if not ((player := self.player) and (remote := player.info.remote)):
            return False
        frame = player.frame
        late = frame and player.position_seconds > frame.pts_seconds + frame.duration_seconds
        due = player.seeking or (late and not (player.paused or player.ended))
        return bool(due) and remote.waited_seconds > _UNNOTICED_WAIT_SECONDS

    def open_source(self, start: Start, reference: Reference | None) -> tuple[FrameSource, float]:
        """With the time to start at. It reads files, so it is for an `Opening`."""
        with ExitStack() as unless_played:
            source = unless_played.enter_context(self.item.open(self.options))
            seconds = start(source.info) if callable(start) else start
            if source.info.kind is Kind.STILL and source.info.files and not self.shown:
                self.siblings = find_siblings(source.info.files[0].absolute())
            if reference:
                source = reference.pair(self.item, source, self.options)
            unless_played.pop_all()
        return source, seconds

    def sleep_seconds(self) -> float | None:
        if self.player is None:
            return 0.0 if self.opening and self.opening.result else None
        if (self.held and self.shown) or (self.player.ended and not self.end_handled):
            return 0.0
        return self.player.sleep_seconds()

    def place_to_resume(self) -> float | None:
        """None if it has no place."""
        player = self.player
        if not (player and self.shown and player.info.seekable):
            return None
        seconds = player.position_seconds
        margin = 0.0 if self.keep_place else _RESUME_MARGIN_SECONDS
        inside = margin <= seconds < (player.info.duration_seconds or 0.0) - margin
        return seconds if inside and not player.ended else 0.0

    def close(self) -> None:
        if self.opening:
            self.opening.cancel()
        if self.player:
            # First, since sound and subtitles may be waiting for the same data.
            self.player.source.interrupt()
            self.player.close()
