"""The playlist's current item, and the thread that opens it without holding up the window."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial

from ..config.history import ChosenTracks
from ..core.errors import HdrplayError
from ..core.worker import Worker, as_user_error
from ..playback.player import Player
from ..sources.options import SourceOptions
from ..sources.sequence.frame_files import Siblings, find_siblings
from ..sources.source import Kind, SourceInfo
from .comparison import Reference
from .items import PlaylistItem
from .launch import Launch

Start = float | Callable[[SourceInfo], float]
"""A start time in seconds, or a function that finds it once the source is open."""

_BUFFERING_AFTER_SECONDS = 0.2


class Opening:
    """A player that is being made on a thread of its own, which then calls `wake`."""

    def __init__(self, name: str, make: Callable[[], Player], wake: Callable[[], None]) -> None:
        self.result: Player | HdrplayError | None = None
        self._worker = Worker("open", partial(self._work, name, make, wake))
        self._worker.start()

    def wait(self, timeout_seconds: float) -> None:
        self._worker.join(timeout_seconds)

    def cancel(self) -> None:
        """End any wait for the network, and close the player now or when it is made."""
        with self._worker.changed:
            self._worker.ask_to_close()
            result, self.result = self.result, None
        if isinstance(result, Player):
            result.close()

    def _work(self, name: str, make: Callable[[], Player], wake: Callable[[], None]) -> None:
        try:
            self.result = make()
        except Exception as error:
            self.result = as_user_error(name, error)
        if self._worker.closing:
            self.cancel()
        else:
            wake()


@dataclass(eq=False)
class OpenItem:
    """An item's player, and all else that is forgotten when another item is opened."""

    item: PlaylistItem
    options: SourceOptions
    asked_start: Start | None = None
    """The start that was asked for, which a playlist file passes on to its first entry."""
    resumed_tracks: ChosenTracks = field(default_factory=ChosenTracks)
    """The tracks that were saved with the position that is being resumed."""
    opening: Opening | None = None
    """The next player, while it is being made."""
    player: Player | None = None
    closed_player: Player | None = None
    """The item's last player, whose tracks and loop the next one takes over."""
    siblings: Siblings | None = None
    """The sequence of which this picture is a frame."""
    revision: int = 0
    """A count of the times that the item was read again, so that its pictures may differ."""
    awaits_picture: bool = True
    """No frame has come yet with the present `options`."""
    reload_failed: bool = False
    end_handled: bool = False
    loop_start_seconds: float | None = None
    """The start of an A–B loop whose end is yet to be set."""
    before_seek_seconds: float | None = None
    keep_position: bool = False
    """Remember the position however near an end it is."""

    @property
    def latest_player(self) -> Player | None:
        """The player, or while the item is being reopened the one that it had."""
        return self.player or self.closed_player

    @property
    def buffering(self) -> bool:
        """Whether the picture that is due is held up by the network or a pipe."""
        if not ((player := self.player) and (remote := player.info.remote)):
            return False
        frame = player.frame
        late = frame and player.position_seconds > frame.pts_seconds + frame.duration_seconds
        due = player.seeking or (late and player.playing)
        return bool(due) and remote.waited_seconds > _BUFFERING_AFTER_SECONDS

    def open(
        self, start: Start, reference: Reference | None, launch: Launch, wake: Callable[[], None]
    ) -> None:
        """Begin to make a player, in place of any that is being made. It arrives in `opening`."""
        options, is_first = self.options, self.latest_player is None

        def make_player() -> Player:
            with ExitStack() as on_failure:
                source = on_failure.enter_context(self.item.open(options))
                seconds = start(source.info) if callable(start) else start
                if is_first and source.info.kind is Kind.STILL and source.info.files:
                    self.siblings = find_siblings(source.info.files[0].absolute())
                if reference:
                    source = reference.pair(self.item, source, options)
                on_failure.pop_all()
            return Player(
                source,
                start_seconds=seconds,
                untimed=launch.untimed,
                wake=wake,
                open_device=launch.open_device,
            )

        if self.opening:
            self.opening.cancel()
        self.opening = Opening(self.item.name, make_player, wake)

    def replace_player(self, player: Player | None) -> None:
        """Close any present player. A new one takes over the choices that were made in the last."""
        if self.player:
            self.player.close()
            self.closed_player = self.player
        if player and self.closed_player:
            player.copy_choices_from(self.closed_player)
        self.player, self.end_handled, self.reload_failed = player, False, False
        self.revision += 1

    def sleep_seconds(self) -> float | None:
        """The time until the session has to poll again; None if not before a `wake`."""
        if self.opening and self.opening.result:
            return 0.0
        if self.player is None:
            return None
        return 0.0 if self.player.ended and not self.end_handled else self.player.sleep_seconds()

    def close(self) -> None:
        if self.opening:
            self.opening.cancel()
        if self.player:
            self.player.close()
